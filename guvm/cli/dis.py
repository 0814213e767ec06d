"""`guvm dis`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from attrs import evolve

from ..core.limits import Limits
from ..core.program import Program
from ..core.source import Source
from ..engines.linking import image_of
from ..host.machine import Machine
from .gasm import assembly
from .loading import machine_for, read_file
from .report import clip, paint, printable
from .steps import marks_of

Rows: TypeAlias = Iterator[tuple[int | None, str]]  # a source offset, and a line of the listing

_COLUMN = 48  # where the source starts
_SOURCE = 80  # characters of each source line


def main(options: Namespace) -> int:
    content, name = read_file(options.file)
    machine = machine_for(options, options.file)
    form = options.form or ("own" if machine._spec.instructions else "core")
    # A lowering may write other code for a trace, and the lower forms must be what really runs.
    program = machine._translate(content, name, tracing=form == "own")
    rows = _own(program) if form == "own" else _lowered(machine, program, form)
    for line in _beside(program.source, rows):
        print(line)
    return 0


def _own(program: Program[Any]) -> Rows:
    """The steps of each function, numbered from 0."""
    marks = marks_of(program)
    gap = ""
    for header, body in program.bodies.items():
        steps = [step for pc in range(header, body.end) for step in marks.get(pc, ())]
        if steps:
            yield None, f"{gap}{printable(program.names[header].function) or 'a function'}:"
            yield from ((at, f"{index:>5}  {printable(text)}") for index, (at, text, _) in enumerate(steps))
            gap = "\n"


def _lowered(machine: Machine[Any, Any, Any], program: Program[Any], form: str) -> Rows:
    lines: Iterable[tuple[int | None, str]]
    if form == "core":
        lines = assembly(program, evolve(machine, limits=Limits(), globals={}).context()._run)
    else:
        from ..engines.compiled.listing import python_listing

        lines = python_listing(image_of(program, machine._parts), machine._parts)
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
