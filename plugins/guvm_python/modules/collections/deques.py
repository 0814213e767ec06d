"""`deque`."""

from __future__ import annotations

import sys
from itertools import islice
from types import NoneType
from typing import Any

from guvm.plugin import FastPath, Handle

from ...objects.aliases import make_generic
from ...objects.costs import FREE, ITEMS, METERED, pay_items
from ...objects.mappings import Deque
from ...objects.model import type_name
from ...objects.printing import container, repr_of
from ...objects.protocols import has_index, index_of
from ...values.collecting import item_bytes, native_iterator, pieces_of
from ...values.comparing import UNEQUAL, Pairs, count_in, declare_equality, find, in_order
from ...values.containers import listed
from ...values.iterators import Cursor, cursor_type, opening
from ...values.sequences import declare_ordering, repeat_count, search_bounds, size_of
from .table import TABLE

DEQUE = TABLE.type("deque", Deque)
DEQUE.define("__hash__", None)
DEQUE.define("<pattern>", "sequence")
make_generic(DEQUE)

_MUTATED = "deque mutated during iteration"
_PIECE = 1 << 15


def _items(handle: Handle, self: Deque) -> list[Any]:
    pay_items(handle, len(self))
    return list(self)


def _pay_all(handle: Handle, self: Deque, /, *arguments: Any) -> None:
    pay_items(handle, len(self))


def _extend(handle: Handle, self: Deque, iterable: Any, result: Any, left: bool = False) -> Any:
    iterator = native_iterator(handle, _items(handle, self) if iterable is self else iterable)
    if iterator is None:
        return handle.tail_call(
            handle.builtin("python.collections.extend_deque"), self, iterable, left, result
        )
    reserved = len(self)
    for piece in pieces_of(handle, iterator):
        (self.extendleft if left else self.extend)(piece)
        # The memory walk may be unable to see it yet, so ask for all of it as it grows.
        if len(self) > reserved + reserved // 2 + ITEMS:
            handle.reserve((reserved := len(self)) * item_bytes(iterator))
    return result


@DEQUE.construct(METERED, fast=[FastPath((), "Deque()", Deque, allocates=700, names={"Deque": Deque})])
def _deque(handle: Handle, iterable: Any = (), maxlen: Any = None) -> Any:
    return _start(handle, made := Deque(), iterable, maxlen, made)


@DEQUE.method(METERED)
def __init__(handle: Handle, self: Deque, /, iterable: Any = (), maxlen: Any = None) -> Any:
    return _start(handle, self, iterable, maxlen, None)


def _start(handle: Handle, self: Deque, iterable: Any, maxlen: Any, result: Any) -> Any:
    if maxlen is not None and not isinstance(maxlen, int):
        raise TypeError("an integer is required")
    pay_items(handle, len(self))
    Deque.__init__(self, (), maxlen)
    return _extend(handle, self, iterable, result)


DEQUE.allow_subclasses(blank=Deque, recast=lambda kind, items: kind(items, items.maxlen))


DEQUE.method(METERED, "extend")(lambda handle, self, iterable, /: _extend(handle, self, iterable, None))
DEQUE.method(METERED, "extendleft")(lambda handle, self, items, /: _extend(handle, self, items, None, True))
DEQUE.method(METERED, "__iadd__")(lambda handle, self, iterable, /: _extend(handle, self, iterable, self))
DEQUE.getter(FREE, "maxlen", calls=False)(lambda handle, self: self.maxlen)
DEQUE.method(FREE, "__len__", calls=False)(lambda handle, self, /: len(self))
DEQUE.borrow(_pay_all, "clear", "reverse", calls=False)


def _appended(handle: Handle, target: Deque, items: Any) -> Deque:
    """Add items that are paid for. A deque takes far longer over them than a list, so they go in pieces."""
    source = iter(items)
    for _ in range(0, len(items), _PIECE):
        target.extend(islice(source, _PIECE))
        handle.charge(0)
    return target


def _copy(handle: Handle, self: Deque, /) -> Any:
    if type(self) is not Deque:
        return handle.tail_call(handle.builtin("python.collections.copy_deque"), self)
    return _appended(handle, Deque(maxlen=self.maxlen), self)


for _name in ("copy", "__copy__"):
    DEQUE.method(_pay_all, _name)(_copy)


def _declare_end(add: str, take: str, index: int) -> None:
    adding, taking = getattr(Deque, add), getattr(Deque, take)
    path = FastPath((Deque, object), "None", NoneType, effect=f"a.{add}(b)")
    DEQUE.method(FREE, add, calls=False, fast=[path])(lambda handle, self, item, /: adding(self, item))
    path = FastPath((Deque,), f"a[{index}]", effect=f"a.{take}()", combined=f"a.{take}()", partial=True)
    DEQUE.method(FREE, take, calls=False, fast=[path])(lambda handle, self, /: taking(self))


_declare_end("append", "pop", -1)
_declare_end("appendleft", "popleft", 0)


