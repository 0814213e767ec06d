"""Text as a sequence: its operators, its hash and its `repr`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from zlib import adler32, crc32

from guvm.plugin import FastPath, Handle

from ...objects.costs import COPIED, FREE, ITEMS, METERED, pay_scan
from ...objects.model import type_name, type_of
from ...objects.printing import SHORT_TEXT
from ...objects.protocols import has_index, index_of, items_of
from ...objects.types import BUILTINS, BYTES, STR
from ..buffers import BYTEARRAY, binary_of, bytes_of
from ..displaced import deferring
from .pieces import (
    KINDS,
    PIECE,
    Text,
    bound_of,
    gathered,
    is_like,
    joined,
    kind_of,
    mapped,
    method,
    pay_copy,
    pieces_of,
)


def _comparison(name: str) -> Callable[..., Any]:
    methods = {kind: getattr(kind, name) for kind in KINDS}

    def compare(handle: Handle, self: Text, other: Any, /) -> Any:
        kind = kind_of(self)
        if kind is bytearray and is_like(self, other):
            other = binary_of(handle, other)
        elif not isinstance(other, kind):
            return NotImplemented
        pay_scan(handle, min(len(self), len(other)))
        return methods[kind](self, other)

    return compare


for _name in ("__lt__", "__le__", "__gt__", "__ge__", "__eq__", "__ne__"):
    method(_name)(_comparison(_name))
for _kind in (STR, BYTES):
    _kind.method(FREE, "__len__", calls=False)(lambda handle, self, /: len(self))
BYTEARRAY.method(FREE, "__len__")(deferring("__len__", lambda handle, self, /: len(self)))


@method()
def __add__(handle: Handle, self: Text, other: Any, /) -> Any:
    if not isinstance(other, kind := kind_of(self)):
        if not is_like(self, other):
            return NotImplemented
        other = binary_of(handle, other)
    pay_copy(handle, len(self) + len(other), self, other)
    return kind.__add__(self, other)


@method("__rmul__")
@method()
def __mul__(handle: Handle, self: Text, count: Any, /) -> Any:
    if not has_index(count):
        return NotImplemented
    count = index_of(handle, count)
    if -(1 << 63) <= len(self) * count < 1 << 63:  # Otherwise CPython refuses.
        pay_copy(handle, len(self) * count, self)
    return kind_of(self).__mul__(self, count)


@method()
def __getitem__(handle: Handle, self: Text, key: Any, /) -> Any:
    get = kind_of(self).__getitem__
    if type(key) is not slice:
        return get(self, index_of(handle, key) if has_index(key) else key)
    if (step := bound_of(handle, key.step)) == 0:
        raise ValueError("slice step cannot be zero")
    key = slice(bound_of(handle, key.start), bound_of(handle, key.stop), step)
    if len(self) < COPIED:
        return get(self, key)
    positions = range(len(self))[key]
    pay_copy(handle, len(positions), self)
    if positions.step == 1:
        return get(self, key)
    parts = []
    for start in range(0, len(positions), 16 * PIECE):
        part = positions[start : start + 16 * PIECE]
        pay_scan(handle, len(part))
        parts.append(get(self, slice(part.start, part.stop if part.stop >= 0 else None, part.step)))
    return self[:0].join(parts)


def _hash(handle: Handle, self: Text, /) -> int:
    """CPython's own hash differs from one process to the next."""
    high = low = 0
    for piece in pieces_of(handle, self):
        data = piece.encode("utf-8", "surrogatepass") if isinstance(piece, str) else piece
        high, low = adler32(data, high), crc32(data, low)
    return (high >> 16 ^ high << 13) << 32 & (1 << 61) - 1 ^ low


for _kind in (STR, BYTES):
    _kind.method(METERED, "__hash__", calls=False)(_hash)


def quoted(handle: Handle, text: Text, show: Callable[[Text], str] = repr) -> str:
    """What `repr`, or `ascii`, gives."""
    if len(text) < SHORT_TEXT:
        return show(text[:] if isinstance(text, bytes) else str.__str__(text))
    single, double = ("'", '"') if isinstance(text, str) else (b"'", b'"')
    # CPython picks its quotes by the whole text. This tail makes it pick the same for each piece.
    tail = single if single in text and double not in text else double
    opening, quote = show(tail)[:-3], show(tail)[-1]
    body = (show(piece + tail)[len(opening) + 1 : -2] for piece in pieces_of(handle, text, 4))
    text = gathered(handle, (part for parts in ([opening + quote], body, [quote]) for part in parts))
    return str(text)


def _array_text(handle: Handle, self: bytearray, /) -> str:
    name = type_name(self)
    if len(self) < SHORT_TEXT:
        return name + repr(self[:]).removeprefix("bytearray")
    text = quoted(handle, bytes_of(handle, self))
    if text[-1] == '"' and "\\" in repr(bytearray(b"'")):  # It escapes a quote that `bytes` does not.
        text = mapped(handle, text, lambda piece: piece.replace("'", "\\'"))
    return str(joined(handle, "", (name, "(", text, ")")))


for _name in ("__repr__", "__str__"):
    BYTEARRAY.method(METERED, _name)(deferring(_name, _array_text))
for _kind in (STR, BYTES):
    _kind.method(METERED, "__repr__", calls=False)(lambda handle, self, /: quoted(handle, self))
BYTES.method(METERED, "__str__", calls=False)(lambda handle, self, /: quoted(handle, self))
BYTES.method(METERED, "__bytes__", calls=False)(lambda handle, self, /: bytes_of(handle, self))


@STR.method(METERED, calls=False)
def __str__(handle: Handle, self: str, /) -> str:
    if type(self) is not str:
        pay_copy(handle, len(self), self)
    return str.__str__(self)


_JOIN_SHORT = [
    FastPath(
        (str, kind),
        "a.join(b)",
        str,
        guard=f"len(b) < {ITEMS} and sum(map(length, b)) + len(a) * len(b) < {COPIED}",
        partial=True,
        allocates=4 * COPIED,
        names={"length": str.__len__},
    )
    for kind in (list, tuple)
]


@method(fast=_JOIN_SHORT, consumes=1)
def join(handle: Handle, self: Text, iterable: Any, /) -> Text:
    if type(iterable) is not list and type(iterable) is not tuple:
        if type_of(iterable).lookup.keys().isdisjoint(("__iter__", "__getitem__")):
            raise TypeError("can only join an iterable")
        iterable = items_of(handle, iterable)
    return joined(handle, self, iterable)


_CONCATENATE_SHORT = [
    FastPath(
        (str,) * len(names),
        'f"' + "".join(f"{{{name}}}" for name in names) + '"',
        str,
        guard=" + ".join(f"len({name})" for name in names) + f" < {COPIED}",
        allocates=4 * COPIED,
    )
    for names in ("abcdefghijkl"[:count] for count in range(1, 13))
]


@BUILTINS.hidden(METERED, calls=False, fast=_CONCATENATE_SHORT)
def concatenate(handle: Handle, /, *texts: Any) -> Text:
    """The parts of an f-string, as one."""
    return joined(handle, "", texts)
