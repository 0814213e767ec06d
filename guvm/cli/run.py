"""`guvm run`."""

from __future__ import annotations

import sys
from argparse import Namespace

from ..host.results import finish
from .loading import machine_for, read_file


def main(options: Namespace) -> int:
    content, name = read_file(options.file)
    machine = machine_for(options, options.file)
    context = machine.context(stdin=sys.stdin)
    context.start(machine.compile(content, name))
    finish(context)
    return 0
