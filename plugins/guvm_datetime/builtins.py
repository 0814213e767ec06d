"""Making dates, times and durations: from numbers, from text, and from the clock."""

from __future__ import annotations

from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from guvm.plugin import Builtin, Failure, Handle, builtin

from .values import calculate

_LONGEST = 64  # characters; no date is longer


@builtin(handle=True, takes=(int,) * 3)
def date_(handle: Handle, year: int, month: int, day: int) -> Any:
    return calculate(handle, date, year, month, day)


@builtin(handle=True, takes=(int,) * 4)
def time_(handle: Handle, hour: int, minute: int = 0, second: int = 0, microsecond: int = 0) -> Any:
    return calculate(handle, time, hour, minute, second, microsecond)


@builtin(handle=True, takes=(int,) * 7)
def datetime_(
    handle: Handle,
    year: int,
    month: int,
    day: int,
    hour: int = 0,
    minute: int = 0,
    second: int = 0,
    microsecond: int = 0,
) -> Any:
    return calculate(handle, datetime, year, month, day, hour, minute, second, microsecond)


def _duration(unit: str) -> Builtin[Any, Any, Any]:
    one = timedelta(**{unit: 1})
    return builtin(unit, handle=True, takes=(int,))(
        lambda handle, count: calculate(handle, one.__mul__, count)
    )


def _parser(kind: Any) -> Builtin[Any, Any, Any]:
    @builtin(f"parse_{kind.__name__}", takes=(str,))
    def parse(text: str) -> Any:
        try:
            return kind.fromisoformat(text if len(text) <= _LONGEST else "")
        except ValueError:
            raise Failure(f"{text[:_LONGEST]!r} is no {kind.__name__} in ISO 8601 form") from None

    return parse


@builtin(handle=True)
def now(handle: Handle) -> datetime:
    return handle.now().astimezone(UTC)


@builtin(handle=True)
def today(handle: Handle) -> date:
    return handle.now().date()


BUILTINS = [
    date_,
    time_,
    datetime_,
    *map(_duration, ("weeks", "days", "hours", "minutes", "seconds")),
    *map(_parser, (date, time, datetime)),
    now,
    today,
]
