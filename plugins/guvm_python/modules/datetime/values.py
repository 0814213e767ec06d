"""The types of `datetime`, and how their values are saved and cross to and from the host."""

from __future__ import annotations

import sys
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from typing import Any

from guvm.plugin import holds_signals

from ...objects.natives import Table
from ...objects.records import require

TABLE = Table("datetime")

#: The longest name of a time zone, and the longest text that is read as a date.
MAX_TEXT = 1000


class Zone(tzinfo):
    """A `ZoneInfo` of the host's. Its own class is slow to import, so no domain can name that."""

    def __init__(self, rules: Any) -> None:
        self.rules = rules

    def utcoffset(self, moment: datetime | None) -> Any:
        return self.rules.utcoffset(moment)

    def dst(self, moment: datetime | None) -> Any:
        return self.rules.dst(moment)

    def tzname(self, moment: datetime | None) -> Any:
        return self.rules.tzname(moment)

    def fromutc(self, moment: datetime) -> datetime:
        local: datetime = self.rules.fromutc(moment.replace(tzinfo=self.rules))
        return local.replace(tzinfo=self)

    def __repr__(self) -> str:
        return f"zoneinfo.ZoneInfo(key={self.rules.key!r})"

    def __str__(self) -> str:
        return str(self.rules.key)


@cache
@holds_signals
def zone(key: str) -> Zone:
    """One for each key, since moments in the very same zone are subtracted as its clocks read."""
    from zoneinfo import ZoneInfo

    return Zone(ZoneInfo(key))


TIMEDELTA = TABLE.type("timedelta", timedelta)
DATE = TABLE.type("date", date)
DATETIME = TABLE.type("datetime", datetime, bases=[DATE])
TIME = TABLE.type("time", time)
TZINFO = TABLE.type("tzinfo")
TIMEZONE = TABLE.type("timezone", timezone, bases=[TZINFO])
ZONE = TABLE.type("ZoneInfo", Zone, bases=[TZINFO], visible=False)

DAY = ("year", "month", "day")
CLOCK = ("hour", "minute", "second", "microsecond")
SPAN = ("days", "seconds", "microseconds")


def _numbers(value: Any, names: tuple[str, ...]) -> list[int]:
    return [int(getattr(value, name)) for name in names]


def _integers(data: Any) -> list[Any]:
    return [require(number, int) for number in data]


def fixed_zone(offset: timedelta, name: Any) -> timezone:
    """A `timezone`, which has this name unless that is the one it would have anyway."""
    plain = timezone(timedelta(*_numbers(offset, SPAN)))
    if not isinstance(name, str) or name == plain.tzname(None):
        return plain
    return timezone(plain.utcoffset(None), str.__str__(name)[:MAX_TEXT])


def _host_zone(moment: Any) -> tzinfo | None:
    """The host's own classes could run any code, so all but `ZoneInfo` become their offset at that moment."""
    found, zones = moment.tzinfo, sys.modules.get("zoneinfo")
    if zones and type(found) is zones.ZoneInfo and type(found.key) is str:
        with suppress(KeyError, OSError, ValueError):
            return zone(found.key)
    offset = None if found is None else moment.utcoffset()
    if offset is None:
        return None
    try:
        return fixed_zone(offset, moment.tzname())
    except NotImplementedError:
        return fixed_zone(offset, None)


def _to_host(moment: Any) -> Any:
    return moment.replace(tzinfo=moment.tzinfo.rules) if type(moment.tzinfo) is Zone else moment


def _encode_zone(found: Any) -> Any:
    if found is None or type(found) is Zone:
        return found and found.rules.key
    offset, *name = found.__getinitargs__()
    return [_numbers(offset, SPAN), *name]


def _decode_zone(data: Any) -> Any:
    if data is None or type(data) is str:
        return data and zone(data[:MAX_TEXT])
    offset, *name = data
    return timezone(timedelta(*_integers(offset)), *(require(text, str)[:MAX_TEXT] for text in name))


def _describe_plain(kind: Any, cls: Any, names: tuple[str, ...]) -> None:
    kind.describe(
        show=repr,
        host_types=(cls,),
        from_host=lambda value: value if type(value) is cls else cls(*_numbers(value, names)),
        encode=lambda value: _numbers(value, names),
        decode=lambda data: cls(*_integers(data)),
    )


def _describe_zoned(kind: Any, cls: Any, names: tuple[str, ...]) -> None:
    def from_host(value: Any) -> Any:
        if type(value) is cls and (value.tzinfo is None or value.tzinfo is UTC):
            return value
        return cls(*_numbers(value, names), _host_zone(value), fold=int(value.fold))

    kind.describe(
        show=repr,
        host_types=(cls,),
        from_host=from_host,
        to_host=_to_host,
        encode=lambda value: [_numbers(value, names), _encode_zone(value.tzinfo), value.fold],
        decode=lambda data: cls(
            *_integers(data[0]), tzinfo=_decode_zone(data[1]), fold=require(data[2], int)
        ),
    )


_describe_plain(TIMEDELTA, timedelta, SPAN)
_describe_plain(DATE, date, DAY)
_describe_zoned(DATETIME, datetime, DAY + CLOCK)
_describe_zoned(TIME, time, CLOCK)
TIMEZONE.describe(
    show=repr,
    host_types=(timezone,),
    from_host=lambda value: fixed_zone(value.utcoffset(None), value.tzname(None)),
    encode=_encode_zone,
    decode=_decode_zone,
)
ZONE.describe(show=repr, to_host=lambda value: value.rules, encode=_encode_zone, decode=_decode_zone)
