"""Making and changing lists."""

from __future__ import annotations

import sys
from types import NoneType
from typing import Any

from guvm.plugin import Coroutine, FastPath, Handle

from ..objects import fast
from ..objects.costs import FREE, ITEMS, METERED, pay_items
from ..objects.light import COMPARED
from ..objects.model import MISSING, type_of
from ..objects.protocols import has_index
from ..objects.types import BUILTINS, LIST
from .collecting import COLLECT, inherits, list_of, native_list
from .comparing import find
from .sequences import clamped, position, repeat_count, size_of

_SCRIPTS = BUILTINS.scripts(__name__)

#: For one unit of fuel: the items that move up or down by some places, as they do for `insert`.
MOVED = 2048
#: The most items that one step of `*=` adds.
_AT_ONCE = 1 << 18

_FEW = f"len(a) < {ITEMS}"

LIST.define("__hash__", None)


def pay_move(handle: Handle, items: list[Any], index: int) -> None:
    """For moving the items from this index on."""
    if len(items) >= MOVED:
        handle.charge(min(len(items), -index if index < 0 else len(items) - index) // MOVED)


_NEW = [FastPath((), "[]", list), *(FastPath((kind,), "list(a)", list, guard=_FEW) for kind in (list, tuple))]
_NEW += [FastPath((range,), "list(a)", list, guard=f"{fast.SHORT_RANGE} and len(a) < 12")]


@LIST.construct(METERED, fast=[*_NEW, fast.forward((Coroutine,), "collect", "a", collect=COLLECT)])
def _list(handle: Handle, iterable: Any = MISSING, /) -> Any:
    items = [] if iterable is MISSING else native_list(handle, iterable)
    return handle.tail_call(COLLECT, iterable) if items is None else items


@LIST.method(METERED)
def __init__(handle: Handle, self: list[Any], iterable: Any = (), /, **keywords: Any) -> Any:
    if keywords and inherits(self, "__new__"):  # Otherwise they are meant for that.
        raise TypeError("list() takes no keyword arguments")
    self.clear()
    return _extend(handle, self, iterable, None)


@LIST.method(FREE, calls=False, fast=fast.APPEND)
def append(handle: Handle, self: list[Any], item: Any, /) -> None:
    self.append(item)


def _extend(handle: Handle, self: list[Any], iterable: Any, result: Any) -> Any:
    if iterable is self:  # Before Python 3.13, a subclass's own `__iter__` is asked.
        iterable = copy.function(handle, self) if sys.version_info >= (3, 13) else list_of(handle, self)
    more = iterable if type(iterable) is list or type(iterable) is tuple else native_list(handle, iterable)
    if more is None:
        return handle.tail_call(_SCRIPTS["extend_each"], self, iterable, result)
    pay_items(handle, len(more))
    self += more
    return result


_EXTENDS = [
    FastPath((list, kind), "None", NoneType, guard=f"len(b) < {ITEMS}", effect="a.extend(b)")
    for kind in (list, tuple)
]


@LIST.method(METERED, fast=_EXTENDS)
def extend(handle: Handle, self: list[Any], iterable: Any, /) -> Any:
    return _extend(handle, self, iterable, None)


@LIST.method(METERED)
def __iadd__(handle: Handle, self: list[Any], iterable: Any, /) -> Any:
    lookup = type_of(iterable).lookup
    if "__radd__" in lookup and type_of(iterable).handle is not None:
        return NotImplemented  # CPython asks the other operand before it tries to concatenate
    return _extend(handle, self, iterable, self)


@LIST.method(METERED)
def __imul__(handle: Handle, self: list[Any], times: Any, /) -> Any:
    if not has_index(times):
        return NotImplemented
    count = repeat_count(handle, times)
    pay_items(handle, len(self) * (count - 1))
    length = len(self)
    if length * count <= _AT_ONCE:
        self *= count
    while (missing := length * count - len(self)) > 0:
        handle.charge(0)
        start = len(self) % length
        self += self[start : start + min(missing, _AT_ONCE)]
    return self


@LIST.method(METERED)
def __setitem__(handle: Handle, self: list[Any], key: Any, value: Any, /) -> Any:
    if type(key) is not slice:
        self[key if type(key) is int else position(handle, key, "list")] = value
        return None
    key = clamped(handle, key)
    items = value if type(value) is list or type(value) is tuple else native_list(handle, value)
    if items is None:
        if not {"__iter__", "__getitem__"} & type_of(value).lookup.keys():
            plain = key.step in (None, 1)
            raise TypeError(
                "can only assign an iterable" if plain else "must assign iterable to extended slice"
            )
        return handle.tail_call(_SCRIPTS["assign_slice"], self, key, value)
    _pay_splice(handle, self, key, len(items))
    self[key] = items
    return None


def _pay_splice(handle: Handle, self: list[Any], key: slice, count: int) -> None:
    if len(self) + count >= ITEMS:
        replaced = range(len(self))[key]
        pay_items(handle, len(replaced) + count)
        if len(replaced) != count:
            pay_move(handle, self, min(replaced.start, replaced.stop + 1))


@LIST.method(METERED)
def __delitem__(handle: Handle, self: list[Any], key: Any, /) -> None:
    if type(key) is slice:
        _pay_splice(handle, self, key := clamped(handle, key), 0)
    else:
        pay_move(handle, self, key := position(handle, key, "list"))
    del self[key]


_SHORT = f"len(a) < {MOVED}"
_INSERTS = [FastPath((list, int, object), "None", NoneType, guard=_SHORT, effect="a.insert(b, c)")]
_POPS = [
    FastPath((list,), "a[-1]", effect="a.pop()", combined="a.pop()", partial=True),
    FastPath((list, int), "a[b]", guard=_SHORT, effect="a.pop(b)", combined="a.pop(b)", partial=True),
]


@LIST.method(METERED, fast=_INSERTS)
def insert(handle: Handle, self: list[Any], index: Any, item: Any, /) -> None:
    pay_move(handle, self, index := size_of(handle, index))
    self.insert(index, item)


@LIST.method(METERED, fast=_POPS)
def pop(handle: Handle, self: list[Any], index: Any = MISSING, /) -> Any:
    if index is MISSING:
        return self.pop()
    pay_move(handle, self, index := size_of(handle, index))
    return self.pop(index)


_REMOVE = FastPath(
    (list, object),
    "None",
    NoneType,
    guard=f"len(a) < {COMPARED} and SCALARS.issuperset(map(type, a)) and are_light((b,)) and b in a",
    effect="a.remove(b)",
    names=fast.LIGHT,
)


@LIST.method(METERED, fast=[_REMOVE])
def remove(handle: Handle, self: list[Any], item: Any, /) -> None:
    index = find(handle, self, item)
    if index < 0:
        raise ValueError("list.remove(x): x not in list")
    pay_move(handle, self, index)
    del self[index : index + 1]


@LIST.method(METERED, calls=False)
def clear(handle: Handle, self: list[Any], /) -> None:
    pay_items(handle, len(self), 0)
    self.clear()


@LIST.method(METERED, calls=False, fast=[FastPath((list,), "a[:]", list, guard=_FEW)])
def copy(handle: Handle, self: list[Any], /) -> list[Any]:
    pay_items(handle, len(self))
    return self.copy()


@LIST.method(
    METERED, calls=False, fast=[FastPath((list,), "None", NoneType, guard=_FEW, effect="a.reverse()")]
)
def reverse(handle: Handle, self: list[Any], /) -> None:
    pay_items(handle, len(self), 0)
    self.reverse()
