"""`defaultdict` and `OrderedDict`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from types import NoneType
from typing import Any

from guvm.plugin import FastPath, Handle

from ...builtins.objects import is_callable
from ...objects import types
from ...objects.costs import FREE, METERED, SCANNED, pay_items
from ...objects.mappings import DefaultDict, OrderedDict
from ...objects.model import MISSING, Classed, type_name, type_of
from ...objects.natives import DeclaredType
from ...objects.printing import container
from ...objects.protocols import truth
from ...values.comparing import Pairs, declare_equality, in_order
from ...values.containers import dict_contents, fill_dict, lasting_items, listed, paired
from ...values.dicts import dict_pairs, merge, update_from
from ...values.keys import check_key, store, stored_key
from .table import TABLE


def _script(handle: Handle, name: str, *arguments: Any) -> Any:
    return handle.tail_call(handle.builtin(f"python.collections.{name}"), *arguments)


def _declare_copies(kind: DeclaredType, empty: Callable[[Any], Any], leading: Callable[[Any], Any]) -> None:
    """The methods that make another of its kind.

    `empty(self)` gives one with no items, and `leading(self)` a subclass's arguments before the items.
    """

    def joined(handle: Handle, self: Any, first: Any, second: Any) -> Any:
        if not (isinstance(first, dict) and isinstance(second, dict)):
            return NotImplemented
        if isinstance(self, Classed):
            return _script(handle, "joined", type_of(self).value, leading(self), first, second)
        return merge(handle, merge(handle, empty(self), first), second)

    kind.method(METERED, "__or__")(lambda handle, self, other, /: joined(handle, self, self, other))
    kind.method(METERED, "__ror__")(lambda handle, self, other, /: joined(handle, self, other, self))
    for name in ("copy", "__copy__") if kind is DEFAULT_DICT else ("copy",):
        kind.method(METERED, name)(lambda handle, self, /: joined(handle, self, self, {}))


# defaultdict

DEFAULT_DICT = TABLE.type("defaultdict", DefaultDict, bases=[types.DICT])

#: By the `id` of a built-in type, as scripts hold it.
_MAKERS = {
    id(kind.value): kind.python_types[0]
    for kind in (types.LIST, types.INT, types.SET, types.DICT, types.FLOAT, types.STR, types.BOOL)
}


def set_factory(table: DefaultDict, factory: Any) -> DefaultDict:
    table.factory, table.make = factory, _MAKERS.get(id(factory))
    return table


@DEFAULT_DICT.construct(METERED)
def _default_dict(handle: Handle, factory: Any = None, source: Any = MISSING, /, **keywords: Any) -> Any:
    return update_from(handle, table := _start(handle, DefaultDict(), factory), source, keywords, table)


@DEFAULT_DICT.method(METERED)
def __init__(
    handle: Handle, self: Any, factory: Any = None, source: Any = MISSING, /, **keywords: Any
) -> Any:
    return update_from(handle, _start(handle, self, factory), source, keywords, None)


def _start(handle: Handle, table: DefaultDict, factory: Any) -> DefaultDict:
    if factory is not None and not is_callable(handle, factory):
        raise TypeError("first argument must be callable or None")
    return set_factory(table, factory)


DEFAULT_DICT.allow_subclasses(blank=lambda: set_factory(DefaultDict(), None))


@DEFAULT_DICT.method(METERED)
def __missing__(handle: Handle, self: DefaultDict, key: Any, /) -> Any:
    if self.make is not None and type(self) is DefaultDict:
        store(handle, self, key, value := self.make())
        return value
    if self.factory is None:
        raise KeyError(key)
    return _script(handle, "make_default", self, key, self.factory)


DEFAULT_DICT.getter(FREE, "default_factory", calls=False)(lambda handle, self: self.factory)


@DEFAULT_DICT.setter(FREE, "default_factory")
def _set_default_factory(handle: Handle, self: DefaultDict, factory: Any) -> None:
    set_factory(self, factory)


def _default_pieces(self: DefaultDict) -> Iterator[Any]:
    yield from (f"{type_name(self)}(", (self.factory,))
    yield from paired(", {", lasting_items(self), "})")


def _fill_default(handle: Handle, self: DefaultDict, contents: list[Any]) -> None:
    fill_dict(handle, set_factory(self, contents[0]), contents[1:])


_declare_copies(
    DEFAULT_DICT, lambda self: set_factory(DefaultDict(), self.factory), lambda self: (self.factory,)
)
container(DEFAULT_DICT, _default_pieces, "defaultdict(..., {...})")
DEFAULT_DICT.describe(
    to_host=dict,
    contents=lambda self: [self.factory, *self, *self.values()],
    fill=_fill_default,
    encode=lambda _: None,
    decode=lambda _: set_factory(DefaultDict(), None),
)

# OrderedDict

ORDERED_DICT = TABLE.type("OrderedDict", OrderedDict, bases=[types.DICT])


@ORDERED_DICT.construct(METERED)
def _ordered_dict(handle: Handle, source: Any = MISSING, /, **keywords: Any) -> Any:
    return _update(handle, table := OrderedDict(), source, keywords, table)


def _update(handle: Handle, self: OrderedDict, source: Any, keywords: dict[str, Any], result: Any) -> Any:
    if type(self) is OrderedDict and not isinstance(source, Classed):
        return update_from(handle, self, source, keywords, result)
    return _script(handle, "update_ordered", self, () if source is MISSING else (source,), keywords, result)


@ORDERED_DICT.method(METERED)
def update(handle: Handle, self: OrderedDict, source: Any = MISSING, /, **keywords: Any) -> Any:
    return _update(handle, self, source, keywords, None)


ORDERED_DICT.define("__init__", update)
ORDERED_DICT.method(METERED, "__ior__")(lambda handle, self, other, /: _update(handle, self, other, {}, self))
ORDERED_DICT.allow_subclasses(blank=OrderedDict)


# The table's own key is kept, and only a string is sure to be as good.
_MOVE = FastPath(
    (OrderedDict, str), "None", NoneType, guard=f"len(b) < {SCANNED} and b in a", effect="a[b] = a.pop(b)"
)


@ORDERED_DICT.method(METERED, fast=[_MOVE])
def move_to_end(handle: Handle, self: OrderedDict, /, key: Any, last: Any = True) -> None:
    last = truth(handle, last)
    if not self:
        raise KeyError(key)
    check_key(handle, key)
    value = self[key]
    key = key if type(key) is str else stored_key(self, key)
    if last:
        del self[key]
        self[key] = value
    else:
        rebuilt = merge(handle, {key: value}, self)
        self.clear()
        self.update(rebuilt)


@ORDERED_DICT.method(METERED)
def popitem(handle: Handle, self: OrderedDict, /, last: Any = True) -> tuple[Any, Any]:
    last = truth(handle, last)
    if not self:
        raise KeyError("dictionary is empty")
    if last:
        return self.popitem()
    handle.charge(0)  # it passes the places of those that were taken before
    check_key(handle, key := next(iter(self)))
    return key, self.pop(key)


@ORDERED_DICT.method(METERED)
def pop(handle: Handle, self: OrderedDict, /, key: Any, default: Any = MISSING) -> Any:
    check_key(handle, key)
    return self.pop(key) if key in self or default is MISSING else default


@ORDERED_DICT.method(METERED)
def setdefault(handle: Handle, self: OrderedDict, /, key: Any, default: Any = None) -> Any:
    if type(self) is not OrderedDict:
        return _script(handle, "set_ordered_default", self, key, default)
    return types.DICT.lookup["setdefault"].function(handle, self, key, default)


def _ordered_pairs(handle: Handle, left: OrderedDict, right: dict[Any, Any]) -> Pairs:
    yield from dict_pairs(handle, left, right)
    if isinstance(right, OrderedDict):
        pay_items(handle, 2 * len(left))
        yield from in_order(handle, list(left), list(right))


def _ordered_pieces(self: OrderedDict) -> Any:
    if not self:
        return (f"{type_name(self)}()",)
    if sys.version_info >= (3, 12):
        return paired(type_name(self) + "({", lasting_items(self), "})")
    return listed(type_name(self) + "([", lasting_items(self), "])")


declare_equality(ORDERED_DICT, dict, _ordered_pairs)
_declare_copies(ORDERED_DICT, lambda self: OrderedDict(), lambda self: ())
container(ORDERED_DICT, _ordered_pieces, "...")
ORDERED_DICT.describe(
    to_host=dict,
    contents=dict_contents,
    fill=fill_dict,
    encode=lambda _: None,
    decode=lambda _: OrderedDict(),
)
