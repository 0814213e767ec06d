"""`binascii`."""

from __future__ import annotations

import binascii
from collections.abc import Callable
from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import (
    METERED,
    MISSING,
    Table,
    bytes_of,
    index_of,
    is_bytes_like,
    pay_scan,
    pay_text,
    truth,
    type_name,
)

from .pieces import fixed_int, pieces, require_at_most

TABLE = Table("binascii", plugin="stdlib")
TABLE.exception("Error", ValueError, python=binascii.Error)
TABLE.exception("Incomplete", Exception)

#: The most bytes of quoted-printable text, and of base64 text from its first `=` on.
MAX_WHOLE = 4 << 20
_PIECE = 3 << 16
_NOT_BASE64 = bytes(byte for byte in range(256) if not bytes([byte]).isalnum() and byte not in b"+/")


def _ascii(handle: Handle, text: Any) -> bytes:
    if type(text) is bytes:
        return text
    if isinstance(text, str):
        if not str.isascii(text):
            raise ValueError("string argument should contain only ASCII characters")
        pay_text(handle, len(text), ascii=True)
        return str.encode(text)
    if not is_bytes_like(text):
        raise TypeError(f"argument should be bytes, buffer or ASCII string, not {type_name(text)!r}")
    return bytes_of(handle, text)


@TABLE.function(METERED)
def b2a_base64(handle: Handle, data: Any, /, *, newline: Any = True) -> bytes:
    data, newline = bytes_of(handle, data), truth(handle, newline)
    if len(data) < 256:
        return binascii.b2a_base64(data, newline=newline)
    handle.reserve(3 * len(data))
    parts = [binascii.b2a_base64(piece, newline=False) for piece in pieces(handle, data, 2, _PIECE)]
    return b"".join([*parts, b"\n" * newline])


@TABLE.function(METERED)
def a2b_base64(handle: Handle, data: Any, /, *, strict_mode: Any = False) -> bytes:
    data, strict = _ascii(handle, data), truth(handle, strict_mode)
    parts, rest, done = [], b"", 0
    if len(data) > _PIECE:
        handle.reserve(2 * len(data))
        for piece in pieces(handle, data, 4, _PIECE):
            digits = piece.translate(None, _NOT_BASE64)
            if b"=" in piece or (strict and len(digits) < len(piece)):
                break
            digits, done = rest + digits, done + len(piece)
            end = max(len(digits) - 1, 0) // 4 * 4  # Some must stay, for padding to follow.
            parts.append(binascii.a2b_base64(digits[:end]))
            rest = digits[end:]
        data = data[done : done + _PIECE] if strict and b"=" not in piece else data[done:]
        require_at_most(len(data), MAX_WHOLE, "the base64 text after its padding")
    pay_scan(handle, 2 * len(data))
    return b"".join([*parts, binascii.a2b_base64(rest + data, strict_mode=strict)])


def _to_hex(handle: Handle, /, data: Any, sep: Any = MISSING, bytes_per_sep: Any = 1) -> bytes:
    data, group = bytes_of(handle, data), fixed_int(handle, bytes_per_sep, 32)
    if sep is not MISSING:
        if not isinstance(sep, str | bytes):
            raise TypeError("sep must be str or bytes.")
        binascii.hexlify(b"", sep)  # This checks it.
        sep = str.encode(sep, "latin-1") if isinstance(sep, str) else bytes_of(handle, sep)
    pay_text(handle, 6 * len(data), ascii=True)
    width = abs(group)
    if sep is MISSING or not 0 < width < len(data):
        return b"".join(map(binascii.hexlify, pieces(handle, data, 2)))
    head = len(data) % width if group > 0 else 0  # A positive size counts from the right.
    parts = [data[:head]] * bool(head), pieces(handle, data[head:], 4, width * (_PIECE // width + 1))
    return bytes(sep).join(binascii.hexlify(piece, sep, -width) for part in parts for piece in part)


def _from_hex(handle: Handle, hexstr: Any, /) -> bytes:
    if len(data := _ascii(handle, hexstr)) % 2:
        raise binascii.Error("Odd-length string")
    pay_text(handle, len(data), ascii=True)
    return b"".join(map(binascii.unhexlify, pieces(handle, data, 2)))


for _name in ("b2a_hex", "hexlify"):
    TABLE.function(METERED, _name)(_to_hex)
for _name in ("a2b_hex", "unhexlify"):
    TABLE.function(METERED, _name)(_from_hex)


def checksum(handle: Handle, function: Callable[[bytes, int], int], data: Any, start: Any) -> int:
    data, value = bytes_of(handle, data), index_of(handle, start) & 0xFFFFFFFF
    if len(data) < 256:
        return function(data, value)
    for piece in pieces(handle, data):
        value = function(piece, value)
    return value


TABLE.function(METERED, "crc32")(lambda handle, data, crc=0, /: checksum(handle, binascii.crc32, data, crc))
TABLE.function(METERED, "crc_hqx")(lambda handle, data, crc, /: checksum(handle, binascii.crc_hqx, data, crc))


def _whole(handle: Handle, data: bytes) -> bytes:
    require_at_most(len(data), MAX_WHOLE, "the text")
    pay_text(handle, 4 * len(data), ascii=True)
    pay_scan(handle, 8 * len(data))
    return data


@TABLE.function(METERED)
def a2b_uu(handle: Handle, string: Any, /) -> bytes:
    return binascii.a2b_uu(_whole(handle, _ascii(handle, string)))


@TABLE.function(METERED)
def b2a_uu(handle: Handle, data: Any, /, *, backtick: Any = False) -> bytes:
    return binascii.b2a_uu(bytes_of(handle, data), backtick=truth(handle, backtick))


@TABLE.function(METERED)
def a2b_qp(handle: Handle, /, data: Any, header: Any = False) -> bytes:
    return binascii.a2b_qp(_whole(handle, _ascii(handle, data)), truth(handle, header))


@TABLE.function(METERED)
def b2a_qp(
    handle: Handle, /, data: Any, quotetabs: Any = False, istext: Any = True, header: Any = False
) -> bytes:
    flags = [truth(handle, flag) for flag in (quotetabs, istext, header)]
    return binascii.b2a_qp(_whole(handle, bytes_of(handle, data)), *flags)


def exports() -> Exports:
    return TABLE.exports()
