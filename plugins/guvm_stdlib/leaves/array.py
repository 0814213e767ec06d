"""`array`. The methods that compare an item with any value, or that iterate, are script code."""

from __future__ import annotations

import array
import operator
import sys
import warnings
from types import NoneType
from typing import Any

from attrs import define

from guvm.plugin import Exports, FastPath, Handle
from guvm_python.extend import (
    FREE,
    METERED,
    Table,
    builtin_type,
    bytes_of,
    error,
    float_of,
    index_of,
    offer_buffer,
    pay_items,
    pay_scan,
    pay_text,
    read_script,
    type_name,
)

from .pieces import decoded, encoded, pieces

TABLE = Table("array", plugin="stdlib")

with warnings.catch_warnings(action="ignore"):  # Only making a new array of "u" warns.
    _EMPTY: dict[str, Any] = {code: array.array(code) for code in array.typecodes}
_PIECE = 1 << 14


@define(eq=False)
class Array:
    items: Any


@define(eq=False)
class Cursor:
    #: `None` once it has ended.
    source: Array | None
    at: int = 0

    def __iter__(self) -> Cursor:
        return self

    def __next__(self) -> Any:
        if self.source is None or self.at >= len(self.source.items):
            self.source = None
            raise StopIteration
        self.at += 1
        try:
            return self.source.items[self.at - 1]
        except ValueError as problem:  # Its bytes are no character.
            raise error(ValueError, str(problem)) from None


ARRAY = TABLE.type("array", Array)
ARRAY.define("<pattern>", "sequence")
CURSOR = TABLE.type("arrayiterator", Cursor, bases=[builtin_type("iterator")], visible=False)
offer_buffer(Array, lambda self: self.items)


@TABLE.hidden(FREE, calls=False)
def empty(handle: Handle, typecode: Any) -> Array:
    if not isinstance(typecode, str) or len(typecode) != 1:
        raise TypeError(f"array() argument 1 must be a unicode character, not {type_name(typecode)}")
    if (found := _EMPTY.get(str.__str__(typecode))) is None:
        raise ValueError("bad typecode (must be b, B, u, h, H, i, I, l, L, q, Q, f or d)")
    return Array(found[:])


def _pay(handle: Handle, self: Array, count: int) -> None:
    """For copying or moving so many items."""
    pay_text(handle, count * self.items.itemsize, ascii=True)


def _item(handle: Handle, self: Array, value: Any) -> Any:
    """A plain value, which CPython then checks."""
    if (code := self.items.typecode) in "uw":
        return value
    return float_of(handle, value) if code in "fd" else index_of(handle, value)


def _key(handle: Handle, key: Any) -> Any:
    if type(key) is not slice:
        return index_of(handle, key)
    bounds = (None if each is None else index_of(handle, each) for each in (key.start, key.stop, key.step))
    return slice(*(each and max(-sys.maxsize, min(each, sys.maxsize)) for each in bounds))


def _pay_slice(handle: Handle, self: Array, key: slice) -> None:
    chosen = range(len(self.items))[key]
    _pay(handle, self, len(chosen))
    if chosen.step != 1:
        pay_scan(handle, 4 * len(chosen))


@ARRAY.method(METERED)
def __getitem__(handle: Handle, self: Array, key: Any, /) -> Any:
    if type(key := _key(handle, key)) is int:
        return self.items[key]
    _pay_slice(handle, self, key)
    return Array(self.items[key])


@ARRAY.method(METERED)
def __setitem__(handle: Handle, self: Array, key: Any, value: Any, /) -> None:
    if type(key := _key(handle, key)) is int:
        if not -len(self.items) <= key < len(self.items):
            raise IndexError("array assignment index out of range")
        self.items[key] = _item(handle, self, value)
        return
    _pay_slice(handle, self, key)
    if not isinstance(value, Array):
        raise TypeError(f'can only assign array (not "{type_name(value)}") to array slice')
    replaced = range(len(self.items))[key]
    _pay(handle, self, len(value.items) + (len(self.items) if len(replaced) != len(value.items) else 0))
    self.items[key] = value.items


@ARRAY.method(METERED)
def __delitem__(handle: Handle, self: Array, key: Any, /) -> None:
    if type(key := _key(handle, key)) is slice:
        _pay_slice(handle, self, key)
    _pay(handle, self, 0 if key == -1 else len(self.items))
    del self.items[key]


def _append_path(kind: type) -> FastPath:
    return FastPath(
        (Array, kind), "None", NoneType, effect="a.items.append(b)", partial=True, guard=_SMALL[kind]
    )


#: Turning a long integer into a float costs fuel.
_SMALL = {int: "b.bit_length() <= 64", float: ""}


@ARRAY.method(METERED, fast=[_append_path(int), _append_path(float)])
def append(handle: Handle, self: Array, value: Any, /) -> None:
    self.items.append(_item(handle, self, value))


@ARRAY.method(METERED)
def insert(handle: Handle, self: Array, index: Any, value: Any, /) -> None:
    index, value = index_of(handle, index), _item(handle, self, value)
    _pay(handle, self, len(self.items))
    self.items.insert(index, value)


@ARRAY.method(METERED)
def pop(handle: Handle, self: Array, index: Any = -1, /) -> Any:
    _pay(handle, self, 0 if (index := index_of(handle, index)) == -1 else len(self.items))
    return self.items.pop(index)


