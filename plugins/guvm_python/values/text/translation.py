"""`translate` and `maketrans`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from guvm.plugin import Failure, Handle

from ...objects.costs import METERED, pay_scan
from ...objects.errors import is_raised
from ...objects.model import MISSING
from ...objects.protocols import perform
from ...objects.types import BYTES, STR
from ..buffers import BYTEARRAY, binary_of
from .pieces import PIECE, Text, binary_method, gathered, mapped, pay_copy, pieces_of


def look_up(handle: Handle, table: Any, code: int, default: Any) -> Any:
    if type(table) is dict:
        return table.get(code, default)
    try:
        return perform(handle, "get_item", table, code)
    except Failure as error:
        if not is_raised(error, LookupError):
            raise
        return default


def _translated(handle: Handle, text: str, table: Any) -> Iterator[str]:
    for piece in pieces_of(handle, text, 16):
        known: dict[int, Any] = {}
        size = 0
        for character in dict.fromkeys(piece):
            if len(known) & 3 == 3:
                handle.charge(1)
            known[ord(character)] = found = look_up(handle, table, ord(character), ord(character))
            if isinstance(found, str) and len(found) > 8:
                pay_scan(handle, len(piece))
                size += len(found) * piece.count(character)
            elif not isinstance(found, str | int | None):
                raise TypeError("character mapping must return integer, None or str")
        pay_copy(handle, size, text, *known.values())
        pay_scan(handle, size)
        yield piece.translate(known)


@STR.method(METERED, "translate")
def _translate_str(handle: Handle, self: str, table: Any, /) -> Text:
    return gathered(handle, _translated(handle, self, table))


@STR.static_method(METERED, "maketrans")
def _make_str_table(handle: Handle, x: Any, /, *rest: Any) -> dict[int, Any]:
    table: dict[int, Any] = {}
    if not rest and type(x) is dict:
        handle.reserve(100 * len(x))
        for key, value in x.items():
            handle.charge(1)
            if not isinstance(key, str | int):
                raise TypeError("keys in translate table must be strings or integers")
            if isinstance(key, str) and len(key) != 1:
                raise ValueError("string keys in translate table must be of length 1")
            perform(handle, "set_item", table, ord(key) if isinstance(key, str) else key, value)
        return table
    texts = (x, *rest)
    if not (1 <= len(rest) <= 2 and all(isinstance(text, str) for text in texts) and len(x) == len(rest[0])):
        return str.maketrans(*texts)  # CPython words the error.
    handle.reserve(130 * min(sum(map(len, texts[1:])), 0x110000))
    for start, piece in enumerate(pieces_of(handle, x, 64)):
        table |= str.maketrans(piece, rest[0][start * PIECE : (start + 1) * PIECE])
    for piece in pieces_of(handle, rest[1] if len(rest) == 2 else "", 64):
        table |= str.maketrans("", "", piece)
    return table


@binary_method("translate")
def _translate_bytes(handle: Handle, self: bytes, table: Any, /, delete: Any = MISSING) -> Text:
    if table is not None:
        table = binary_of(handle, table)
        b"".translate(table)  # CPython checks its length.
    delete = b"" if delete is MISSING else binary_of(handle, delete)
    delete = bytes({byte for piece in pieces_of(handle, delete, 8) for byte in set(piece)})
    return mapped(handle, self, lambda piece: piece.translate(table, delete))


def _make_bytes_table(handle: Handle, old: Any, new: Any, /) -> bytes:
    old, new = binary_of(handle, old), binary_of(handle, new)
    pay_scan(handle, len(old))
    return bytes.maketrans(old, new)


for _kind in (BYTES, BYTEARRAY):
    _kind.static_method(METERED, "maketrans")(_make_bytes_table)
