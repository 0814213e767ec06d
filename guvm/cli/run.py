"""`guvm run`."""

from __future__ import annotations

from argparse import Namespace

from .loading import machine_for, read_program
from .runner import Runner


def main(options: Namespace) -> int:
    content, name = read_program(options.file)
    runner = Runner(machine_for(options, options.file), options, keep=[options.file, options.config])
    context = runner.machine.context(stdin=runner.stdin, arguments=[name, *options.arguments])
    context.start(runner.machine.compile(content, name))
    return runner.carry_on(context)
