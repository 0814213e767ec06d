"""`guvm run`."""

from __future__ import annotations

from argparse import Namespace

from .loading import machine_for, read_file
from .stint import Stint


def main(options: Namespace) -> int:
    content, name = read_file(options.file)
    stint = Stint(machine_for(options, options.file), options.save, keep=[options.file, options.config])
    context = stint.machine.context(stdin=stint.stdin)
    context.start(stint.machine.compile(content, name))
    return stint.finish(context)
