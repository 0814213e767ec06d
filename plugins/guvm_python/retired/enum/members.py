"""The members of an enum, as values, and how its body declares them."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Bound, Domain, FastPath, Function, Handle

from ...objects.costs import FREE, METERED, pay_items
from ...objects.errors import left_out
from ...objects.fields import flat, paired
from ...objects.model import Class, Classed, Instance, NativeType, Property, as_type
from ...objects.natives import Table
from ...objects.records import Record, offer_attributes, record_type, require
from ...objects.tables import is_descriptor
from ...objects.types import BASE_EXCEPTION, FLOAT, INT, STR, TUPLE

TABLE = Table("enum")
ENUM = TABLE.type("Enum")


class IntMember(Classed, int):
    pass


class StrMember(Classed, str):
    pass


class FloatMember(Classed, float):
    pass


#: By the built-in type that an enum mixes in: the class of its members, and how one becomes a plain value.
_MIXED: dict[NativeType, tuple[Any, Any]] = {
    INT: (IntMember, int.__int__),
    STR: (StrMember, str.__str__),
    FLOAT: (FloatMember, float.__float__),
}


def _mixin(cls: Class) -> NativeType | None:
    return next((kind for kind in _MIXED if kind in cls.mro), None)


def _new(cls: Any, value: Any) -> Any:
    mixin = _mixin(require(cls, Class))
    if ENUM not in cls.mro or (mixin and type(value) is not mixin.python_types[0]):
        raise TypeError("expected an enum, and a value of its type")
    if mixin is None:
        return Instance(cls, {})
    member = _MIXED[mixin][0](value)
    member.cls, member.fields = cls, {}
    return member


def _fill(handle: Handle, member: Any, values: list[Any]) -> None:
    member.fields = paired(values)


def _domain(cls: type, plain: Any) -> Domain[Any]:
    subject, names = (cls, str), {"Bound": Bound}
    method = FastPath(
        subject, "Bound(a.cls.methods[b], a)", Bound, guard="b not in a.fields", partial=True, names=names
    )
    return Domain(
        cls.__name__,
        (cls,),
        show=lambda member: f"<{member.cls.title} member>",
        host_types=(),
        to_host=plain,
        needs=lambda member: (member.cls, plain(member)),
        contents=lambda member: flat(member.fields),
        fill=_fill,
        encode=lambda _: None,
        decode=lambda _, *parts: _new(*parts),
        fast={"attribute": [FastPath(subject, "a.fields[b]", partial=True), method]},
    )


TABLE.domains += [_domain(*each) for each in _MIXED.values()]


@TABLE.hidden(FREE, calls=False)
def data_type(handle: Handle, cls: Any) -> Any:
    """The built-in type that an enum mixes in, or `None`."""
    mixin = _mixin(require(cls, Class))
    if TUPLE in cls.mro or BASE_EXCEPTION in cls.mro:
        raise TypeError(left_out("enums that are tuples or exceptions"))
    return mixin and mixin.value


@TABLE.hidden(METERED, calls=False)
def new_member(handle: Handle, cls: Any, name: Any, value: Any) -> Any:
    pay_items(
        handle,
        len(value) >> 4 if type(value) is str else value.bit_length() >> 9 if type(value) is int else 0,
        64,
    )
    member = _new(cls, value)
    member.fields |= {"_name_": name, "_value_": value}
    return member


@TABLE.hidden(FREE, calls=False)
def publish(handle: Handle, member: Any) -> None:
    """Copy its name and its value to the fields where reading them is quickest."""
    if not isinstance(member, Classed):
        raise TypeError("expected a member of an enum")
    for name in ("name", "value"):
        found = member.cls.lookup.get(name)
        if found is ENUM.lookup[name] or type(found) not in (Property, Function):
            member.fields[name] = member.fields[f"_{name}_"]


class Auto(Record):
    """A value that is worked out once the body has run. With a `function`, it is that of the operands."""

    __slots__ = parts = ("function", "operands")

    def __init__(self, function: Any, operands: Any) -> None:
        self.function, self.operands = function, operands


AUTO = record_type(TABLE, "auto", Auto)
AUTO.construct(FREE, calls=False)(lambda handle: Auto(None, ()))
offer_attributes(AUTO, _function="function", _operands="operands")


def _deferred(operator: str, reflected: bool) -> Any:
    def defer(handle: Handle, self: Auto, other: Any, /) -> Auto:
        return Auto(handle.builtin(f"python.{operator}"), (other, self) if reflected else (self, other))

    return defer


# CPython gives `auto()` its value at once, so a later line of the body may calculate with it.
for _operator in ("or", "and", "xor", "add", "sub", "mul", "lshift"):
    AUTO.method(FREE, f"__{_operator}__")(_deferred(_operator, False))
    AUTO.method(FREE, f"__r{_operator}__")(_deferred(_operator, True))


def _wrapper(name: str) -> None:
    class Wrapper(Record):
        __slots__ = parts = ("value",)

        def __init__(self, value: Any) -> None:
            self.value = value

    kind = record_type(TABLE, name, Wrapper)
    kind.construct(FREE, calls=False)(lambda handle, value: Wrapper(value))
    offer_attributes(kind, "value")


_wrapper("member")
_wrapper("nonmember")


@TABLE.hidden(METERED, calls=False)
def declared(handle: Handle, cls: Any) -> list[tuple[str, Any]]:
    """The names and values in its body that may be members."""
    pay_items(handle, 64 * len(require(cls, Class).attributes))
    found = []
    for name, value in cls.attributes.items():
        reserved = name[:1] == "<" or name[:1] == name[-1:] == "_" != name.strip("_")[:1] != ""
        is_method = is_descriptor(value)
        is_inner = (
            type(value) is Class
            and value.qualified == f"{cls.qualified}.{name}"
            and sys.version_info >= (3, 13)
        )
        if not (reserved or is_method or is_inner or name.startswith(f"_{cls.name}__")):
            found.append((name, value))
    return found


@TABLE.hidden(FREE, calls=False)
def overrides(handle: Handle, cls: Any, name: Any) -> bool:
    """Whether the attribute comes from neither `object` nor the type that the enum mixes in."""
    kind = as_type(cls) or require(cls, Class)
    owner = next((base for base in kind.mro if require(name, str) in base.attributes), None)
    return owner is not None and (type(owner) is Class or ENUM in owner.mro)
