"""`guvm trace`."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from functools import partial
from io import StringIO

from ..core.errors import Error
from ..core.source import Source
from ..engines.display import clip, printable
from ..host.tools.machines import compile_with_marks, script_modules
from ..host.tools.steps import Step, trace
from .loading import machine_for, read_program
from .report import paint

_TEXT = 32  # the width of the column for a step's text


def main(options: Namespace) -> int:
    content, name = read_program(options.file)
    machine = machine_for(options, options.file)
    program = compile_with_marks(machine, content, name)
    context = partial(machine.context, stdin=sys.stdin, arguments=[name, *options.arguments])
    if not options.html:
        table = _Table(program.source)
        trace(context(stdout=table), program, options.steps, options.width, table.add)
        return 0

    from .page import Page

    page = Page(program, options.html, [module.file for module in script_modules(machine)])
    try:
        trace(context(stdout=page), program, options.steps, options.width, page.add)
    except Error as error:
        page.save(str(error))
        raise
    except KeyboardInterrupt:
        page.save("interrupted")
        raise
    page.save()
    return 0


class _Table(StringIO):
    """Prints a row for each step. It is also the program's output, which it passes on between the rows."""

    def __init__(self, source: Source) -> None:
        super().__init__()
        self._source = source
        self._count = 0
        self._line_open = False

    def write(self, text: str) -> int:
        self._line_open = not text.endswith("\n") if text else self._line_open
        return sys.stdout.write(text)

    def add(self, step: Step) -> None:
        if self._line_open:
            self.write("\n")
        self._count += 1
        place = f"{step.location.line}:{step.location.column}" if step.location else ""
        if step.source is not self._source:
            place = f"{printable(os.path.basename(step.source.name))}:{place}"
        text = "  " * min(step.depth, 8) + clip(printable(step.text), 2 * _TEXT)
        state = printable(step.state.replace("\n", ", "))
        lead = paint(f"{self._count:>5} {place:>7}", "2", sys.stdout)
        print(f"{lead}  {paint(text.ljust(_TEXT), '36', sys.stdout)}  {state}".rstrip())
