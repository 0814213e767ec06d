"""A context's input and output, metered."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from ..core.errors import Failure, LimitError

if TYPE_CHECKING:
    from .run import Run

_PIECE = 1 << 18


def write(run: Run, text: str) -> None:
    stream = sys.stdout if run.stdout is None else run.stdout
    limit = run.limits.output
    for start in range(0, len(text), _PIECE):
        piece = text[start : start + _PIECE]
        run.charge(len(piece) >> 9)
        if limit is not None:
            run.written += len(piece) if piece.isascii() else len(piece.encode(errors="replace"))
            if run.written > limit:
                raise LimitError(f"too much output: the limit is {limit:,} bytes", "output")
        try:
            stream.write(piece)
        except (OSError, ValueError, TypeError) as error:
            raise Failure(f"cannot write the output: {error}") from error


def read_line(run: Run) -> str | None:
    pieces: list[str] = []
    while run.stdin is not None and not (pieces and pieces[-1].endswith("\n")):
        try:
            piece = run.stdin.readline(_PIECE)
        except (OSError, ValueError) as error:
            raise Failure(f"cannot read the input: {error}") from error
        if not isinstance(piece, str):
            raise Failure("cannot read the input: it must be a text stream")
        if not piece:
            break
        pieces.append(piece)
        run.charge(len(piece) >> 9)
        run.reserve(2 * len(pieces) * sys.getsizeof(piece))
    return "".join(pieces).removesuffix("\n").removesuffix("\r") if pieces else None
