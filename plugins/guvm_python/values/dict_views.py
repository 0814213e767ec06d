"""Iterating over dicts, and their views, which are CPython's own."""

from __future__ import annotations

import gc
from collections.abc import Callable
from itertools import islice
from typing import Any

from guvm.plugin import FastPath, Handle

from ..objects.costs import FREE, METERED, pay_items
from ..objects.live_dicts import with_entries
from ..objects.mappings import DICTS, OrderedDict
from ..objects.model import MISSING
from ..objects.natives import DeclaredType
from ..objects.printing import container
from ..objects.proxies import MappingProxy
from ..objects.types import BUILTINS, DICT
from .collecting import ITEMS_VIEW, KEYS, VALUES, list_of
from .comparing import equal, find
from .containers import listed
from .iterators import ItemCursor, KeyCursor, ValueCursor, opening
from .keys import check_key
from .sets import SETS, add_all, common, remove_all, toggle_all

_SCRIPTS = BUILTINS.scripts(__name__)

_SET_LIKE = (*SETS, KEYS, ITEMS_VIEW)


def dict_of(view: Any) -> dict[Any, Any]:
    """A view's `mapping` is only a proxy."""
    table: dict[Any, Any] = gc.get_referents(view)[0]
    return table


BUILTINS.iterator_type("dict_reverseiterator")


@BUILTINS.hidden(METERED, calls=False)
def last_items(handle: Handle, view: Any, skipped: Any) -> list[Any]:
    if not isinstance(view, (dict, KEYS, VALUES, ITEMS_VIEW)) or type(skipped) is not int:
        raise TypeError("expected a dict and a count")
    count = min(skipped + 4, 1 << 17)
    pay_items(handle, count, 72)
    handle.charge(skipped >> 6)
    return list(islice(reversed(view), skipped, skipped + count))


def _reversed(handle: Handle, self: Any, /) -> Any:
    return handle.tail_call(_SCRIPTS["reverse_dict"], self, len(self))


DICT.method(FREE, "__reversed__")(_reversed)


@DICT.method(FREE, calls=False)
def __iter__(handle: Handle, self: Any, /) -> KeyCursor:
    handle.charge(0)  # the first step is slow in a table that was once large
    return KeyCursor(table := with_entries(self), iter(table))


def _declare(name: str, python: type, cursor: Any, contains: Callable[..., bool]) -> Any:
    kind, view_of = BUILTINS.type(f"dict_{name}", python, visible=False), getattr(dict, name)

    def iterate(handle: Handle, self: Any, /) -> Any:
        handle.charge(0)
        return cursor(dict_of(self), iter(self))

    def pieces(self: Any) -> Any:
        prefix = "o" * (type(dict_of(self)) is OrderedDict)
        return listed(f"{prefix}dict_{name}([", _lasting(self), "])")

    paths = [FastPath((each,), f"a.{name}()", python) for each in DICTS]
    DICT.method(FREE, name, calls=False, fast=paths)(lambda handle, self, /: view_of(with_entries(self)))
    kind.method(FREE, "__iter__", calls=False)(iterate)
    kind.method(FREE, "__reversed__")(_reversed)
    kind.method(FREE, "__len__", calls=False)(lambda handle, self, /: len(self))
    kind.method(METERED, "__contains__")(contains)
    container(kind, pieces, "...")
    kind.describe(
        needs=lambda self: (dict_of(self),),
        fast=opening([python], cursor, is_view=True),
        to_host=list,
        encode=lambda _: None,
        decode=lambda _, table: view_of(table),
    )
    kind.getter(FREE, "mapping", calls=False)(lambda handle, self: MappingProxy(dict_of(self)))
    return kind


def _lasting(view: Any) -> Any:
    if type(view) is not ITEMS_VIEW:
        return list(view)
    return zip(list(table := dict_of(view)), list(table.values()), strict=True)


