"""`guvm dis`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator

from attrs import evolve

from ..core.limits import Limits
from ..core.source import Source
from ..engines.run import image_of
from .gasm import assembly
from .loading import machine_for, read_file
from .report import clip, paint, printable
from .steps import marks_of

_COLUMN = 48  # where the source starts
_SOURCE = 80  # characters of each source line


def main(options: Namespace) -> int:
    content, name = read_file(options.file)
    machine = machine_for(options, options.file)
    form = options.form or ("own" if machine._spec.instructions else "core")
    # A lowering may write other code for a trace, and the lower forms must be what really runs.
    program = machine._translate(content, name, tracing=form == "own")
    rows: Iterable[tuple[int | None, str]]
    if form == "own":
        marks = marks_of(program)
        rows = ((at, printable(text)) for pc in sorted(marks) for at, text, _ in marks[pc])
    else:
        if form == "core":
            lines: Iterable[tuple[int | None, str]]
            lines = assembly(program, evolve(machine, limits=Limits(), globals={}).context()._run)
        else:
            from ..engines.compiled.listing import python_listing

            lines = python_listing(image_of(program, machine._parts), machine._parts)
        rows = ((pc if pc is None else program.positions[pc], text) for pc, text in lines)
    for line in _beside(program.source, rows):
        print(line)
    return 0


def _beside(source: Source, rows: Iterable[tuple[int | None, str]]) -> Iterator[str]:
    """Each row is a source offset and a text. A comment shows the source line wherever that changes."""
    shown = 0
    for at, text in rows:
        if at is not None and (place := source.locate(at)).line != shown:
            shown = place.line
            comment = f"# {shown}: {printable(clip(place.text[:1000].strip().expandtabs(1), _SOURCE))}"
            text = f"{text:<{_COLUMN - 2}}  {paint(comment.rstrip(), '2', sys.stdout)}"
        yield text
