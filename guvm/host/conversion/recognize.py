"""Recognizing the types of well-known libraries. None is imported: if it is not loaded, it has no values."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

_SCALARS: dict[type, Callable[[Any], Any]] = {
    str: str.__str__,
    int: int.__int__,
    float: float.__float__,
    bytes: bytes.__bytes__,
}


def full_name(kind: type) -> str:
    """The type's name as one would import it."""
    return kind.__qualname__ if kind.__module__ == "builtins" else f"{kind.__module__}.{kind.__qualname__}"


def _inherits(kind: type, module: str, name: str) -> bool:
    base = getattr(sys.modules.get(module), name, None)
    return isinstance(base, type) and issubclass(kind, base)


def simplifier(kind: type) -> Callable[[Any], Any] | None:
    """For a type whose values stand for simpler ones, such as an enum: how to get the simpler value."""
    if _inherits(kind, "enum", "Enum"):
        return attrgetter("value")
    if _inherits(kind, "numpy", "generic"):
        return _numpy_item
    if _inherits(kind, "uuid", "UUID"):
        return str
    if kind is bool or kind in _SCALARS:  # a bool is no integer
        return None
    return next((plain for base, plain in _SCALARS.items() if issubclass(kind, base)), None)


def _numpy_item(value: Any) -> Any:
    item = value.item()
    if value.dtype.kind in "mM" and type(item) is int:  # in a unit that Python's own types lack
        coarse = value.astype(f"{value.dtype.kind}8[us]") if "s]" in value.dtype.str else None
        item = coarse.item() if coarse is not None and coarse == value else value
    if type(item) is type(value) or (value.dtype.kind in "mM" and type(item) is int):
        raise ValueError(f"no Python scalar holds this {full_name(type(value))} exactly")
    return item


def field_reader(kind: type) -> Callable[[Any], dict[str, Any]] | None:
    """For a dataclass or its like: how to read an instance's public fields into a new dict."""
    if hasattr(kind, "__dataclass_fields__"):
        from dataclasses import fields

        return _reader([field.name for field in fields(kind)])
    if hasattr(kind, "__attrs_attrs__"):
        return _reader([field.name for field in kind.__attrs_attrs__])
    if _inherits(kind, "pydantic.main", "BaseModel") or _inherits(kind, "pydantic.v1.main", "BaseModel"):
        return _model_reader(kind)
    return (lambda value: _public(vars(value))) if issubclass(kind, SimpleNamespace) else None


def _public(fields: dict[Any, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if type(name) is str and not name.startswith("_")}


def _reader(declared: list[str]) -> Callable[[Any], dict[str, Any]]:
    names = [name for name in declared if not name.startswith("_")]

    def read(value: Any) -> dict[str, Any]:
        fields = {}
        for name in names:
            try:  # noqa: SIM105 (`suppress` would take most of the time)
                fields[name] = getattr(value, name)
            except AttributeError:  # a field that was never set
                pass
        return fields

    return read


def _model_reader(kind: Any) -> Callable[[Any], dict[str, Any]]:
    if not hasattr(kind, "model_fields"):  # pydantic 1 keeps only fields there, declared or extra
        return lambda value: _public(vars(value))
    declared = _reader(list(kind.model_fields))
    if kind.model_config.get("extra") != "allow":
        return declared

    def read(value: Any) -> dict[str, Any]:
        fields = declared(value)
        with suppress(AttributeError):
            fields |= _public(value.model_extra)
        return fields

    return read
