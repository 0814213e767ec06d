"""Scripts' subclasses of these types and of `tzinfo`.

CPython's own code would call a script's `tzinfo` from anywhere, even where no script code may run. So a
moment in such a zone is a `_Zoned`, which is naive to CPython. For one operation, a `Lowering` turns it into
a real moment whose `tzinfo` calls back, and turns the result into a script's value again.
"""

from __future__ import annotations

import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import Any

from guvm.plugin import Domain, Failure, Handle

from ...objects.costs import FREE
from ...objects.fields import flat, restored_fields
from ...objects.instances import call_instance
from ...objects.model import Classed, Instance, Probe, as_type, quiet, type_name
from ...objects.printing import repr_of
from ...objects.protocols import perform
from ...objects.records import require
from ...objects.subtypes import Keyed
from .values import CLOCK, DATE, DATETIME, DAY, MAX_TEXT, SPAN, TABLE, TIME, TIMEDELTA, TZINFO

#: `datetime` comes before `date`, which it inherits from.
_FIELDS: dict[type, tuple[str, ...]] = {datetime: DAY + CLOCK, date: DAY, time: CLOCK, timedelta: SPAN}
_KINDS = {datetime: DATETIME, date: DATE, time: TIME, timedelta: TIMEDELTA}

#: One item for each call of a script's `tzinfo` that is in progress.
_ASKING = TABLE.state("asking", list, save=lambda _: None, load=lambda _: [])


def base_of(value: Any) -> Any:
    return next((base for base in _FIELDS if isinstance(value, base)), None)


def numbers_of(value: Any) -> list[int]:
    return [getattr(value, name) for name in _FIELDS[base_of(value)]]


def _copy(python_class: Any, value: Any, zone: Any = ...) -> Any:
    if not isinstance(value, datetime | time):
        return python_class(*numbers_of(value))
    return python_class(*numbers_of(value), value.tzinfo if zone is ... else zone, fold=value.fold)


class _Zoned(Keyed):
    __slots__ = ()
    zone: Any
    #: Its offset when it was made, if the zone gave one. The host gets that, since it cannot ask.
    offset: timedelta | None

    def __hash__(self) -> int:
        if not quiet.active:
            self.hashed = perform(self.zone.cls.handle, "library.hash", self)  # type: ignore[misc]
        return self.hashed

    def __eq__(self, other: object) -> bool:
        if type(other) is Probe or quiet.active:
            return self is other or NotImplemented
        if not self.zone.cls.handle.may_call:  # A fast path must run no script code.
            raise LookupError("a plain key has the hash of a moment")
        return perform(self.zone.cls.handle, "equal", self, other) is True


_SLOTS = {"__slots__": ("cls", "fields", "hashed", "offset", "zone"), "__module__": __name__}
_ZONED: dict[type, Any] = {base: type(base.__name__, (_Zoned, base), {**_SLOTS}) for base in (datetime, time)}


def _zoned(value: Any, zone: Any, offset: timedelta | None) -> Any:
    made = _copy(_ZONED[base := base_of(value)], value, None)
    made.cls, made.fields, made.zone, made.offset, made.hashed = _KINDS[base], {}, zone, offset, 0
    return made


def zone_of(moment: Any) -> Any:
    return moment.zone if isinstance(moment, _Zoned) else moment.tzinfo


def is_script_zone(value: Any) -> bool:
    return type(value) is Instance and TZINFO in value.cls.mro and value.cls.handle is not None


class Lowering:
    """Serves one operation."""

    def __init__(self, handle: Handle) -> None:
        self.handle = handle
        self._zones: dict[int, _Caller] = {}
        self._originals: dict[int, tuple[Any, Any]] = {}

    def lower(self, value: Any) -> Any:
        """A value of CPython's own type for a script's date, time or zone. Any other value stays as it is."""
        if is_script_zone(value):
            return self._zones.setdefault(id(value), _Caller(self, value))
        if not isinstance(value, Classed) or (base := base_of(value)) is None:
            return value
        plain = _copy(base, value, self.lower(value.zone) if isinstance(value, _Zoned) else ...)
        self._originals[id(plain)] = plain, value
        return plain

    def lift(self, value: Any) -> Any:
        if id(value) in self._originals:
            return self._originals[id(value)][1]
        if type(value) not in _ZONED or type(caller := value.tzinfo) is not _Caller:
            return value
        made = _zoned(value, caller.zone, None)
        if not self.handle.state(_ASKING):
            self._originals[id(value)] = value, made
            with suppress(Failure, TypeError, ValueError):
                made.offset = value.utcoffset()
        return made


