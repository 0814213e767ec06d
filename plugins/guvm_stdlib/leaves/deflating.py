"""The compressor of `zlib`.

CPython cannot save one, so this gathers a block of input, and compresses that with a new one whose
dictionary is the end of the block before. A stream of one block has the very bytes that CPython gives.
"""

from __future__ import annotations

import zlib
from typing import Any

from attrs import Factory, define, evolve

from guvm.plugin import Handle
from guvm_python.extend import METERED, DeclaredType, bytes_of, error, pay_scan, pay_text

from .binascii import checksum
from .pieces import decoded, encoded, fixed_int, pieces, require_at_most

BLOCK, MAX_DICTIONARY = 1 << 20, 1 << 20
_WINDOW = 1 << 15


@define(eq=False)
class Compress:
    #: The first five arguments of `compressobj`.
    options: list[int]
    #: The checksum and the length of the blocks so far.
    check: int
    length: int = 0
    #: What it has yet to give of the stream's header.
    header: bytes = b""
    window: bytes = b""
    pending: bytearray = Factory(bytearray)
    #: The mode of a flush that nothing has followed.
    flushed: int = zlib.Z_NO_FLUSH


def deflate(handle: Handle, state: Any, data: bytes, level: int, mode: int) -> bytes:
    handle.charge(20)
    handle.reserve(2 * len(data))
    parts = [*map(state.compress, pieces(handle, data, 16, 1 << 11 if level else 1 << 22))]
    return b"".join([*parts, state.flush(mode)])


def begin(handle: Handle, options: list[int], zdict: bytes) -> Compress:
    require_at_most(len(zdict), MAX_DICTIONARY, "the dictionary")
    handle.charge(20)
    pay_scan(handle, 8 * len(zdict))
    header = _state(options, zdict).compress(b"")
    return Compress(options, int(options[2] <= zlib.MAX_WBITS), header=header, window=zdict[-_WINDOW:])


def _state(options: list[Any], zdict: bytes) -> Any:
    return zlib.compressobj(*options, *[zdict] * bool(zdict))


def _block(handle: Handle, self: Compress, data: bytes, mode: int) -> bytes:
    level, method, wbits, *others = self.options
    is_gzip = wbits > zlib.MAX_WBITS
    pay_scan(handle, 4 * len(self.window))
    state = _state([level, method, -max(abs(wbits) & 15, 9), *others], self.window)
    output = self.header + deflate(handle, state, data, level, mode)
    self.check = checksum(handle, zlib.crc32 if is_gzip else zlib.adler32, data, self.check)
    self.header, self.pending, self.length = b"", bytearray(), (self.length + len(data)) % (1 << 32)
    self.window = b"" if mode != zlib.Z_SYNC_FLUSH else (self.window + data[-_WINDOW:])[-_WINDOW:]
    if mode != zlib.Z_FINISH or wbits < 0:
        return output
    return output + (
        (self.length << 32 | self.check).to_bytes(8, "little") if is_gzip else self.check.to_bytes(4)
    )


def _encode(self: Compress) -> list[Any]:
    numbers = [*self.options, self.check, self.length, self.flushed]
    return [numbers, encoded(self.header), encoded(self.window), encoded(self.pending)]


def _decode(data: Any) -> Compress:
    numbers, header, window, pending = data
    *options, check, length, flushed = (int.__int__(number) for number in numbers)
    if len(options) != 5 or max(map(abs, options)) > 99 or (check | length) >> 32:
        raise ValueError("expected the options of a compressor")
    _state(options, b"")
    return Compress(
        options,
        check,
        length,
        decoded(header),
        decoded(window)[-_WINDOW:],
        bytearray(decoded(pending)),
        flushed,
    )


def declare(kind: DeclaredType, failure: DeclaredType) -> None:
    @kind.method(METERED)
    def compress(handle: Handle, self: Compress, data: Any, /) -> bytes:
        data = bytes_of(handle, data)
        if self.flushed == zlib.Z_FINISH:
            raise error(failure, "Error -2 while compressing data: inconsistent stream state")
        self.flushed = zlib.Z_NO_FLUSH
        pay_text(handle, len(data), ascii=True)
        if len(self.pending) + len(data) > BLOCK:
            return _block(handle, self, b"".join((self.pending, data)), zlib.Z_SYNC_FLUSH)
        self.pending += data
        header, self.header = self.header, b""
        return header

    @kind.method(METERED)
    def flush(handle: Handle, self: Compress, mode: Any = zlib.Z_FINISH, /) -> bytes:
        if (mode := fixed_int(handle, mode, 32)) == zlib.Z_NO_FLUSH:
            return b""
        if self.flushed == zlib.Z_FINISH or not 0 < mode <= zlib.Z_BLOCK:
            raise error(failure, "Error -2 while flushing: inconsistent stream state")
        if mode in (zlib.Z_PARTIAL_FLUSH, zlib.Z_BLOCK):  # The next block must start on a whole byte.
            mode = zlib.Z_SYNC_FLUSH
        if mode <= self.flushed:
            return b""
        output = _block(handle, self, bytes(self.pending), mode)
        self.flushed = mode
        return output

    def copy(handle: Handle, self: Compress, memo: Any = None, /) -> Compress:
        if self.flushed == zlib.Z_FINISH:
            raise ValueError("Inconsistent stream state")
        pay_text(handle, len(self.pending) + len(self.window), ascii=True)
        return evolve(self, pending=self.pending[:])

    for name in ("copy", "__copy__", "__deepcopy__"):
        kind.method(METERED, name, calls=False)(copy)
    kind.describe(
        encode=_encode, decode=_decode, size=lambda self: 400 + len(self.window) + len(self.pending)
    )
