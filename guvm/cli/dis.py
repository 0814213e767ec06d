"""`guvm dis`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from ..core.program import Program
from ..core.source import Source
from ..engines.display import clip, printable
from ..engines.linking import image_of
from ..host.machine import Machine
from ..host.tools.machines import compile_with_marks, idle_run, parts_of, spec_of
from ..host.tools.steps import marks_of
from .gasm import assembly
from .loading import machine_for, read_program
from .report import paint

Rows: TypeAlias = Iterator[tuple[int | None, str]]  # a source offset, and a line of the listing

_COLUMN = 48  # where the source starts
_SOURCE = 80  # characters of each source line


def main(options: Namespace) -> int:
    content, name = read_program(options.file)
    machine = machine_for(options, options.file)
    form = options.form or ("own" if spec_of(machine).instructions else "core")
    # A lowering may write other code for a trace, and the lower forms must be what really runs.
    program = compile_with_marks(machine, content, name) if form == "own" else machine.compile(content, name)
    rows = _own(program) if form == "own" else _lowered(machine, program, form)
    for line in _beside(program.source, rows):
        print(line)
    return 0


def _own(program: Program) -> Rows:
    """The steps of each function, numbered from 0."""
    marks = marks_of(program)
    gap = ""
    for header, body in program.bodies.items():
        steps = [step for pc in range(header, body.end) for step in marks.get(pc, ())]
        if steps and not program.names[header].hidden:
            yield None, f"{gap}{printable(program.names[header].function) or 'a function'}:"
            yield from ((at, f"{index:>5}  {printable(text)}") for index, (at, text, _) in enumerate(steps))
            gap = "\n"


def _lowered(machine: Machine, program: Program, form: str) -> Rows:
    lines: Iterable[tuple[int | None, str]]
    if form == "core":
        lines = assembly(program, idle_run(machine))
    else:
        from ..engines.compiled.listing import python_listing

        lines = python_listing(image_of(program, parts_of(machine)), parts_of(machine))
    return ((pc if pc is None else program.positions[pc], text) for pc, text in lines)


def _beside(source: Source, rows: Rows) -> Iterator[str]:
    """A comment shows the source line wherever that changes."""
    shown = 0
    for at, text in rows:
        if at is not None and (place := source.locate(at)).line != shown:
            shown = place.line
            comment = f"# {shown}: {printable(clip(place.text[:1000].strip().expandtabs(1), _SOURCE))}"
            text = f"{text:<{_COLUMN - 2}}  {paint(comment.rstrip(), '2', sys.stdout)}"
        yield text