@ARRAY.method(METERED)
def fromlist(handle: Handle, self: Array, values: Any, /) -> None:
    if not isinstance(values, list):
        raise TypeError("arg must be list")
    _pay(handle, self, length := list.__len__(values))
    added = self.items[:0]
    for start in range(0, length, _PIECE):
        piece = list.__getitem__(values, slice(start, start + _PIECE))
        handle.charge(len(piece) // 4)
        added.fromlist([_item(handle, self, value) for value in piece])
    if list.__len__(values) != length:
        raise RuntimeError("list changed size during iteration")
    self.items += added


@ARRAY.method(METERED, calls=False)
def tolist(handle: Handle, self: Array, /) -> list[Any]:
    pay_items(handle, len(self.items), 40)
    values: list[Any] = []
    for piece in pieces(handle, self.items, 8, _PIECE):
        values += piece
    return values


@ARRAY.method(METERED)
def frombytes(handle: Handle, self: Array, data: Any, /) -> None:
    pay_text(handle, len(data := bytes_of(handle, data)), ascii=True)
    self.items.frombytes(data)


@ARRAY.method(METERED, calls=False)
def fromunicode(handle: Handle, self: Array, text: Any, /) -> None:
    pay_text(handle, len(text) if isinstance(text, str) else 0)
    self.items.fromunicode(text)


def _pay_pass(handle: Handle, self: Array, /) -> None:
    _pay(handle, self, len(self.items))
    pay_scan(handle, 4 * len(self.items))


def _offer_pass(name: str) -> None:
    method = getattr(array.array, name)
    ARRAY.method(_pay_pass, name, calls=False)(lambda handle, self, /: method(self.items))


for _name in ("byteswap", "reverse", "tounicode"):
    _offer_pass(_name)


@ARRAY.method(METERED, calls=False)
def __add__(handle: Handle, self: Array, other: Any, /) -> Any:
    if type(other) in (str, bytes, list, tuple, int, float):  # Any other may have `__radd__`.
        raise TypeError(f'can only append array (not "{type_name(other)}") to array')
    if not isinstance(other, Array):
        return NotImplemented
    _pay(handle, self, len(self.items) + len(other.items))
    return Array(self.items + other.items)


@ARRAY.method(METERED, calls=False)
def __iadd__(handle: Handle, self: Array, other: Any, /) -> Array:
    if not isinstance(other, Array):
        raise TypeError(f'can only extend array with array (not "{type_name(other)}")')
    _pay(handle, self, len(other.items))
    self.items += other.items
    return self


def _times(handle: Handle, self: Array, times: Any) -> int:
    if abs(count := index_of(handle, times)) > sys.maxsize:
        raise OverflowError("cannot fit 'int' into an index-sized integer")
    _pay(handle, self, len(self.items) * count)
    return count


@ARRAY.method(METERED)
def __imul__(handle: Handle, self: Array, times: Any, /) -> Array:
    self.items *= _times(handle, self, times)
    return self


for _name in ("__mul__", "__rmul__"):
    ARRAY.method(METERED, _name)(lambda handle, self, n, /: Array(self.items * _times(handle, self, n)))


def _offer_comparison(name: str) -> None:
    test = getattr(operator, name)

    @ARRAY.method(METERED, name, calls=False)
    def compare(handle: Handle, self: Array, other: Any, /) -> Any:
        if not isinstance(other, Array):
            return NotImplemented
        for ours, theirs in zip(
            *(pieces(handle, each.items, 8, _PIECE) for each in (self, other)), strict=False
        ):
            if ours != theirs:
                return test(ours, theirs)
        return test(len(self.items), len(other.items))


for _name in ("__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__"):
    _offer_comparison(_name)

ARRAY.define("__hash__", None)
ARRAY.method(METERED, "tobytes")(lambda handle, self, /: bytes_of(handle, Array(self.items)))
ARRAY.method(FREE, "__len__", calls=False)(lambda handle, self, /: len(self.items))
ARRAY.method(FREE, "__iter__", calls=False)(lambda handle, self, /: Cursor(self))
ARRAY.method(FREE, "buffer_info", calls=False)(lambda handle, self, /: (0, len(self.items)))
ARRAY.getter(FREE, "typecode")(lambda handle, self: self.items.typecode)
ARRAY.getter(FREE, "itemsize")(lambda handle, self: self.items.itemsize)


def _decode(data: Any) -> Array:
    code, size, order, content = data
    if code not in _EMPTY or _EMPTY[code].itemsize != size:
        raise ValueError("this Python has no such array")
    (items := _EMPTY[code][:]).frombytes(decoded(content))
    if order != sys.byteorder:
        items.byteswap()
    return Array(items)


def _decode_cursor(at: Any, source: Any) -> Cursor:
    if not (source is None or isinstance(source, Array)) or int.__int__(at) < 0:
        raise ValueError("expected a place in an array")
    return Cursor(source, at)


ARRAY.describe(
    buffer=True,
    to_host=lambda self: self.items[:],
    size=lambda self: 48 + sys.getsizeof(self.items),
    encode=lambda self: [self.items.typecode, self.items.itemsize, sys.byteorder, encoded(self.items)],
    decode=_decode,
    fast={
        "index": [FastPath((Array, int), "a.items[b]", partial=True)],
        "store": [
            FastPath((Array, int, kind), "None", NoneType, effect="a.items[b] = c", partial=True, guard=guard)
            for kind, guard in ((int, "c.bit_length() <= 64"), (float, ""))
        ],
        "len": [FastPath((Array,), "len(a.items)", int)],
    },
)
CURSOR.describe(
    iterator=True, needs=lambda self: (self.source,), encode=lambda self: self.at, decode=_decode_cursor
)
TABLE.scripts(__name__, "array_functions")
ARRAY.allow_subclasses()
TABLE.members |= {"ArrayType": ARRAY.value, "typecodes": array.typecodes}


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))
