"""The decompressor of `zlib`.

CPython cannot save one, so each keeps its input, up to `MAX_REPLAY` bytes. One that was restored goes through
that again when it is next used, under the run's time limit.
"""

from __future__ import annotations

import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from attrs import Factory, define, evolve

from guvm import LimitError
from guvm.plugin import Handle
from guvm_python.extend import FREE, METERED, DeclaredType, bytes_of, error, pay_scan, pay_text

from .deflating import MAX_DICTIONARY
from .pieces import MAX_REPLAY, decoded, encoded, fixed_int, require_at_most

_INPUT, _OUTPUT = 1 << 15, 1 << 18
_STATE_SIZE = 40 << 10


@define(eq=False)
class Decompress:
    wbits: int
    zdict: bytes
    #: CPython's own, or `None` if it has to be made again.
    state: Any = None
    #: The input that it has taken, or `None` once that is too much to keep; and the length of its output.
    given: bytearray | None = Factory(bytearray)
    produced: int = 0
    #: The end of `given`, if `state` has yet to take that.
    backlog: bytes = b""
    unused_data: bytes = b""
    unconsumed_tail: bytes = b""
    eof: bool = False
    #: Why the stream is unsound.
    problem: str = ""


def _steps(state: Any, data: bytes | bytearray, most: int) -> Iterator[tuple[bytes, int]]:
    """Pieces of output, each with the length of the input that it took."""
    at = 0
    while most and not state.eof:
        piece, room = data[at : at + _INPUT], min(most, _OUTPUT)
        output = state.decompress(piece, room)
        taken = len(piece) - len(state.unused_data if state.eof else state.unconsumed_tail)
        yield output, taken
        at, most = at + taken, most - len(output)
        if at == len(data) and len(output) < room:
            return


def inflate(handle: Handle, state: Any, data: bytes, most: int = sys.maxsize) -> tuple[bytes, int]:
    """The output, and the length of the input that it took."""
    parts, length, reserved, at = [], 0, 1 << 13, 0
    for output, taken in _steps(state, data, most):
        handle.charge(2 + (len(output) + 2 * taken) // 256)
        parts.append(output)
        length, at = length + len(output), at + taken
        if length >= reserved:  # The memory walk cannot see the parts, so ask for all of them as they grow.
            handle.reserve(reserved := length + min(length // 2, 1 << 21))
    return b"".join(parts), at


def begin(handle: Handle, wbits: int, zdict: bytes) -> Decompress:
    require_at_most(len(zdict), MAX_DICTIONARY, "the dictionary")
    handle.reserve(_STATE_SIZE)
    pay_scan(handle, 1024 + len(zdict))
    return Decompress(wbits, zdict, _state(wbits, zdict))


def _state(wbits: int, zdict: bytes) -> Any:
    return zlib.decompressobj(wbits, zdict) if zdict else zlib.decompressobj(wbits)


def _replayed(handle: Handle, self: Decompress) -> Any:
    """It takes no fuel, since a run costs the same with and without a snapshot."""
    if self.given is None:
        raise LimitError(f"a stream of over {MAX_REPLAY:,} bytes cannot go on after a limit", "memory")
    state, at = _state(self.wbits, self.zdict), 0
    for _, taken in _steps(state, self.given, self.produced):
        handle.charge(0)
        at += taken
    self.backlog = bytes(self.given[at:])
    return state


def _advance(handle: Handle, self: Decompress, data: bytes, most: int) -> bytes:
    state, self.state = self.state or _replayed(handle, self), None  # in case a limit stops it half-way
    output, taken = inflate(handle, state, self.backlog + data, most)
    self.backlog, taken = self.backlog[taken:], max(taken - len(self.backlog), 0)
    pay_text(handle, len(data), ascii=True)
    if state.eof:
        self.eof, self.unused_data, self.unconsumed_tail, self.given = True, data[taken:], b"", bytearray()
        return output
    if self.given is not None and len(self.given) + taken <= MAX_REPLAY:
        self.given += data[:taken]
    else:
        self.given = None
    self.state, self.produced, self.unconsumed_tail = state, self.produced + len(output), data[taken:]
    return output


def _held(self: Decompress) -> tuple[Any, ...]:
    return self.zdict, self.given or b"", self.unused_data, self.unconsumed_tail


def _size(self: Decompress) -> int:
    return sum(map(len, _held(self))) + (400 if self.eof else _STATE_SIZE)


def _encode(self: Decompress) -> list[Any]:
    if self.given is None:
        raise ValueError(f"it is part-way through a stream of over {MAX_REPLAY:,} bytes")
    return [self.wbits, self.produced, self.eof, self.problem, *map(encoded, _held(self))]


def _decode(data: Any) -> Decompress:
    wbits, produced, eof, problem, *held = data
    zdict, given, unused, tail = map(decoded, held)
    if wbits not in range(-15, 48) or int.__int__(produced) < 0 or len(zdict) > MAX_DICTIONARY:
        raise ValueError("expected the state of a decompressor")
    fields = bytearray(given), produced, b"", unused, tail, bool(eof), str.__str__(problem)[:200]
    return Decompress(int.__int__(wbits), zdict, None, *fields)


def declare(kind: DeclaredType, failure: DeclaredType) -> None:
    @kind.method(METERED)
    def decompress(handle: Handle, self: Decompress, data: Any, /, max_length: Any = 0) -> bytes:
        data, most = bytes_of(handle, data), fixed_int(handle, max_length)
        if most < 0:
            raise ValueError("max_length must be non-negative")
        if self.eof:
            pay_text(handle, len(self.unused_data) + len(data), ascii=True)
            self.unused_data += data
            return b""
        if not self.problem:
            try:
                return _advance(handle, self, data, most or sys.maxsize)
            except zlib.error as problem:
                self.problem, self.given = str(problem), bytearray()
        raise error(failure, self.problem)

    @kind.method(METERED)
    def flush(handle: Handle, self: Decompress, length: Any = zlib.DEF_BUF_SIZE, /) -> bytes:
        if fixed_int(handle, length) <= 0:
            raise ValueError("length must be greater than zero")
        if not self.eof and not self.problem:
            with suppress(zlib.error):  # as CPython does
                return _advance(handle, self, self.unconsumed_tail, sys.maxsize)
            self.problem = "Error -3 while decompressing data"
        return b""

    def copy(handle: Handle, self: Decompress, memo: Any = None, /) -> Decompress:
        pay_text(handle, _size(self), ascii=True)
        given = None if self.given is None else self.given[:]
        return evolve(self, state=self.state and self.state.copy(), given=given)

    for name in ("copy", "__copy__", "__deepcopy__"):
        kind.method(METERED, name, calls=False)(copy)
    kind.getter(FREE, "eof")(lambda handle, self: self.eof)
    kind.getter(FREE, "unused_data")(lambda handle, self: self.unused_data)
    kind.getter(FREE, "unconsumed_tail")(lambda handle, self: self.unconsumed_tail)
    kind.describe(encode=_encode, decode=_decode, size=_size)
