"""Time zones. A script's values hold only the standard library's own, so none runs the host's code."""

from __future__ import annotations

import sys
from datetime import datetime, time, timedelta, timezone, tzinfo
from typing import Any

from guvm.plugin import holds_signals

_MICROSECOND = timedelta(microseconds=1)


def zone_of(value: datetime | time) -> tzinfo | None:
    """The value's own zone if that is a named `ZoneInfo`; for any other, its offset from UTC."""
    zone: Any = value.tzinfo
    if zone is None or type(zone) is timezone:
        return value.tzinfo
    if type(zone) is getattr(sys.modules.get("zoneinfo"), "ZoneInfo", None) and zone.key:
        return value.tzinfo
    offset = value.utcoffset()
    return None if offset is None else timezone(offset)


@holds_signals
def named(name: str) -> tzinfo:
    """The zone of the IANA database with this name, or `ValueError`."""
    if name == "UTC":
        return timezone(timedelta())
    from zoneinfo import ZoneInfo

    try:
        if (
            len(name) <= 64
            and name.replace("/", "").replace("_", "").replace("-", "").replace("+", "").isalnum()
        ):
            return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        pass
    raise ValueError(f"there is no time zone named {name[:64]!r}")


def encode(zone: Any) -> str | int | None:
    if zone is None:
        return None
    found: str | int = zone.utcoffset(None) // _MICROSECOND if type(zone) is timezone else zone.key
    return found


def decode(data: object) -> tzinfo | None:
    if data is None:
        return None
    if type(data) is str:
        return named(data)
    if type(data) is not int:
        raise TypeError("expected a time zone's name or offset")
    return timezone(timedelta(microseconds=data))