class _Caller(tzinfo):
    def __init__(self, lowering: Lowering, zone: Any) -> None:
        self.lowering, self.zone = lowering, zone

    def _ask(self, name: str, moment: Any, wanted: type) -> Any:
        handle = self.lowering.handle
        (asking := handle.state(_ASKING)).append(None)
        try:
            result = handle.call(
                perform(handle, "get_attribute", self.zone, name), self.lowering.lift(moment)
            )
        finally:
            asking.pop()
        if not (isinstance(result, wanted) or (result is None and wanted is not datetime)):
            raise TypeError(
                f"tzinfo.{name}() must return None or {wanted.__name__}, not {type_name(result)!r}"
            )
        return (
            str.__getitem__(result, slice(MAX_TEXT))
            if isinstance(result, str)
            else self.lowering.lower(result)
        )

    def utcoffset(self, moment: datetime | None) -> Any:
        return self._ask("utcoffset", moment, timedelta)

    def dst(self, moment: datetime | None) -> Any:
        return self._ask("dst", moment, timedelta)

    def tzname(self, moment: datetime | None) -> Any:
        return self._ask("tzname", moment, str)

    def fromutc(self, moment: datetime) -> Any:
        return self._ask("fromutc", moment, datetime)

    def __repr__(self) -> str:
        return repr_of(self.lowering.handle, self.zone)


def as_class(handle: Handle, cls: Any, value: Any) -> Any:
    """What a script's subclass makes of the same fields."""
    kind = as_type(cls)
    if kind is None or kind.handle is None or kind.solid is not _KINDS.get(base_of(value)):
        return value
    if not isinstance(value, datetime | time):
        return handle.tail_call(cls, *numbers_of(value))
    return handle.tail_call(cls, *numbers_of(value), zone_of(value), **({"fold": 1} if value.fold else {}))


def _recast(python_class: type, value: Any) -> Any:
    return (
        _zoned(value, value.zone, value.offset) if isinstance(value, _Zoned) else _copy(python_class, value)
    )


for _kind in _KINDS.values():
    _kind.allow_subclasses(recast=_recast)

# Saving a moment that has a script's zone, and handing it to the host


def _encode(self: Any) -> Any:
    offset = None if self.offset is None else numbers_of(self.offset)
    return [numbers_of(self), self.fold, offset, self.hashed]


def _decode(data: Any, cls: Any, zone: Any) -> Any:
    numbers, fold, offset, hashed = data
    base, kind = datetime if len(numbers) > len(CLOCK) else time, as_type(cls)
    if kind is None or kind.solid is not _KINDS[base] or type(zone) is not Instance or zone.cls is TZINFO:
        raise ValueError("expected a moment's class and zone")
    if TZINFO not in zone.cls.mro or len(numbers) != len(_FIELDS[base]):
        raise ValueError("expected a moment's fields and zone")
    plain = base(*(require(number, int) for number in numbers), fold=require(fold, int))
    made = _zoned(
        plain, zone, offset and timezone(timedelta(*(require(n, int) for n in offset))).utcoffset(None)
    )
    made.cls, made.hashed = kind, hash(require(hashed, int)) if hashed.bit_length() > 63 else hashed
    return made


def _fill(handle: Handle, self: Any, values: list[Any]) -> None:
    self.fields = restored_fields(values)


def _to_host(self: Any) -> Any:
    return _copy(base_of(self), self, None if self.offset is None else timezone(self.offset))


TABLE.domains.append(
    Domain(
        "zoned",
        tuple(_ZONED.values()),
        show=lambda self: repr(_to_host(self)),
        host_types=(),
        to_host=_to_host,
        call=lambda self: (call_instance, self),
        size=lambda self: 120 + sys.getsizeof(self.fields),
        needs=lambda self: (self.cls.value, self.zone),
        contents=lambda self: flat(self.fields),
        fill=_fill,
        encode=_encode,
        decode=_decode,
    )
)

# `tzinfo`


def _declare_abstract(name: str) -> None:
    def method(handle: Handle, self: Any, moment: Any, /) -> None:
        raise NotImplementedError(f"a tzinfo subclass must implement {name}()")

    TZINFO.method(FREE, name, calls=False)(method)


TZINFO.subclassable = True
for _name in ("utcoffset", "dst", "tzname"):
    _declare_abstract(_name)
TABLE.scripts(__name__)
