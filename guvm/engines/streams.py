"""A context's input and output, metered."""

from __future__ import annotations

import sys
from typing import NoReturn, TextIO

from ..core.errors import Failure, LimitError, describe
from ..core.host_signals import is_from_signal_handler
from .memory import Memory
from .meter import Meter

_PIECE = 1 << 18


class Streams:
    __slots__ = ("_memory", "_meter", "stderr", "stdin", "stdout", "written")

    def __init__(self, meter: Meter, memory: Memory, stdin: TextIO | None, stdout: TextIO | None) -> None:
        self._meter, self._memory = meter, memory
        self.stdin, self.stdout = stdin, stdout
        self.stderr: TextIO | None = None
        #: The bytes of output so far, if they are limited.
        self.written = 0

    def write(self, text: str) -> None:
        self._write(sys.stdout if self.stdout is None else self.stdout, text)

    def write_error(self, text: str) -> None:
        self._write(sys.stderr if self.stderr is None else self.stderr, text)

    def _write(self, stream: TextIO | None, text: str) -> None:
        limit = self._meter.limits.output
        for start in range(0, len(text), _PIECE):
            piece = text[start : start + _PIECE]
            self._meter.charge(len(piece) >> 9)
            if limit is not None:
                self.written += len(piece) if piece.isascii() else len(piece.encode(errors="replace"))
                if self.written > limit:
                    raise LimitError(f"too much output: the limit is {limit:,} bytes", "output")
            try:
                if stream is not None:  # an application with no console has none
                    stream.write(piece)
            except Exception as error:
                _fail("cannot write the output", error)

    def read_line(self) -> str | None:
        pieces: list[str] = []
        while self.stdin is not None and not (pieces and pieces[-1].endswith("\n")):
            try:
                piece = self.stdin.readline(_PIECE)
            except Exception as error:
                _fail("cannot read the input", error)
            if not isinstance(piece, str):
                raise Failure("cannot read the input: it must be a text stream")
            if not piece:
                break
            pieces.append(piece)
            self._meter.charge(len(piece) >> 9)
            self._memory.reserve(2 * len(pieces) * sys.getsizeof(piece))
        return "".join(pieces).removesuffix("\n").removesuffix("\r") if pieces else None


def _fail(problem: str, error: Exception) -> NoReturn:
    """A stream is the host's, so whatever it raises is no plugin's fault. It may also call the script."""
    if isinstance(error, LimitError) or is_from_signal_handler(error):
        raise error
    raise Failure(f"{problem}: {error if isinstance(error, OSError) else describe(error)}") from error
