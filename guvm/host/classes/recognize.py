"""Recognizing the types of well-known libraries. None is imported: if it is not loaded, it has no values."""

from __future__ import annotations

import sys
from collections.abc import Callable
from operator import attrgetter
from typing import Any

_SCALARS: dict[type, Callable[[Any], Any]] = {
    str: str.__str__,
    int: int.__int__,
    float: float.__float__,
    bytes: bytes.__bytes__,
}
#: By module and name: the types whose values stand for their text, as they do in JSON.
_AS_TEXT = (
    ("uuid", "UUID"),
    ("pathlib", "PurePath"),
    ("ipaddress", "_IPAddressBase"),
    ("pydantic.networks", "_BaseUrl"),
    ("pydantic.networks", "_BaseMultiHostUrl"),
    ("pydantic.networks", "NameEmail"),
    ("pydantic_core", "Url"),
    ("pydantic_core", "MultiHostUrl"),
)


def full_name(kind: type) -> str:
    """The type's name as one would import it."""
    return kind.__qualname__ if kind.__module__ == "builtins" else f"{kind.__module__}.{kind.__qualname__}"


def inherits(kind: type, module: str, name: str) -> bool:
    base = getattr(sys.modules.get(module), name, None)
    return isinstance(base, type) and issubclass(kind, base)


def simplifier(kind: type) -> Callable[[Any], Any] | None:
    """For a type whose values stand for simpler ones, such as an enum: how to get the simpler value."""
    if inherits(kind, "enum", "Enum"):
        return attrgetter("value")
    if inherits(kind, "numpy", "generic"):
        return _numpy_item
    if is_root_model(kind):
        return attrgetter("root")
    if is_secret(kind) or any(inherits(kind, *each) for each in _AS_TEXT):
        return str
    if inherits(kind, "pandas", "Timestamp") or inherits(kind, "pandas", "Timedelta"):
        return _pandas_item
    if full_name(kind).endswith(".NaTType") and kind.__module__.startswith("pandas"):
        return lambda _: None
    if kind is bool or kind in _SCALARS:  # a bool is no integer
        return None
    return next((plain for base, plain in _SCALARS.items() if issubclass(kind, base)), None)


def is_root_model(kind: type) -> bool:
    return inherits(kind, "pydantic.root_model", "RootModel")


def is_secret(kind: type) -> bool:
    """Its text is stars."""
    return inherits(kind, "pydantic.types", "_SecretBase")


def _pandas_item(value: Any) -> Any:
    is_time = hasattr(value, "to_pydatetime")
    if value.nanosecond if is_time else value.nanoseconds:
        raise ValueError(
            f"no Python value holds the nanoseconds of this {type(value).__name__}; round it first"
        )
    return value.to_pydatetime() if is_time else value.to_pytimedelta()


def _numpy_item(value: Any) -> Any:
    item = value.item()
    if value.dtype.kind in "mM" and type(item) is int:  # in a unit that Python's own types lack
        coarse = value.astype(f"{value.dtype.kind}8[us]") if "s]" in value.dtype.str else None
        item = coarse.item() if coarse is not None and coarse == value else value
    if type(item) is type(value) or (value.dtype.kind in "mM" and type(item) is int):
        raise ValueError(f"no Python scalar holds this {full_name(type(value))} exactly")
    return item
