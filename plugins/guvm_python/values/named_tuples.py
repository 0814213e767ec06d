"""Named tuples as values: those of a script's classes, and those that the host or a module hands over."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from types import MappingProxyType
from typing import Any

from guvm.plugin import Bound, FastPath, Handle

from ..objects.costs import FREE, METERED, pay_items
from ..objects.domains import call_instance
from ..objects.fields import flat, paired
from ..objects.model import Class, Classed, Instance, Type, as_type
from ..objects.printing import container, repr_of
from ..objects.protocols import items_of
from ..objects.records import require
from ..objects.types import BUILTINS, TUPLE
from .parameters import Parameters


class NamedTupleValue(Classed, tuple[Any, ...]):
    """A script's class has the names, as `<parameters>`. With no class of its own, its `fields` have them."""

    fields: Any = MappingProxyType({})  # most can have no attributes, and so need no dict


class KeyedNamedTupleValue(NamedTupleValue):
    """Its class defines `__eq__` or `__hash__`, which dicts and sets must ask as they ask an instance's."""

    hashed = 0
    __hash__, __eq__ = Instance.__hash__, Instance.__eq__


NAMED_TUPLE = BUILTINS.type(
    "named_tuple", NamedTupleValue, KeyedNamedTupleValue, bases=[TUPLE], visible=False
)
NAMED_TUPLE.subclassable = True


def new_named_tuple(cls: Type, items: Iterable[Any], kind: Any = NamedTupleValue) -> NamedTupleValue:
    made: NamedTupleValue = kind(items)
    made.cls = cls
    return made


def named_tuple(title: str, names: Iterable[str], items: Iterable[Any]) -> NamedTupleValue:
    """One that needs no class, and so no context."""
    made = new_named_tuple(NAMED_TUPLE, items)
    made.fields = dict(zip(names := tuple(names), made, strict=False)) | {"_fields": names, "<title>": title}
    return made


def _from_host(original: Any, items: list[Any]) -> Any:
    names = type(original)._fields
    if type(names) is not tuple or not all(type(n) is str and n.isidentifier() for n in names):
        return tuple(items)
    return named_tuple(str.__str__(type(original).__name__), names, items)


def _names(self: NamedTupleValue) -> tuple[str, ...]:
    parameters = self.cls.lookup.get("<parameters>")
    if type(parameters) is Parameters:
        return parameters.positional
    names = self.fields.get("_fields")
    return names if type(names) is tuple and all(type(name) is str for name in names) else ()


def _title(self: NamedTupleValue) -> str:
    title = self.fields.get("<title>")
    return title if type(title) is str else self.cls.name


def _pieces(self: NamedTupleValue) -> Iterator[Any]:
    yield f"{_title(self)}("
    for index, (name, item) in enumerate(zip(_names(self), self, strict=False)):
        yield from (f", {name}=" if index else f"{name}=", (item,))
    yield ")"


container(NAMED_TUPLE, _pieces, "...")


def _of_class(cls: Any, items: Iterable[Any]) -> NamedTupleValue:
    keyed = "__eq__" in require(cls, Class).methods or "__hash__" in cls.methods
    made = new_named_tuple(cls, items, KeyedNamedTupleValue if keyed else NamedTupleValue)
    if NAMED_TUPLE not in cls.mro:
        raise TypeError("expected the class of a named tuple")
    if "<parameters>" not in cls.attributes:
        made.fields = {}
    return made


_CONSTRUCT = [
    FastPath(
        (Class, *[object] * count),
        f"new(a, ({''.join(f'{name}, ' for name in 'bcdefghi'[:count])}))",
        NamedTupleValue,
        guard=f'a.attributes["<parameters>"].count == {count} and special.isdisjoint(a.methods)',
        partial=True,
        names={"new": new_named_tuple, "special": frozenset({"__init__", "__eq__", "__hash__"})},
    )
    for count in range(1, 9)
]


