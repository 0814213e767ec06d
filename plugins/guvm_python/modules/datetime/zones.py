"""`ZoneInfo`, which the module `zoneinfo` offers. The rules are those of the host's time zone database."""

from __future__ import annotations

import re
from datetime import datetime
from functools import cache
from typing import Any

from guvm.plugin import Handle, holds_signals

from ...objects.costs import FREE, METERED
from ...objects.errors import failure, new_exception
from ...objects.model import type_name
from .subclasses import Lowering, zone_of
from .values import TABLE, ZONE, Zone, zone

#: The database also has files in lower case, and `localtime` among them would tell where the host is.
_KEY = re.compile(r"[A-Z][A-Za-z0-9_+-]{0,30}(/[A-Z][A-Za-z0-9_+-]{0,30}){0,2}")

_NOT_FOUND = TABLE.exception("ZoneInfoNotFoundError", KeyError)
_NOT_FOUND.visible = False
ZONE.module = _NOT_FOUND.module = "zoneinfo"


@ZONE.construct(METERED, calls=False)
def _zone_info(handle: Handle, key: Any) -> Zone:
    if not isinstance(key, str):
        raise TypeError(f"expected str, bytes or os.PathLike object, not {type_name(key)}")
    handle.charge(20)
    key = str.__getitem__(key, slice(200))
    if _KEY.fullmatch(key) and key.lower() != "localtime":
        try:
            return zone(key)
        except (KeyError, OSError, ValueError):
            handle.charge(500)
    raise failure(new_exception(_NOT_FOUND, f"No time zone found with key {key}"))


ZONE.getter(FREE, "key", calls=False)(lambda handle, self: str(self))
ZONE.method(FREE, "__reduce__", calls=False)(lambda handle, self, /: (ZONE.value, (str(self),)))
ZONE.class_method(FREE, "no_cache")(lambda handle, cls, key: handle.tail_call(ZONE.value, key))
ZONE.class_method(FREE, "clear_cache", calls=False)(lambda handle, cls, *, only_keys=None: None)


@ZONE.method(FREE, calls=False)
def fromutc(handle: Handle, self: Zone, moment: Any, /) -> datetime:
    if not isinstance(moment, datetime):
        raise TypeError("fromutc: argument must be a datetime")
    if zone_of(moment) is not self:
        raise ValueError("fromutc: dt.tzinfo is not self")
    local: datetime = self.fromutc(Lowering(handle).lower(moment))
    return local


@cache
@holds_signals
def _keys() -> list[str]:
    from zoneinfo import available_timezones

    return sorted(filter(_KEY.fullmatch, available_timezones()))


@TABLE.hidden(METERED, calls=False)
def zone_keys(handle: Handle) -> set[str]:
    handle.charge(100)
    handle.reserve(1 << 16)
    return set(_keys())
