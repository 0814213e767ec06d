"""The methods that a dataclass gains. No source is written for them: they read tables on the class."""

from __future__ import annotations

from typing import Any

from guvm.plugin import FastPath, Handle

from ...objects.costs import METERED, SCANNED
from ...objects.light import are_light
from ...objects.model import METHOD, Class, Classed, Instance, type_of
from ...objects.protocols import perform
from ...objects.records import Record, record_type, require, require_names
from ...objects.types import DICT, LIST, SET, TUPLE
from ...values.parameters import Parameters
from .fields import ABSENT, TABLE, Field

TABLE.exception("FrozenInstanceError", AttributeError)

_EMPTY = {id(LIST.value): list, id(DICT.value): dict, id(SET.value): set}


class Plan(Record):
    """What one `__init__` does. `direct` is false if storing a field takes more than a dict's entry."""

    __slots__ = (
        *("count", "direct", "fields", "frozen", "names", "parameters", "post_init", "quick", "shapes"),
        *("stored", "template"),
    )
    parts = ("fields", "post_init", "frozen", "direct", "parameters")

    def __init__(
        self, fields: tuple[Field, ...], post_init: bool, frozen: bool, direct: bool, parameters: Any
    ):
        self.fields = tuple(require(each, Field) for each in require(fields, tuple))
        self.post_init, self.frozen, self.direct = post_init is True, frozen is True, direct is True
        self.parameters: Parameters = require(parameters, Parameters)
        #: The fields that it stores, in order.
        self.names = require_names(
            tuple(f.name for f in fields if f.role == "field" and (f.init or f.optional))
        )
        self.stored = frozenset(self.names)
        #: Whether the arguments are the fields, if all of them are given by position.
        self.quick = self.names == self.parameters.positional and len(self.names) == len(
            self.parameters.names
        )
        #: And how many those are, if that is all that there is to do; otherwise -1.
        self.count = len(self.names) if self.quick and self.direct and not self.post_init else -1
        #: The fields with their defaults, if an instance only needs its arguments stored over those.
        plain = all(f.role == "field" and f.default_factory is ABSENT for f in fields) and len(fields) < 16
        self.template = None
        if plain and self.direct and not self.post_init:
            self.template = {f.name: f.default for f in fields if f.name in self.stored}
        #: The number of positional arguments, and the keywords, of some calls that have been found right.
        self.shapes: set[tuple[Any, ...]] = set()


record_type(TABLE, "plan", Plan, visible=False, size=lambda self: 400 + 60 * len(self.fields))

_COMPLETE = TABLE.script("""
def complete(self, values, factories, frozen, passed):
    for name in values:
        value = values[name]() if name in factories else values[name]
        object.__setattr__(self, name, value) if frozen else _set_attribute(self, name, value)
    if passed is None:
        return self
    self.__post_init__(*passed) if passed else self.__post_init__()
    return self
""")


@TABLE.hidden(METERED)
def initialize(handle: Handle, plan: Any, self: Any, arguments: Any, keywords: Any) -> Any:
    """Gives the instance."""
    if type(plan) is not Plan or type(arguments) is not tuple or type(keywords) is not dict:
        raise TypeError("expected a dataclass and its arguments")
    if len(plan.fields) >= 16:
        handle.charge(len(plan.fields) >> 2)
    given = plan.parameters.bind(handle, arguments, keywords)
    factories: set[str] = set()
    passed = []
    if plan.quick and len(arguments) == len(plan.names):
        values = given
    else:
        values = {}
        for field in plan.fields:
            name = field.name
            if field.role != "field":
                passed.append(given.get(name, field.default))
            elif name in given:
                values[name] = given[name]
            elif field.default is not ABSENT:
                values[name] = field.default
            elif id(field.default_factory) in _EMPTY:
                values[name] = _EMPTY[id(field.default_factory)]()
            elif field.default_factory is not ABSENT:
                values[name] = field.default_factory
                factories.add(name)
    if (
        plan.direct
        and not factories
        and isinstance(self, Instance)
        and plan.stored.isdisjoint(self.cls.properties)
    ):
        self.fields.update(values)
        if not plan.post_init:
            return self
        values = {}
    return handle.tail_call(
        _COMPLETE, self, values, factories, plan.frozen, passed if plan.post_init else None
    )


def _construct_path(count: int) -> FastPath:
    plan = 'a.lookup["<plan>"]'
    entries = ", ".join(f"{plan}.names[{index}]: {name}" for index, name in enumerate("bcdefghijk"[:count]))
    return FastPath(
        (Class, *[object] * count),
        f"Instance(a, {{{entries}}})",
        Instance,
        guard=f"{plan}.count == {count} and (not a.properties or {plan}.stored.isdisjoint(a.properties))",
        names={"Instance": Instance},
    )


