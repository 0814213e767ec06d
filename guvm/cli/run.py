"""`guvm run`."""

from __future__ import annotations

from argparse import Namespace

from .loading import machine_for, read_program
from .runner import Runner


def main(options: Namespace) -> int:
    content, name = read_program(options.file)
    with Runner(machine_for(options, options.file), options, keep=[options.file, options.config]) as runner:
        context = runner.place.context(stdin=runner.stdin, arguments=[name, *options.arguments])
        runner.tools.start(context, content, name)
        return runner.carry_on(context)
