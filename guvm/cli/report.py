"""Errors as the command line shows them."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TextIO

from ..core.errors import Error, LimitError, Location, ScriptError, WorkerError
from ..engines.display import printable

_WIDTH = 100  # of the part of a long line that is shown
_FRAMES = 10  # shown at each end of a long call stack


def exit_status(error: Error) -> int:
    if isinstance(error, LimitError):
        return 3
    return 1 if isinstance(error, ScriptError | WorkerError) or error.frames else 2


def paint(text: str, style: str, stream: TextIO) -> str:
    """Wrap text in an ANSI style, on a terminal and unless `NO_COLOR` is set."""
    wanted = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return f"\x1b[{style}m{text}\x1b[0m" if wanted else text


def report(error: Error) -> None:
    sys.stdout.flush()  # what the program printed comes first
    place = paint(f"{error.location or 'guvm'}:", "1", sys.stderr)
    lines = [f"{place} {paint(printable(error.message), '31', sys.stderr)}"]
    if error.location and error.location.text.strip():
        lines += _excerpt(error.location)
    if len(error.frames) > 1:
        lines += ["call stack, innermost first:", *_call_stack(error.frames)]
    print(*lines, sep="\n", file=sys.stderr)


def _excerpt(location: Location) -> list[str]:
    start = max(0, location.column - 1 - _WIDTH // 2) if len(location.text) > _WIDTH else 0
    text = "".join(c if c.isprintable() or c == "\t" else " " for c in location.text[start : start + _WIDTH])
    lead = "..." if start else ""
    tail = "..." if start + _WIDTH < len(location.text) else ""
    indent = "".join(c if c == "\t" else " " for c in lead + text[: location.column - 1 - start])
    return [f"  {lead}{text}{tail}", f"  {indent}{paint('^', '1;31', sys.stderr)}"]


def _call_stack(frames: Sequence[Location]) -> Iterator[str]:
    runs = [(frame, sum(1 for _ in same)) for frame, same in groupby(reversed(frames))]
    for index, (frame, times) in enumerate(runs):
        if index < _FRAMES or index >= len(runs) - _FRAMES:
            repeated = f" ({times:,} times)" if times > 1 else ""
            yield f"  {frame} in {printable(frame.function) or 'a function'}{repeated}"
        elif index == _FRAMES:
            yield f"  ... {sum(times for _, times in runs[_FRAMES:-_FRAMES]):,} more calls"
