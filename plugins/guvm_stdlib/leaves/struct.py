"""`_struct`. CPython's own does a small format at once, and a large one a run of items at a time."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from attrs import define, frozen

from guvm.plugin import Exports, Failure, Handle
from guvm_python.extend import (
    FREE,
    METERED,
    MISSING,
    Table,
    bytes_of,
    call_special,
    complex_of,
    error,
    float_of,
    index_of,
    pay_items,
    pay_text,
    truth,
    type_name,
    view_of,
    writable,
)

from .pieces import fixed_int, require_at_most

TABLE = Table("_struct", plugin="stdlib")
ERROR = TABLE.exception("error", Exception)
ERROR.module = "struct"

MAX_FORMAT = 1 << 20
_SHORT, _RUN = 64, 1 << 12
_ITEM = re.compile(r"(\d*)([^\d\s@=<>!])")
_PLAIN = frozenset({int, float, bool, bytes, bytearray})


@frozen
class Layout:
    format: str
    size: int
    #: How many values it packs.
    count: int
    #: CPython's own, if it is so small that using it is free.
    whole: struct.Struct | None


@define(eq=False)
class Struct:
    format: str = ""


STRUCT = TABLE.type("Struct", Struct)


def _items(handle: Handle | None, format: str) -> Iterator[tuple[int, str]]:
    for found in _ITEM.finditer(format):
        if handle:
            handle.charge(2)
        yield int(found[1].lstrip("0") or 0) if found[1] else 1, found[2]


def _parse(format: str, handle: Handle | None = None) -> Layout:
    try:
        whole = struct.Struct(format)
    except struct.error as problem:
        raise error(ERROR, str(problem)) from None
    count = sum(1 if code in "sp" else times for times, code in _items(handle, format) if code != "x")
    is_small = len(format) <= _SHORT and count <= _SHORT and whole.size <= _RUN
    return Layout(format, whole.size, count, whole if is_small else None)


_parse_short = lru_cache(256)(_parse)


def _layout(handle: Handle, format: Any) -> Layout:
    if type(format) is str and len(format) <= _SHORT:
        return _parse_short(format)
    if not isinstance(format, str | bytes):
        raise TypeError(f"Struct() argument 1 must be a str or bytes object, not {type_name(format)}")
    require_at_most(len(format), MAX_FORMAT, "the format")
    pay_items(handle, len(format), 32)
    text = str.__str__(format) if isinstance(format, str) else bytes.decode(format, "latin-1")
    return _parse_short(text) if len(text) <= _SHORT else _parse(text, handle)


def _runs(handle: Handle, format: str) -> Iterator[tuple[str, str, int, int]]:
    """Short formats that together make this one, each with its code, its offset and its count of values."""
    order, offset = format[0] if format.startswith((*"=<>!",)) else "@", 0
    for times, code in _items(handle, format):
        width = struct.calcsize(order + code)
        offset += -offset % (struct.calcsize(f"{order}b{code}") - width)
        if code in "sp":
            yield f"{times}{code}", code, offset, 1
        elif code != "x":
            for done in range(0, times, _RUN):
                count = min(times - done, _RUN)
                handle.charge(count // 8)
                yield f"{order}{count}{code}", code, offset + done * width, count
        offset += times * width


def _plain(handle: Handle, code: str, value: Any) -> Any:
    """What CPython can pack for a value; or `None`, which it refuses in its own words."""
    if type(value) in _PLAIN:
        return value
    handle.charge(1)
    if code == "?":
        return truth(handle, value)
    if code in "csp":
        return bytes_of(handle, value) if isinstance(value, bytes | bytearray) else None
    if code in "efdFD":
        try:
            return (complex_of if code in "FD" else float_of)(handle, value)
        except (TypeError, OverflowError):
            return None
    if not isinstance(value, int) and (value := call_special(handle, value, "__index__")) is MISSING:
        return None
    if not isinstance(value, int):
        raise TypeError(f"__index__ returned non-int (type {type_name(value)})")
    return index_of(handle, value)


def _refusal(problem: Exception) -> Failure:
    return error(ERROR, str(problem))


def _pack(handle: Handle, layout: Layout, values: tuple[Any, ...], name: str = "pack") -> bytes:
    if len(values) != layout.count:
        raise error(ERROR, f"{name} expected {layout.count} items for packing (got {len(values)})")
    try:
        if layout.whole and _PLAIN.issuperset(map(type, values)):
            return layout.whole.pack(*values)
        pay_text(handle, 2 * layout.size, ascii=True)
        packed, done = bytearray(layout.size), 0
        for run, code, offset, count in _runs(handle, layout.format):
            plain = [_plain(handle, code, value) for value in values[done : done + count]]
            if run != "0p":  # CPython would write a length where there is no room
                struct.pack_into(run, packed, offset, *plain)
            done += count
        return bytes(packed)
    except struct.error as problem:
        raise _refusal(problem) from None


def _unpack(handle: Handle, layout: Layout, data: Any, start: int) -> tuple[Any, ...]:
    if layout.whole and "0p" not in layout.format:
        return layout.whole.unpack_from(data, start)
    pay_text(handle, layout.size, ascii=True)
    handle.reserve(48 * layout.count)
    values: list[Any] = []
    for run, _, offset, _ in _runs(handle, layout.format):
        values += (b"",) if run == "0p" else struct.unpack_from(run, data, start + offset)
    return tuple(values)


def _start(layout: Layout, offset: int, length: int, verb: str) -> int:
    """Where an offset into a buffer of this length is, if the layout fits there."""
    size = layout.size
    if offset < 0 < offset + size:
        lack = "no space" if verb == "pack" else "not enough data"
        raise error(ERROR, f"{lack} to {verb} {size} bytes at offset {offset}")
    if offset + length < 0:
        raise error(ERROR, f"offset {offset} out of range for {length}-byte buffer")
    offset += length * (offset < 0)
    if offset + size > length:
        name = "pack_into" if verb == "pack" else "unpack_from"
        need = f"at least {size + offset} bytes for {verb}ing {size} bytes at offset {offset}"
        raise error(ERROR, f"{name} requires a buffer of {need} (actual buffer size is {length})")
    return offset


@TABLE.function(METERED)
def calcsize(handle: Handle, format: Any, /) -> int:
    return _layout(handle, format).size


@TABLE.function(METERED)
def pack(handle: Handle, format: Any, /, *values: Any) -> bytes:
    return _pack(handle, _layout(handle, format), values)


@TABLE.function(METERED)
def pack_into(handle: Handle, format: Any, /, *arguments: Any) -> None:
    layout = _layout(handle, format)
    if len(arguments) < 2:
        raise error(ERROR, f"pack_into expected {'offset' if arguments else 'buffer'} argument")
    # Script code may run in here, so the buffer is measured afterwards.
    packed, offset = _pack(handle, layout, arguments[2:], "pack_into"), index_of(handle, arguments[1])
    with writable(handle, arguments[0]) as target:
        if offset.bit_length() > 63 and offset != -(1 << 63):
            raise IndexError("cannot fit 'int' into an index-sized integer")
        start = _start(layout, offset, len(target), "pack")
        target[start : start + layout.size] = packed


@TABLE.function(METERED)
def unpack(handle: Handle, format: Any, buffer: Any, /) -> tuple[Any, ...]:
    layout, data = _layout(handle, format), bytes_of(handle, buffer)
    if len(data) != layout.size:
        raise error(ERROR, f"unpack requires a buffer of {layout.size} bytes")
    return _unpack(handle, layout, data, 0)


@TABLE.function(METERED)
def unpack_from(handle: Handle, format: Any, /, buffer: Any, offset: Any = 0) -> tuple[Any, ...]:
    layout, offset = _layout(handle, format), fixed_int(handle, offset)
    if type(buffer) is bytes or type(buffer) is bytearray:
        return _unpack(handle, layout, buffer, _start(layout, offset, len(buffer), "unpack"))
    with view_of(handle, buffer).open() as data:
        return _unpack(handle, layout, data, _start(layout, offset, data.nbytes, "unpack"))


@STRUCT.method(METERED)
def __init__(handle: Handle, self: Struct, /, format: Any) -> None:
    self.format = _layout(handle, format).format


@STRUCT.method(METERED, "pack")
def _pack_method(handle: Handle, self: Struct, /, *values: Any) -> bytes:
    return _pack(handle, _layout(handle, self.format), values)


STRUCT.method(METERED, "pack_into")(
    lambda handle, self, /, *arguments: pack_into.function(handle, self.format, *arguments)
)
STRUCT.method(METERED, "unpack")(lambda handle, self, buffer, /: unpack.function(handle, self.format, buffer))
STRUCT.method(METERED, "unpack_from")(
    lambda handle, self, /, buffer, offset=0: unpack_from.function(handle, self.format, buffer, offset)
)
STRUCT.getter(FREE, "format")(lambda handle, self: self.format)
STRUCT.getter(METERED, "size")(lambda handle, self: _layout(handle, self.format).size)
STRUCT.describe(
    encode=lambda self: self.format,
    decode=lambda format: Struct(str.__str__(format)),
    size=lambda self: 100 + len(self.format),
)
STRUCT.allow_subclasses(blank=Struct)

TABLE.scripts(__name__)
TABLE.function(FREE, "_clearcache", calls=False)(lambda handle: None)  # No script can tell that there is one.
TABLE.members["__doc__"] = "Converts between values and the bytes of C structs."


def exports() -> Exports:
    return TABLE.exports()