def _reach(handle: Handle, self: Deque, index: int, stride: int) -> int:
    """Pay for coming to an index from the nearer end, at so many items for a unit."""
    if len(self) >= stride:
        handle.charge(min(abs(index), len(self) - abs(index)) // stride)
    return index


def _position(handle: Handle, self: Deque, key: Any, stride: int = ITEMS * ITEMS) -> int:
    if not has_index(key):
        raise TypeError(f"sequence index must be integer, not {type_name(key)!r}")
    return _reach(handle, self, index_of(handle, key), stride)


DEQUE.method(METERED, "__getitem__")(lambda handle, self, key, /: self[_position(handle, self, key)])


@DEQUE.method(METERED)
def __setitem__(handle: Handle, self: Deque, key: Any, value: Any, /) -> None:
    self[_position(handle, self, key)] = value


@DEQUE.method(METERED)
def __delitem__(handle: Handle, self: Deque, key: Any, /) -> None:
    del self[_position(handle, self, key, 4 * ITEMS)]


@DEQUE.method(METERED)
def insert(handle: Handle, self: Deque, index: Any, item: Any, /) -> None:
    self.insert(_reach(handle, self, size_of(handle, index), 4 * ITEMS), item)


@DEQUE.method(METERED)
def rotate(handle: Handle, self: Deque, steps: Any = 1, /) -> None:
    steps = size_of(handle, steps)
    self.rotate(_reach(handle, self, steps % (len(self) or 1), 4 * ITEMS))


def _searched(handle: Handle, self: Deque, search: Any, *arguments: Any) -> int:
    found: int = search(handle, items := _items(handle, self), *arguments)
    if len(self) != len(items):
        raise RuntimeError(_MUTATED)
    return found


DEQUE.method(METERED, "count")(lambda handle, self, item, /: _searched(handle, self, count_in, item))
DEQUE.method(METERED, "__contains__")(lambda handle, self, item, /: _searched(handle, self, find, item) >= 0)


@DEQUE.method(METERED)
def index(handle: Handle, self: Deque, item: Any, start: Any = 0, stop: Any = sys.maxsize, /) -> int:
    found = _searched(handle, self, find, item, *search_bounds(handle, self, start, stop))
    if found < 0:
        raise ValueError(f"{repr_of(handle, item)} is not in deque")
    return found


@DEQUE.method(METERED)
def remove(handle: Handle, self: Deque, item: Any, /) -> None:
    found = find(handle, items := _items(handle, self), item)
    if len(self) != len(items):
        raise IndexError(_MUTATED)
    if found < 0:
        raise ValueError(f"{repr_of(handle, item)} is not in deque")
    del self[found]


def _on_copy(handle: Handle, self: Deque, method: str, operand: Any) -> Any:
    """For an operator on an instance of a subclass."""
    return handle.tail_call(
        handle.builtin("python.collections.apply_to_copy"), self, DEQUE.lookup[method], operand
    )


@DEQUE.method(METERED)
def __add__(handle: Handle, self: Deque, other: Any, /) -> Any:
    if not isinstance(other, Deque):
        raise TypeError(f'can only concatenate deque (not "{type_name(other)}") to deque')
    if type(self) is not Deque:
        return _on_copy(handle, self, "extend", other)
    pay_items(handle, len(self) + len(other))
    return _appended(handle, _copy(handle, self), other)


def _repeating(method: Any) -> Any:
    def repeat(handle: Handle, self: Deque, times: Any, /) -> Any:
        if not has_index(times):
            raise TypeError(f"can't multiply sequence by non-int of type {type_name(times)!r}")
        if type(self) is not Deque and method is not Deque.__imul__:
            return _on_copy(handle, self, "__imul__", times)
        count = repeat_count(handle, times)
        if self.maxlen is not None:
            count = min(count, self.maxlen // (len(self) or 1) + 1)
        pay_items(handle, len(self) * (count + 1))
        if len(self) * count <= _PIECE:
            return method(self, count)
        items, result = list(self), self if method is Deque.__imul__ else Deque(maxlen=self.maxlen)
        result.clear()
        each = _PIECE // len(items) or 1
        for done in range(0, count, each):
            _appended(handle, result, items if each == 1 else items * min(each, count - done))
        return result

    return repeat


for _name in ("__mul__", "__rmul__", "__imul__"):
    DEQUE.method(METERED, _name)(_repeating(getattr(Deque, _name)))


def _pairs(handle: Handle, left: Deque, right: Deque) -> Pairs:
    if len(left) != len(right):
        return iter([UNEQUAL])
    return in_order(handle, _items(handle, left), _items(handle, right))


declare_equality(DEQUE, Deque, _pairs)
declare_ordering(DEQUE, Deque, _items)


class Forward(Cursor):
    __slots__ = ()


class Backward(Cursor):
    __slots__ = ()


cursor_type(TABLE, "_deque_iterator", Forward, Deque, iter, _MUTATED)
TABLE.members["_deque_iterator"] = TABLE.types[-1].value
cursor_type(TABLE, "_deque_reverse_iterator", Backward, Deque, reversed, _MUTATED)
DEQUE.method(FREE, "__iter__", calls=False)(lambda handle, self, /: Forward(self, iter(self)))
DEQUE.method(FREE, "__reversed__", calls=False)(lambda handle, self, /: Backward(self, reversed(self)))


def _pieces(self: Deque) -> Any:
    return listed(
        f"{type_name(self)}([", list(self), "])" if self.maxlen is None else f"], maxlen={self.maxlen})"
    )


container(DEQUE, _pieces, "[...]")
DEQUE.describe(
    fast=opening([Deque], Forward),
    to_host=list,
    contents=lambda self: self,
    fill=lambda handle, self, contents: self.extend(contents),
    encode=lambda self: self.maxlen,
    decode=lambda maxlen: Deque(maxlen=maxlen),
)
