"""Where a value keeps its attributes.

They are its fields, and so are its slots. An `Instance` keeps them by its shape, until its `fields` are read
as a dict; any other value always has such a dict. No script ever holds it. Once a script asks for `__dict__`,
the ordinary attributes move to a dict of their own, which is kept as the field of that name.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import Any, TypeGuard

from .model import MISSING, Accessor, Class, Classed, Instance, Type, type_of

DICT = "__dict__"


def fields_of(value: Any, kind: Type) -> dict[str, Any] | None:
    """`None` for a value that has nowhere to keep attributes. An instance is slower from then on."""
    if isinstance(value, Classed):
        return value.fields
    return kind.own_attributes(value) if kind.own_attributes else None


def is_shaped(value: Any) -> TypeGuard[Instance]:
    return type(value) is Instance and not value.shape.loose


def seen_fields(value: Any, kind: Type) -> dict[str, Any]:
    """For reading only."""
    return dict(value.field_items()) if is_shaped(value) else fields_of(value, kind) or {}


def own_attribute(value: Any, kind: Type, name: str) -> Any:
    """An ordinary attribute, or `MISSING`."""
    if type(value) is Instance and not value.shape.loose:
        return value.get_field(name, MISSING)
    fields = fields_of(value, kind)
    return read_field(fields, name) if fields else MISSING


def set_fields(instance: Instance, cls: Type, fields: dict[str, Any]) -> None:
    """Replace them all, for an instance that is of this class from now on."""
    if type(instance) is Instance and type(cls) is Class and DICT not in fields and len(fields) < 64:
        instance.reshape(cls.shapes, fields.items())
    else:
        instance.fields = fields


def read_field(fields: dict[str, Any], name: str) -> Any:
    """An ordinary attribute, or `MISSING`."""
    return dict.get(fields.get(DICT, fields), name, MISSING)


def write_field(fields: dict[str, Any], name: str, value: Any) -> bool:
    """Set an ordinary attribute, or with `MISSING` delete it. False if there was none to delete."""
    return write_slot(fields.get(DICT, fields), name, value)


def write_slot(fields: dict[str, Any], name: str, value: Any) -> bool:
    if value is MISSING:
        return dict.pop(fields, name, MISSING) is not MISSING
    dict.__setitem__(fields, name, value)
    return True


def dict_of(fields: dict[str, Any], kind: Type) -> Any:
    """What `__dict__` gives."""
    if DICT not in fields:
        ordinary = [name for name in fields if not isinstance(kind.lookup.get(name), Accessor)]
        fields[DICT] = {name: fields.pop(name) for name in ordinary}
    return fields[DICT]


def all_fields(value: Any) -> dict[Any, Any]:
    """Its slots and its ordinary attributes together. The caller must not change the result."""
    fields = seen_fields(value, type_of(value))
    if DICT not in fields:
        return fields
    return {name: field for name, field in fields.items() if name != DICT} | dict.copy(fields[DICT])


def flat(fields: dict[str, Any]) -> Iterator[Any]:
    """Names and values by turns, for `Domain.contents`."""
    return chain.from_iterable(fields.items())


def paired(values: list[Any]) -> dict[str, Any]:
    """The reverse of `flat`, for untrusted values."""
    if not all(type(name) is str for name in values[::2]):
        raise ValueError("an attribute's name must be text")
    return dict(zip(values[::2], values[1::2], strict=True))


def restored_fields(values: list[Any]) -> dict[str, Any]:
    fields = paired(values)
    if not isinstance(fields.get(DICT, fields), dict):
        raise ValueError("`__dict__` must be a dict")
    return fields
