"""The standard library's values that cross as themselves. Each is rebuilt from a few checked parts."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from operator import attrgetter
from typing import Any

from ..host.classes.recognize import full_name
from .wire import Made

_DAY = ("year", "month", "day")
_CLOCK = ("hour", "minute", "second", "microsecond", "tzinfo", "fold")
_ZONES = ("datetime.timezone", "zoneinfo.ZoneInfo")
_FRACTION_BITS = 1 << 17  # reducing a larger one would take the host a noticeable time

#: By a type's name: how to get the parts of a value.
_PARTS: dict[str, Callable[[Any], tuple[Any, ...]]] = {
    "bytearray": lambda value: (bytes(value),),
    "complex": attrgetter("real", "imag"),
    "memoryview": lambda value: (value.tobytes(), value.readonly, value.format, value.shape),
    "range": attrgetter("start", "stop", "step"),
    "datetime.date": attrgetter(*_DAY),
    "datetime.datetime": attrgetter(*_DAY, *_CLOCK),
    "datetime.time": attrgetter(*_CLOCK),
    "datetime.timedelta": attrgetter("days", "seconds", "microseconds"),
    "datetime.timezone": lambda value: value.__getinitargs__(),
    "decimal.Decimal": lambda value: (str(value),),
    "fractions.Fraction": attrgetter("numerator", "denominator"),
    "zoneinfo.ZoneInfo": lambda value: (value.key,),
}
#: The types of the parts, where the constructor would take others and make far more of them.
_EXACTLY = {
    "memoryview": [bytes, bool, str, tuple],
    "bytearray": [bytes],
    "decimal.Decimal": [str],
    "fractions.Fraction": [int, int],
}


def is_standard(kind: type) -> bool:
    return full_name(kind) in _PARTS


def reduce(value: Any) -> Made | None:
    """None unless the value is exactly of one of these types, and so is its time zone."""
    name = full_name(type(value))
    if name not in _PARTS or (name == "zoneinfo.ZoneInfo" and type(value.key) is not str):
        return None
    zone = getattr(value, "tzinfo", None)
    if zone is not None and not (full_name(type(zone)) in _ZONES and reduce(zone)):
        return None
    parts = _PARTS[name](value)
    if name == "fractions.Fraction" and min(part.bit_length() for part in parts) > _FRACTION_BITS:
        raise ValueError("a fraction this large cannot enter or leave a worker")
    return Made("standard", (name, *parts))


def make(name: str, *parts: Any) -> Any:
    if type(name) is not str or name not in _PARTS:
        raise ValueError("no such standard type")
    if name in _EXACTLY and [*map(type, parts)] != _EXACTLY[name]:
        raise TypeError(f"these are not the parts of a {name}")
    if name == "memoryview":
        return _view(*parts)
    module, _, title = name.rpartition(".")
    kind = getattr(import_module(module or "builtins"), title)
    if title == "Fraction" and min(part.bit_length() for part in parts) > _FRACTION_BITS:
        raise ValueError("a fraction is too large")
    try:
        return kind(*parts[:-1], fold=parts[-1]) if title in ("datetime", "time") else kind(*parts)
    except OSError as error:  # a zone's key may name a folder
        raise ValueError(error.strerror) from error


def _view(data: bytes, readonly: bool, format: Any, shape: tuple[int, ...]) -> Any:
    view = memoryview(data if readonly else bytearray(data))
    return view.cast(format, shape) if data else view
