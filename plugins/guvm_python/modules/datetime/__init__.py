"""`datetime`. CPython does the work, on arguments that it can read without calling back."""

from __future__ import annotations

import errno
from collections.abc import Callable
from datetime import MAXYEAR, MINYEAR, UTC, date, datetime, time, timedelta, timezone
from itertools import islice
from operator import attrgetter
from typing import Any

from guvm.plugin import Exports, FastPath, Handle

from ...objects.attributes import LEFT_OUT_NAMES
from ...objects.costs import FREE, METERED
from ...objects.model import Classed, ClassMethod, type_name, type_of
from ...objects.natives import DeclaredType
from ...objects.printing import str_of
from ...objects.protocols import has_index, index_of, perform
from ...values.named_tuples import named_tuple
from . import text, zones  # noqa: F401
from .subclasses import Lowering, as_class, base_of, is_script_zone, numbers_of, zone_of
from .values import (
    CLOCK,
    DATE,
    DATETIME,
    DAY,
    MAX_TEXT,
    SPAN,
    TABLE,
    TIME,
    TIMEDELTA,
    TIMEZONE,
    ZONE,
    Zone,
    fixed_zone,
)

TABLE.members |= {"MINYEAR": MINYEAR, "MAXYEAR": MAXYEAR, "UTC": UTC}
LEFT_OUT_NAMES["datetime"] = frozenset({"datetime_CAPI"})

_OWN = frozenset({date, datetime, time, timedelta, timezone, Zone, float, bool, type(None)})
_BITS = 2000  # no date has a use for a longer integer, and a float holds none


def _plain(handle: Handle, value: Any) -> Any:
    """An argument that CPython can look at in constant time. For any other type, a stand-in of that name."""
    if (type(value) is int and value.bit_length() <= _BITS) or type(value) in _OWN:
        return value
    if isinstance(value, str):
        if len(value) > MAX_TEXT:
            raise ValueError(f"the text is too long for a date or a time: {value[:40]!r}...")
        return str.__str__(value)
    if isinstance(value, float):
        return float.__float__(value)
    if base_of(value) or is_script_zone(value):
        return value
    if has_index(value):
        number = index_of(handle, value)
        if number.bit_length() > _BITS:
            raise OverflowError("Python int too large to convert to C long")
        return number
    return _Unfit(type_name(value))


def _is_scripts(value: Any) -> bool:
    return type(value) not in _OWN and isinstance(value, Classed)


class _Unfit:
    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name


def _called(handle: Handle, function: Callable[..., Any], arguments: Any, keywords: dict[str, Any]) -> Any:
    given = [_plain(handle, value) for value in arguments[:12]]
    named = keywords and {name[:100]: _plain(handle, value) for name, value in islice(keywords.items(), 12)}
    try:
        if any(map(_is_scripts, (*given, *named.values()))):
            lowering = Lowering(handle)
            named = {name: lowering.lower(value) for name, value in named.items()}
            return lowering.lift(function(*map(lowering.lower, given), **named))
        return function(*given, **named)
    except TypeError as error:
        unfit = next((value for value in (*given, *named.values()) if type(value) is _Unfit), None)
        if unfit is None:
            raise
        raise TypeError(str(error).replace("_Unfit", unfit.name)) from None
    except OSError as error:  # the platform's clock functions refuse some times in this way
        if error.errno not in (errno.EOVERFLOW, errno.EINVAL):
            raise
        raise OverflowError("timestamp out of range for platform time_t") from None


def _constructor(cls: type) -> Callable[..., Any]:
    def call(handle: Handle, /, *arguments: Any, **keywords: Any) -> Any:
        if arguments and isinstance(arguments[0], str) and cls in (date, datetime, time):
            # CPython would take it for a pickle's state, which it does not check.
            raise TypeError("'str' object cannot be interpreted as an integer")
        if arguments and type(arguments[0]) is bytes and len(arguments[0]) == _PICKLED.get(cls):
            return _unpickled(handle, cls, *arguments[:2])
        return _called(handle, cls, arguments, keywords)

    return call


#: The bytes of each in a pickle.
_PICKLED: dict[type, int] = {date: 4, time: 6, datetime: 10}


def _unpickled(handle: Handle, cls: type, state: bytes, zone: Any = None) -> Any:
    """CPython would take the fields unchecked. The top bit of the month, or else of the hour, is the fold."""
    day = () if cls is time else (int.from_bytes(state[:2]), state[2] & 127, state[3])
    if cls is date:
        return _called(handle, cls, day, {})
    clock = (state[-6] & 127, state[-5], state[-4], int.from_bytes(state[-3:]), zone)
    return _called(handle, cls, (*day, *clock), {"fold": state[2 if day else 0] >> 7})


def _reduce(handle: Handle, self: Any, protocol: Any = 2, /) -> Any:
    cls, base = type_of(self).value, base_of(self)
    if base is None or base is timedelta:
        return cls, self.__getinitargs__() if base is None else tuple(numbers_of(self))
    state = base.__reduce_ex__(self, min(index_of(handle, protocol), 5))[1][0]
    return cls, (state,) if base is date or zone_of(self) is None else (state, zone_of(self))