def _has_key(handle: Handle, self: Any, key: Any, /) -> bool:
    if isinstance(self, SETS) and type(key) is set:
        pay_items(handle, len(key), 64)
        key = frozenset(key)
    check_key(handle, key)
    return key in self


def _has_value(handle: Handle, self: Any, value: Any, /) -> bool:
    return find(handle, list_of(handle, self), value) >= 0


def _has_item(handle: Handle, self: Any, item: Any, /) -> bool:
    if not isinstance(item, tuple) or len(item) != 2:
        return False
    check_key(handle, item[0])
    value = dict_of(self).get(item[0], MISSING)
    return value is not MISSING and equal(handle, value, item[1])


def _found(handle: Handle, members: Any, candidates: Any, wanted: bool = True) -> Any:
    """The candidates that a set or a view has; or those that it lacks."""
    has = _has_item if type(members) is ITEMS_VIEW else _has_key
    for candidate in list_of(handle, candidates):
        handle.charge(1)
        if has(handle, members, candidate) is wanted:
            yield (candidate,)


def _comparison(name: str) -> Any:
    def compare(handle: Handle, self: Any, other: Any, /) -> Any:
        if not isinstance(other, _SET_LIKE):
            return NotImplemented
        smaller, larger = (other, self) if name[0] == "g" else (self, other)
        spare = len(larger) - len(smaller)
        fits = spare == 0 if name in ("eq", "ne") else spare >= (name[1] == "t")
        return (fits and not any(_found(handle, larger, smaller, False))) != (name == "ne")

    return compare


def _and(handle: Handle, left: Any, right: Any) -> set[Any]:
    view, other = (left, right) if type(left) in (KEYS, ITEMS_VIEW) else (right, left)
    if type(other) is set and len(view) <= len(other):
        return common(handle, other, view)
    if type(other) in (KEYS, ITEMS_VIEW) and len(other) > len(view):
        view, other = other, view
    return add_all(handle, set(), [item for (item,) in _found(handle, view, other)])


def _xor(handle: Handle, left: Any, right: Any) -> set[Any]:
    if type(left) is type(right) is ITEMS_VIEW:  # the items that they share need not be hashable
        unshared = [*_found(handle, left, right, False), *_found(handle, right, left, False)]
        return add_all(handle, set(), [item for (item,) in unshared])
    return toggle_all(handle, _members(handle, left), right)


def _members(handle: Handle, iterable: Any) -> set[Any]:
    return add_all(handle, set(), dict_of(iterable) if type(iterable) is KEYS else iterable)


_OPERATIONS: dict[str, Callable[..., set[Any]]] = {
    "and": _and,
    "xor": _xor,
    "or": lambda handle, left, right: add_all(handle, _members(handle, left), right),
    "sub": lambda handle, left, right: remove_all(handle, _members(handle, left), right),
}


def _declare_operation(kind: DeclaredType, name: str, apply: Callable[..., set[Any]]) -> None:
    kind.method(METERED, f"__{name}__", consumes=1)(lambda handle, self, other, /: apply(handle, self, other))
    kind.method(METERED, f"__r{name}__", consumes=1)(
        lambda handle, self, other, /: apply(handle, other, self)
    )


def _is_disjoint(handle: Handle, self: Any, other: Any, /) -> bool:
    if isinstance(other, _SET_LIKE) and len(other) > len(self):
        self, other = other, self
    return not any(_found(handle, self, other))


_declare("values", VALUES, ValueCursor, _has_value)
for _kind in (
    _declare("keys", KEYS, KeyCursor, _has_key),
    _declare("items", ITEMS_VIEW, ItemCursor, _has_item),
):
    _kind.define("__hash__", None)
    _kind.method(METERED, "isdisjoint", consumes=1)(_is_disjoint)
    for _name in ("eq", "ne", "lt", "le", "gt", "ge"):
        _kind.method(METERED, f"__{_name}__")(_comparison(_name))
    for _name, _apply in _OPERATIONS.items():
        _declare_operation(_kind, _name, _apply)
