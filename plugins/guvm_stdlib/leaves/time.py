"""`time`, on the context's clock and in its zone."""

from __future__ import annotations

import math
import re
import time
from datetime import UTC, datetime, timedelta
from typing import Any

from attrs import evolve

from guvm.plugin import TASK_BUILTINS, Exports, Handle
from guvm_python.extend import FREE, METERED, Table, float_of, index_of, read_script

from .permissions import CLOCK, SLEEP, require
from .structures import structure

TABLE = Table("time", plugin="stdlib")
TABLE.scripts(__name__, "time_functions")
TABLE.entries["stdlib.time.wait"] = evolve(TASK_BUILTINS["sleep"], id="stdlib.time.wait"), METERED

_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
_NAP = 0.005
_NUMERIC = re.compile(r"%[-_0]?\d?[%CdDeFgGHIjklmMnRStTuUVwWyY]")


def _load(counts: Any) -> list[int]:
    if type(counts) is not list or [*map(type, counts)] not in ([], [int, int]):
        raise ValueError("expected two counts of microseconds")
    return [count % (1 << 62) for count in counts]


#: Once it has been read: the steady clock, and the time at which that last moved.
_STEADY = TABLE.state("steady", list, load=_load)


def _now(handle: Handle) -> int:
    """In microseconds. A library module that notes the time as it loads must load where that is denied."""
    if handle.denies(CLOCK) and not getattr(handle.imported().get("logging"), "ready", True):
        return 0
    require(handle, CLOCK)
    return (handle.now() - _EPOCH) // _MICROSECOND


def _steady(handle: Handle) -> int:
    """It starts near nought, so it tells nothing of the host, and it never goes back."""
    counts, now = handle.state(_STEADY), _now(handle)
    counts[:] = (counts[0] + max(now - counts[1], 0), max(now, counts[1])) if counts else (10**6, now)
    return int(counts[0])


def _offer_clock(name: str, read: Any) -> None:
    TABLE.function(FREE, name, calls=False)(lambda handle: read(handle) / 1e6)
    TABLE.function(FREE, f"{name}_ns", calls=False)(lambda handle: read(handle) * 1000)


_offer_clock("time", _now)
for _name in ("monotonic", "perf_counter", "process_time", "thread_time"):
    _offer_clock(_name, _steady)


@TABLE.function(METERED)
def sleep(handle: Handle, seconds: Any, /) -> Any:
    seconds = seconds if isinstance(seconds, float) else index_of(handle, seconds)
    if not (seconds := float_of(handle, seconds)) >= 0:
        raise ValueError("sleep length must be non-negative")
    if seconds > 9e9:
        raise OverflowError("timestamp out of range for platform time_t")
    require(handle, SLEEP)
    if counts := handle.state(_STEADY):  # The steady clock moves on even if the host's stands still.
        _steady(handle)
        counts[:] = (count + round(seconds * 1e6) for count in counts)
    if not seconds:
        return None
    # Waiting would give other tasks their turn, which this never does on CPython.
    has_tasks = "asyncio" in handle.imported()
    return handle.tail_call(handle.builtin(f"stdlib.time.{'block' if has_tasks else 'wait'}"), seconds)


@TABLE.hidden(METERED)
def nap(handle: Handle, seconds: Any) -> float:
    """Block for a moment of that time, and give what is left. The fuel lets an event loop have its turn."""
    seconds = float_of(handle, seconds)
    require(handle, SLEEP)
    handle.charge(1000)
    time.sleep(min(seconds, _NAP) if seconds > 0 else 0)
    return float(seconds - _NAP)


def _moment(handle: Handle, seconds: Any) -> datetime:
    if seconds is None:
        return _EPOCH + _now(handle) * _MICROSECOND
    seconds = (
        math.floor(float_of(handle, seconds)) if isinstance(seconds, float) else index_of(handle, seconds)
    )
    if not -62135510400 <= seconds < 253402214400:  # a day within the years 1 to 9999
        raise OverflowError("timestamp out of range for platform time_t")
    return _EPOCH + timedelta(seconds=seconds)


def _local(handle: Handle, moment: datetime) -> tuple[Any, ...]:
    zone = handle.zone()
    local = moment.astimezone(zone)
    summer = bool(local.dst()) if zone else time.localtime(max(moment.timestamp(), 0)).tm_isdst > 0
    offset = (local.utcoffset() or timedelta()) // timedelta(seconds=1)
    return (*local.timetuple()[:8], int(summer), str.__str__(local.tzname() or ""), offset)


@TABLE.function(METERED)
def gmtime(handle: Handle, seconds: Any = None, /) -> Any:
    handle.charge(3)
    return structure(handle, "struct_time", (*_moment(handle, seconds).timetuple()[:8], 0, "GMT", 0))


@TABLE.function(METERED)
def localtime(handle: Handle, seconds: Any = None, /) -> Any:
    handle.charge(6)
    return structure(handle, "struct_time", _local(handle, _moment(handle, seconds)))


@TABLE.hidden(METERED)
def seasons(handle: Handle) -> tuple[tuple[int, str], ...]:
    """The offset and the name of the zone in winter and in summer."""
    handle.charge(12)
    year = 2025 if handle.denies(CLOCK) else handle.now().year
    found = (_local(handle, datetime(year, month, 2, tzinfo=UTC)) for month in (1, 7))
    return tuple(sorted((each[10], each[9]) for each in found))


@TABLE.hidden(FREE)
def fields(handle: Handle, moment: Any) -> tuple[int, ...]:
    if not isinstance(moment, tuple):
        raise TypeError("Tuple or struct_time argument required")
    if tuple.__len__(moment) != 9:
        raise TypeError("illegal time tuple argument")
    numbers = tuple(index_of(handle, item) for item in tuple.__iter__(moment))
    if any(number.bit_length() > 31 for number in numbers):
        raise OverflowError("signed integer is greater than maximum")
    return numbers


@TABLE.function(METERED)
def mktime(handle: Handle, moment: Any, /) -> float:
    year, month, day, hour, minute, second, _, _, summer = fields.function(handle, moment)
    handle.charge(12)
    if not 1 < (year := year + (month - 1) // 12) < 9999:
        raise OverflowError("mktime argument out of range")
    first = datetime(year, (month - 1) % 12 + 1, 1, tzinfo=UTC)
    wall = int(first.timestamp()) + (((day - 1) * 24 + hour) * 60 + minute) * 60 + second
    near = (_local(handle, _moment(handle, wall + days * 86400)) for days in (-1, 1, -182, 182))
    offsets = [(each[10], each[8]) for each in near]
    fitting = [each for each in offsets if _local(handle, _moment(handle, wall - each[0]))[10] == each[0]]
    choices = [*fitting, *offsets]
    return float(wall - next((each for each in choices if each[1] == min(summer, 1)), choices[0])[0])


@TABLE.hidden(METERED)
def directive(handle: Handle, text: str, moment: Any) -> str:
    """One directive for a number, which no locale changes. It also checks the fields."""
    if not _NUMERIC.fullmatch(text):
        return text
    handle.charge(2)
    return time.strftime(text, fields.function(handle, moment))


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))
