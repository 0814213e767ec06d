"""Making and changing a `bytearray`. It shares its other methods with `bytes`."""

from __future__ import annotations

from binascii import a2b_base64, b2a_base64
from types import NoneType
from typing import Any

from guvm.plugin import FastPath, Handle, TailCall

from ..objects.costs import COPIED, FREE, METERED, pay_scan
from ..objects.model import MISSING, type_name
from ..objects.protocols import has_index, index_of
from ..objects.types import BUILTINS
from . import formatting, iterators, text  # noqa: F401 (they declare the shared methods)
from .buffers import BYTEARRAY, binary_of, is_bytes_like
from .displaced import deferring, describe
from .sequences import clamped, position, repeat_count
from .text.construction import bytes_from_items, bytes_from_source
from .text.pieces import pay_copy, size_of
from .text.searching import locate

_SCRIPTS = BUILTINS.scripts(__name__)

BYTEARRAY.define("__hash__", None)


def _byte(handle: Handle, value: Any) -> int:
    if not 0 <= (byte := index_of(handle, value)) < 256:
        raise ValueError("byte must be in range(0, 256)")
    return byte


def _pay_move(handle: Handle, self: bytearray, index: int) -> None:
    """For moving the bytes from this index on."""
    if len(self) >= COPIED:
        handle.charge(min(len(self), -index if index < 0 else max(len(self) - index, 0)) // COPIED)


def _add(handle: Handle, self: bytearray, data: Any, result: Any) -> Any:
    """Gives `result`, or a tail call that gives it. `data` may be a tail call that gives the bytes."""
    if type(data) is TailCall:
        return handle.tail_call(_SCRIPTS["add_result"], self, data.callee, tuple(data.arguments), result)
    pay_copy(handle, len(data))
    bytearray.extend(self, data)
    return result


@BYTEARRAY.construct(METERED, fast=[FastPath((), "new()", bytearray, names={"new": bytearray})])
def _bytearray(
    handle: Handle, /, source: Any = MISSING, encoding: Any = MISSING, errors: Any = MISSING
) -> Any:
    made = bytearray()
    return _add(handle, made, bytes_from_source(handle, "bytearray", source, encoding, errors), made)


@BYTEARRAY.method(METERED)
def __init__(
    handle: Handle, self: bytearray, /, source: Any = MISSING, encoding: Any = MISSING, errors: Any = MISSING
) -> Any:
    self.clear()
    return _add(handle, self, bytes_from_source(handle, "bytearray", source, encoding, errors), None)


def _items(handle: Handle, iterable: Any, problem: str) -> Any:
    if is_bytes_like(iterable):
        return binary_of(handle, iterable)
    return bytes_from_items(handle, "bytearray", iterable, problem)


_SHORT = f"len(b) < {COPIED}"
_EXTEND = FastPath(
    (bytearray, bytes), "None", NoneType, guard=_SHORT, effect="a.extend(b)", partial=True, allocates=COPIED
)


@BYTEARRAY.method(METERED, fast=[_EXTEND])
def extend(handle: Handle, self: bytearray, iterable: Any, /) -> Any:
    return _add(handle, self, _items(handle, iterable, "can't extend bytearray with {}"), None)


@BYTEARRAY.method(METERED)
def __iadd__(handle: Handle, self: bytearray, other: Any, /) -> Any:
    return _add(handle, self, binary_of(handle, other), self) if is_bytes_like(other) else NotImplemented


@BYTEARRAY.method(METERED)
def __imul__(handle: Handle, self: bytearray, times: Any, /) -> Any:
    if not has_index(times):
        return NotImplemented
    count = repeat_count(handle, times)
    pay_copy(handle, len(self) * count)
    return bytearray.__imul__(self, count)


def _pay_splice(handle: Handle, self: bytearray, key: slice, count: int) -> None:
    replaced = range(len(self))[key]
    pay_copy(handle, count)
    if replaced.step != 1:
        pay_scan(handle, len(replaced) if count else len(self))
    elif len(replaced) < count or (len(replaced) > count and replaced.start):  # CPython drops a head in place
        _pay_move(handle, self, replaced.stop)


def _set_item(handle: Handle, self: bytearray, key: Any, value: Any, /) -> Any:
    if type(key) is not slice:
        index = key if type(key) is int else position(handle, key, "bytearray")
        self[index] = value if type(value) is int else _byte(handle, value)
        return None
    key = clamped(handle, key)
    if isinstance(value, str | int | float | complex):
        raise TypeError("can assign only bytes, buffers, or iterables of ints in range(0, 256)")
    data = _items(handle, value, "cannot convert '{}' object to bytearray")
    if type(data) is TailCall:
        return handle.tail_call(_SCRIPTS["assign_result"], self, key, data.callee, tuple(data.arguments))
    _pay_splice(handle, self, key, len(data))
    self[key] = data
    return None


BYTEARRAY.method(METERED, "__setitem__")(deferring("__setitem__", _set_item))


@BYTEARRAY.method(METERED)
def __delitem__(handle: Handle, self: bytearray, key: Any, /) -> None:
    if type(key) is slice:
        _pay_splice(handle, self, key := clamped(handle, key), 0)
    elif key := position(handle, key, "bytearray"):
        _pay_move(handle, self, key)
    del self[key]


_APPEND = FastPath(
    (bytearray, int), "None", NoneType, guard="0 <= b < 256", effect="a.append(b)", partial=True
)


@BYTEARRAY.method(FREE, fast=[_APPEND])
def append(handle: Handle, self: bytearray, item: Any, /) -> None:
    self.append(_byte(handle, item))


@BYTEARRAY.method(METERED)
def insert(handle: Handle, self: bytearray, index: Any, item: Any, /) -> None:
    _pay_move(handle, self, index := size_of(handle, index))
    self.insert(index, _byte(handle, item))


@BYTEARRAY.method(METERED)
def pop(handle: Handle, self: bytearray, index: Any = -1, /) -> int:
    _pay_move(handle, self, index := size_of(handle, index))
    return self.pop(index)


@BYTEARRAY.method(METERED)
def remove(handle: Handle, self: bytearray, item: Any, /) -> None:
    wanted = bytes([_byte(handle, item)])
    if (index := locate(handle, self, wanted, 0, len(self))) < 0:
        raise ValueError("value not found in bytearray")
    _pay_move(handle, self, index)
    del self[index]


@BYTEARRAY.method(METERED, calls=False)
def reverse(handle: Handle, self: bytearray, /) -> None:
    pay_scan(handle, len(self))
    self.reverse()


@BYTEARRAY.method(METERED, calls=False)
def copy(handle: Handle, self: bytearray, /) -> bytearray:
    pay_copy(handle, len(self))
    return bytearray(self)


BYTEARRAY.method(FREE, "clear", calls=False)(lambda handle, self, /: self.clear())
BYTEARRAY.method(FREE, "__alloc__", calls=False)(lambda handle, self, /: len(self) + bool(self))

if hasattr(bytearray, "resize"):

    @BYTEARRAY.method(METERED)
    def resize(handle: Handle, self: Any, size: Any, /) -> None:
        pay_copy(handle, size := size_of(handle, size))
        self.resize(size)


@BUILTINS.hidden(METERED, calls=False)
def add_bytes(handle: Handle, array: Any, data: Any) -> None:
    if not isinstance(array, bytearray) or not isinstance(data, bytes):
        raise TypeError(f"expected a bytearray and bytes, not {type_name(data)}")
    _add(handle, array, data, None)


describe(
    BYTEARRAY,
    host_types=(bytearray,),
    buffer=True,
    from_host=bytearray,
    to_host=bytearray,
    show=lambda data: repr(data[:1000]) + "..." * (len(data) > 1000),
    encode=lambda data: b2a_base64(data, newline=False).decode(),
    decode=lambda data: bytearray(a2b_base64(str.__str__(data), strict_mode=True)),
    fast={
        "index": [FastPath((bytearray, int), "a[b]", int, partial=True)],
        "store": [FastPath((bytearray, int, int), "None", NoneType, effect="a[b] = c", partial=True)],
        "len": [FastPath((bytearray,), "len(a)", int)],
    },
)