@TABLE.hidden(METERED, fast=[_construct_path(count) for count in range(1, 11)])
def construct(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
    plan: Any = require(cls, Class).lookup.get("<plan>")
    shape = (len(arguments), *keywords)
    if (
        type(plan) is Plan
        and plan.template
        and shape in plan.shapes
        and plan.stored.isdisjoint(cls.properties)
    ):
        fields = plan.template | keywords
        fields.update(zip(plan.parameters.positional, arguments))  # noqa: B905 (a keyword would be slow)
        return Instance(cls, fields)
    made = initialize.function(handle, plan, Instance(cls, {}), arguments, keywords)
    if len(plan.shapes) < 16:
        plan.shapes.add(shape)
    return made


#: These two are closures, since one is called through `super()` and the other may recurse to any depth.
MAKE_INIT = TABLE.script("""
def make_init(plan):
    def __init__(self, /, *arguments, **keywords):
        _dataclasses.initialize(plan, self, arguments, keywords)
    return __init__
""")

MAKE_REPR = TABLE.script("""
def make_repr(names):
    showing = set()
    def __repr__(self):
        serial = object.__hash__(self)
        if serial in showing:
            return "..."
        showing.add(serial)
        try:
            shown = ", ".join([name + "=" + repr(_get_attribute(self, name)) for name in names])
        finally:
            showing.discard(serial)
        return f"{type(self).__qualname__}({shown})"
    return __repr__
""")


def _values(handle: Handle, self: Any, table: str) -> tuple[Any, ...]:
    names = self.cls.lookup.get(table) if isinstance(self, Classed) else None
    if type(names) is not tuple:
        raise TypeError("expected an instance of a dataclass")
    if len(names) >= 16:
        handle.charge(len(names) >> 3)
    fields, values = self.fields, []
    for name in names:  # quicker than a comprehension, for so few
        stored = type(name) is str and name in fields
        values.append(fields[name] if stored else perform(handle, "get_attribute", self, name))
    return tuple(values)


def _deciding(self: Any, other: Any, table: str) -> tuple[Any, Any] | None:
    """The first fields that differ, or two equal values; `None` unless numbers and words decide."""
    if type(self) is not Instance or type(other) is not Instance or self.cls is not other.cls:
        return None
    names = self.cls.lookup.get(table)
    if type(names) is not tuple or len(names) >= 16:
        return None
    for name in names:
        if type(name) is not str:
            return None
        ours: Any = self.fields.get(name)
        theirs = other.fields.get(name)
        kind = type(ours)
        if kind is not type(theirs):
            return None
        if not (
            ours.bit_length() <= 256 if kind is int else len(ours) < SCANNED if kind is str else kind is float
        ):
            return None
        if ours != theirs and ours is not theirs:
            return ours, theirs
    return 0, 0


_ALL_EQUAL = TABLE.script("""
def all_equal(ours, theirs):
    for index in range(len(ours)):
        if not (ours[index] is theirs[index] or ours[index] == theirs[index]):
            return False
    return True
""")


@TABLE.hidden(METERED, tag=METHOD)
def __eq__(handle: Handle, self: Any, other: Any, /) -> Any:
    if pair := _deciding(self, other, "<equated>"):
        return pair[0] == pair[1]
    if type_of(self) is not type_of(other):
        return NotImplemented
    ours, theirs = _values(handle, self, "<equated>"), _values(handle, other, "<equated>")
    return ours == theirs if are_light(ours + theirs, 0) else handle.tail_call(_ALL_EQUAL, ours, theirs)


def _comparison(operator: str) -> Any:
    method = getattr(tuple, f"__{operator}__")

    def compare(handle: Handle, self: Any, other: Any, /) -> Any:
        if pair := _deciding(self, other, "<ordered>"):
            return method(pair[:1], pair[1:])
        if type_of(self) is not type_of(other):
            return NotImplemented
        ours, theirs = _values(handle, self, "<ordered>"), _values(handle, other, "<ordered>")
        if are_light(ours + theirs, 0):
            return method(ours, theirs)
        return handle.tail_call(handle.builtin(f"python.{operator}"), ours, theirs)

    return TABLE.hidden(METERED, f"__{operator}__", tag=METHOD)(compare)


ORDERINGS = {f"__{operator}__": _comparison(operator) for operator in ("lt", "le", "gt", "ge")}


@TABLE.hidden(METERED, tag=METHOD)
def __hash__(handle: Handle, self: Any, /) -> Any:
    values = _values(handle, self, "<hashed>")
    for value in values:
        if type(value) is not int or value.bit_length() > 256:
            return TUPLE.lookup["__hash__"].function(handle, values)
    return hash(values)


SET_FROZEN = TABLE.script(
    """
def set_frozen(self, name, value):
    if _dataclasses.is_frozen(self, name):
        raise _dataclasses.FrozenInstanceError(f"cannot assign to field {name!r}")
    object.__setattr__(self, name, value)
""",
    tag=METHOD,
)

DELETE_FROZEN = TABLE.script(
    """
def delete_frozen(self, name):
    if _dataclasses.is_frozen(self, name):
        raise _dataclasses.FrozenInstanceError(f"cannot delete field {name!r}")
    _dataclasses.delete_field(self, name)
""",
    tag=METHOD,
)


@TABLE.hidden(METERED, calls=False)
def is_frozen(handle: Handle, self: Any, name: Any) -> bool:
    """A subclass that is no dataclass can have other attributes, which are not frozen."""
    kind = type_of(self)
    names = require(kind.lookup.get("<frozen>"), tuple)
    handle.charge(len(names) >> 3)
    return "<frozen>" in kind.attributes or require(name, str) in require_names(names)


@TABLE.hidden(METERED, calls=False)
def delete_field(handle: Handle, self: Any, name: Any) -> None:
    if require(self, Instance).fields.pop(require(name, str), ABSENT) is ABSENT:
        raise AttributeError(name)