@BUILTINS.hidden(METERED, fast=_CONSTRUCT)
def construct_named_tuple(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
    parameters = require(require(cls, Class).lookup.get("<parameters>"), Parameters)
    given, items = parameters.bind(handle, arguments, keywords), list(arguments)
    if len(items) < parameters.count:
        defaults = require(cls.lookup.get("<defaults>"), tuple)
        for index in range(len(items) - parameters.count, 0):
            name = parameters.positional[index]
            items.append(given[name] if name in given else defaults[index])
    made = _of_class(cls, items)
    if "__init__" in cls.methods:
        return handle.tail_call(handle.builtin("python.initialize"), made, arguments, keywords)
    return made


NAMED_TUPLE.define("<construct>", construct_named_tuple)


@NAMED_TUPLE.class_method(METERED, "_make", consumes=1)
def _make(handle: Handle, cls: Any, iterable: Any) -> NamedTupleValue:
    count = require(require(cls, Class).lookup.get("<parameters>"), Parameters).count
    items = items_of(handle, iterable)
    if len(items) != count:
        raise TypeError(f"Expected {count} arguments, got {len(items)}")
    return _of_class(cls, items)


@NAMED_TUPLE.method(METERED, "_asdict", calls=False)
def _asdict(handle: Handle, self: NamedTupleValue, /) -> dict[str, Any]:
    pay_items(handle, 8 * len(self))
    return dict(zip(_names(self), self, strict=False))


@NAMED_TUPLE.method(METERED, "_replace")
def _replace(handle: Handle, self: NamedTupleValue, /, **changes: Any) -> NamedTupleValue:
    pay_items(handle, 8 * len(self))
    names = _names(self)
    items = list(map(changes.pop, names, self))
    if changes:
        kind = ValueError if sys.version_info < (3, 13) else TypeError
        raise kind(f"Got unexpected field names: {repr_of(handle, list(changes))}")
    return named_tuple(_title(self), names, items) if self.cls is NAMED_TUPLE else _of_class(self.cls, items)


@BUILTINS.hidden(FREE, calls=False)
def named_item(handle: Handle, index: Any, instance: Any) -> Any:
    """Bound to an index, this is the getter of a field."""
    return require(instance, tuple, NamedTupleValue, KeyedNamedTupleValue)[require(index, int)]


@BUILTINS.hidden(FREE, calls=False)
def set_named_item(handle: Handle, instance: Any, value: Any) -> None:
    raise AttributeError("can't set attribute")


def _decode(hashed: Any, cls: Any, *items: Any) -> NamedTupleValue:
    kind = as_type(cls)
    if kind is None or NAMED_TUPLE not in kind.mro:
        raise ValueError("that is no class for a named tuple")
    if hashed is None:
        return new_named_tuple(kind, items)
    made = KeyedNamedTupleValue(items)
    made.cls = kind
    made.hashed = hash(require(hashed, int)) if hashed.bit_length() > 64 else hashed
    return made


def _fill(handle: Handle, self: NamedTupleValue, values: list[Any]) -> None:
    self.fields = paired(values)


_SUBJECT = (NamedTupleValue, str)
NAMED_TUPLE.describe(
    needs=lambda self: (self.cls.value, *self),
    contents=lambda self: flat(self.fields),
    fill=_fill,
    encode=lambda self: getattr(self, "hashed", None),
    decode=_decode,
    size=lambda self: 200 + 8 * len(self) + 40 * len(self.fields),
    call=call_instance,
    to_host=tuple,
    from_named_tuple=_from_host,
    fast={
        "attribute": [
            FastPath(
                _SUBJECT,
                "a[a.cls.lookup[b].fget.receiver]",
                guard="a.cls.lookup[b].fget.function is item",
                partial=True,
                names={"item": named_item},
            ),
            FastPath(
                _SUBJECT,
                "Bound(a.cls.methods[b], a)",
                Bound,
                guard="b not in a.fields",
                partial=True,
                names={"Bound": Bound},
            ),
            FastPath(_SUBJECT, "a.fields[b]", partial=True),
        ],
        "index": [
            FastPath((NamedTupleValue, int), "a[b]", guard='"__getitem__" not in a.cls.methods', partial=True)
        ],
    },
)