def _lowered(handle: Handle, self: Any) -> Any:
    """For an operation whose result is no date or time."""
    return Lowering(handle).lower(self) if _is_scripts(self) else self


def _method(name: str) -> Callable[..., Any]:
    # `name` is one of this file's, and the receiver's own type decides, since a datetime is a date too.
    def call(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if name in _LOCAL and handle.zone() is not None and isinstance(self, datetime):
            return _in_own_zone(handle, name, self, *arguments, **keywords)
        if type(self) in _OWN:
            return _called(handle, getattr(self, name), arguments, keywords)
        result = _called(handle, getattr(base_of(self), name), (self, *arguments), keywords)
        if name == "__repr__" and self.cls.handle:
            return self.cls.name + result[result.index("(") :]
        return as_class(handle, self.cls.value, result) if name in _KEEP_CLASS else result

    return call


#: These give an instance of the subclass that they are called on.
_KEEP_CLASS = frozenset({"replace", "__replace__", "astimezone", "__add__", "__radd__", "__sub__"})
#: These take a naive moment to be local.
_LOCAL = ("astimezone", "timestamp")


def _in_own_zone(handle: Handle, name: str, self: Any, tz: Any = None) -> Any:
    """CPython knows only the system's zone, and this context has another."""
    moment = self
    if _called(handle, datetime.utcoffset, (self,), {}) is None:
        moment = _fixed(datetime(*numbers_of(self), handle.zone(), fold=self.fold))  # type: ignore[arg-type,misc]
    if name == "timestamp":
        return _called(handle, datetime.timestamp, (moment,), {})
    moment = _called(handle, datetime.astimezone, (moment, UTC if tz is None else tz), {})
    return as_class(
        handle, type_of(self).value, _fixed(moment.astimezone(handle.zone())) if tz is None else moment
    )


def _fixed(moment: datetime) -> datetime:
    return moment.replace(tzinfo=fixed_zone(moment.utcoffset() or timedelta(), moment.tzname()), fold=0)


def _operator(name: str) -> Callable[..., Any]:
    general = _method(name)

    def apply(handle: Handle, self: Any, other: Any, /) -> Any:
        if type(other) not in _OWN and not base_of(other):
            if not isinstance(other, int | float) or not ("mul" in name or "div" in name):
                return NotImplemented
            other = _plain(handle, other)
        if not (_is_scripts(self) or _is_scripts(other)):
            return getattr(self, name)(other)
        if isinstance(self, timedelta):  # Its arithmetic gives a plain one.
            return _called(handle, getattr(timedelta, name), (self, other), {})
        return general(handle, self, other)

    return apply


def _class_method(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
        zone = handle.zone() if function.__name__ == "fromtimestamp" else None
        if zone is None or (arguments[1:] or (keywords.get("tz"),))[0] is not None:
            return as_class(handle, cls, _called(handle, function, arguments, keywords))
        moment = _called(handle, datetime.fromtimestamp, arguments[:1], keywords | {"tz": UTC}).astimezone(
            zone
        )
        is_date = function.__self__ is date  # type: ignore[attr-defined]
        return as_class(handle, cls, moment.date() if is_date else moment.replace(tzinfo=None))

    return call


def _declare(
    kind: DeclaredType, attributes: tuple[str, ...], methods: str, operators: str, makers: str = ""
) -> None:
    cls: Any = kind.python_types[0]
    if kind is not ZONE:
        kind.construct(FREE)(_constructor(cls))
        kind.method(FREE, "__reduce__")(lambda handle, self, /: _reduce(handle, self))
        if cls in (datetime, time):  # From protocol 4 on, they keep their fold.
            kind.method(FREE, "__reduce_ex__")(_reduce)
    for name in attributes:
        kind.getter(FREE, name, calls=False)(_reader(zone_of if name == "tzinfo" else attrgetter(name)))
    for name in (*methods.split(), "__repr__", "__str__"):
        kind.method(FREE, name)(_method(name))
    for name in operators.split():
        kind.method(FREE, f"__{name}__")(_operator(f"__{name}__"))
    for name in makers.split():
        kind.class_method(FREE, name)(_class_method(getattr(cls, name)))
    for name in ("min", "max", "resolution", "utc"):
        if hasattr(cls, name):
            kind.define(name, getattr(cls, name))
    if attributes and kind.described:
        paths = [FastPath((cls, str), f"a.{name}", guard=f'b == "{name}"') for name in attributes]
        signs = ("<", "<=", ">", ">=", "==")
        kind.described["fast"] = {
            "attribute": paths,
            **{sign: [FastPath((cls, cls), f"a {sign} b", bool, partial=True)] for sign in signs},
        }
        for sign, other in () if cls is time else (("+", timedelta), ("-", timedelta), ("-", cls)):
            kind.described["fast"].setdefault(sign, []).append(
                FastPath((cls, other), f"a {sign} b", partial=True)
            )


def _reader(read: Callable[[Any], Any]) -> Callable[..., Any]:
    return lambda handle, self: read(self)


_ORDER = "eq ne lt le gt ge"
_ZONED, _ZONE_METHODS = (*CLOCK, "tzinfo", "fold"), "utcoffset dst tzname"
_declare(
    TIMEDELTA,
    SPAN,
    "total_seconds __neg__ __pos__ __abs__ __bool__",
    f"{_ORDER} add radd sub rsub mul rmul truediv floordiv mod divmod",
)
_MAKERS = "fromisoformat fromordinal fromisocalendar fromtimestamp"
_declare(DATE, DAY, "replace toordinal weekday isoweekday isoformat ctime", f"{_ORDER} add radd sub", _MAKERS)
_declare(
    DATETIME, DAY + _ZONED, f"date time timetz astimezone timestamp {_ZONE_METHODS}", "", f"{_MAKERS} combine"
)
_declare(TIME, _ZONED, f"replace isoformat {_ZONE_METHODS}", _ORDER, "fromisoformat")
_declare(TIMEZONE, (), f"fromutc {_ZONE_METHODS}", "eq")
_declare(ZONE, (), _ZONE_METHODS, "")
DATETIME.class_method(METERED, "strptime")(
    lambda handle, cls, string, format, /: as_class(handle, cls, text.strptime(handle, string, format))
)


@DATETIME.class_method(FREE)
def utcfromtimestamp(handle: Handle, cls: Any, timestamp: Any, /) -> Any:
    return as_class(
        handle, cls, _called(handle, datetime.fromtimestamp, (timestamp, UTC), {}).replace(tzinfo=None)
    )


def _format(handle: Handle, self: Any, spec: Any, /) -> Any:
    if not isinstance(spec, str):
        raise TypeError(f"__format__() argument 1 must be str, not {type_name(spec)}")
    if type(self) in _OWN:
        return text.strftime(handle, self, spec) if spec else str(self)
    return (
        handle.tail_call(perform(handle, "get_attribute", self, "strftime"), spec)
        if spec
        else str_of(handle, self)
    )


for _kind in (DATE, TIME):
    _kind.method(METERED, "strftime")(
        lambda handle, self, format: text.strftime(handle, _lowered(handle, self), format)
    )
    _kind.method(METERED, "__format__")(_format)


@DATE.method(FREE, calls=False)
def isocalendar(handle: Handle, self: date, /) -> Any:
    return named_tuple("datetime.IsoCalendarDate", ("year", "week", "weekday"), self.isocalendar())


def _struct_time(parts: Any) -> Any:
    names = ("year", "mon", "mday", "hour", "min", "sec", "wday", "yday", "isdst")
    return named_tuple("time.struct_time", (f"tm_{name}" for name in names), parts)


DATE.method(FREE, "timetuple")(lambda handle, self, /: _struct_time(_lowered(handle, self).timetuple()))
DATETIME.method(FREE, "utctimetuple")(
    lambda handle, self, /: _struct_time(_lowered(handle, self).utctimetuple())
)


def _hash(handle: Handle, self: Any, /) -> int:
    """CPython's own hashes of dates and times differ from process to process."""
    self = _lowered(handle, self)
    if type(self) is timezone or type(self) is timedelta:
        return hash(self)
    if type(self) is date:
        return self.toordinal()
    since = timedelta(0, 3600 * self.hour + 60 * self.minute + self.second, self.microsecond)
    since += timedelta(self.toordinal() if type(self) is datetime else 0)
    return hash(since - (self.replace(fold=0).utcoffset() or timedelta()))


for _kind in (TIMEDELTA, DATE, TIME, TIMEZONE):
    _kind.method(FREE, "__hash__")(_hash)

# The clock. `deny` replaces a built-in in the machine's table, so each use looks these two up there.


@TABLE.hidden(FREE, "datetime.now")
def _now(handle: Handle, tz: Any = None) -> Any:
    now = handle.now()
    return (
        now.replace(tzinfo=None)
        if tz is None
        else _called(handle, datetime.astimezone, (_fixed(now), tz), {})
    )


@TABLE.hidden(FREE, "date.today")
def _today(handle: Handle) -> date:
    today: date = handle.call(handle.builtin(_NOW)).date()
    return today


_NOW, _TODAY = "python.datetime.datetime.now", "python.datetime.date.today"


def _clock(kind: DeclaredType, name: str, read: Callable[..., Any]) -> None:
    def call(handle: Handle, cls: Any, /, tz: Any = None) -> Any:
        return as_class(handle, cls, read(handle, tz))

    def plain(handle: Handle, cls: Any, /) -> Any:
        return call(handle, cls)

    kind.define(
        name, ClassMethod(TABLE.hidden(FREE, f"{kind.name}.read_{name}")(call if name == "now" else plain))
    )


_clock(DATE, "today", lambda handle, tz: handle.call(handle.builtin(_TODAY)))
for _name in ("today", "now"):
    _clock(DATETIME, _name, lambda handle, tz: handle.call(handle.builtin(_NOW), tz))
_clock(DATETIME, "utcnow", lambda handle, tz: handle.call(handle.builtin(_NOW), UTC).replace(tzinfo=None))


def exports() -> Exports:
    return TABLE.exports()
