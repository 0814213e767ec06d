"""What the host gets for an instance of a script's class, or for an exception."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from guvm.plugin import HostClass, Raised, TailCall, holds_signals

from ..objects.fields import all_fields
from ..objects.model import Classed, ExceptionValue, Instance, Type

_DATA = (type(None), int, float, complex, str, bytes, list, tuple, dict, set, frozenset)
_MOST_BITS = 1 << 16  # of a fraction that the host reduces, which takes quadratic time


def instance_data(instance: Instance) -> Any:
    """The fields; or for a member of an enum its value, and for a UUID or a path its text."""
    fields = all_fields(instance)
    if "_value_" in fields and "_member_map_" in instance.cls.lookup:
        return fields["_value_"]
    for kind in instance.cls.mro:
        if kind.module != "__main__" and (read := _STANDARD.get((kind.module.partition(".")[0], kind.name))):
            try:
                return read(fields)
            except (LookupError, TypeError, AttributeError):
                raise ValueError(f"this {kind.name} is not complete") from None
    return fields


def _uuid(fields: dict[str, Any]) -> str:
    if not 0 <= (number := int.__int__(fields["int"])) < 1 << 128:
        raise ValueError("this is no UUID")
    text = f"{number:032x}"
    return "-".join((text[:8], text[8:12], text[12:16], text[16:20], text[20:]))


def _path(flavour: str) -> Callable[[dict[str, Any]], str]:
    @holds_signals
    def read(fields: dict[str, Any]) -> str:
        import pathlib

        if type(text := fields.get("_str")) is str:
            return text
        parts = [
            *map(str.__str__, list.copy(fields["_parts"] if "_parts" in fields else fields["_raw_paths"]))
        ]
        if sum(map(len, parts)) + len(parts) > 1 << 16:
            raise ValueError("the path is too long")
        return str(getattr(pathlib, flavour)(*parts))

    return read


@holds_signals
def _new_fraction(numerator: int, denominator: int) -> Any:
    from fractions import Fraction

    if denominator <= 0:
        raise ValueError("this is no fraction")
    if min(numerator.bit_length(), denominator.bit_length()) <= _MOST_BITS:
        return Fraction(numerator, denominator)
    made: Any = object.__new__(Fraction)
    made._numerator, made._denominator = numerator, denominator
    return made


_STANDARD: dict[tuple[str, str], Callable[[dict[str, Any]], Any]] = {
    ("uuid", "UUID"): _uuid,
    ("pathlib", "PurePath"): _path("PurePosixPath"),
    ("pathlib", "PureWindowsPath"): _path("PureWindowsPath"),
    ("fractions", "Fraction"): lambda fields: TailCall(
        _new_fraction, [int.__int__(fields[name]) for name in ("_numerator", "_denominator")]
    ),
}


def exception_data(exception: ExceptionValue) -> Raised:
    """An attribute that is no data stays behind, so that the exception itself can leave."""
    classes = tuple(filter(None, map(_description, exception.cls.mro)))
    attributes = {
        name: value
        for name, value in all_fields(exception).items()
        if type(name) is str and name != "obj" and _is_data(value)
    }
    arguments = exception.args
    if any(each.name == "BaseExceptionGroup" for each in classes):  # A list would be filled too late.
        arguments = tuple(tuple(each) if type(each) is list else each for each in arguments)
    return Raised(classes, arguments, attributes, exception.text)


def _is_data(value: Any) -> bool:
    if isinstance(value, Classed) and hasattr(value.cls, "description"):
        return True
    return isinstance(value, _DATA) or type(value).__module__ in ("datetime", "decimal")


def _description(kind: Type) -> HostClass | None:
    found: HostClass | None = getattr(kind, "description", None)
    if found is None and kind.module.partition(".")[0] in sys.stdlib_module_names and kind.name != "object":
        return HostClass(kind.name, "exception", f"{kind.module}.{kind.qualified}")
    return found
