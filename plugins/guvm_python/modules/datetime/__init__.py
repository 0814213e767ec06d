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
from ...objects.model import ClassMethod, type_name
from ...objects.natives import DeclaredType
from ...objects.protocols import has_index, index_of
from ...values.named_tuples import named_tuple
from . import text, zones  # noqa: F401
from .values import CLOCK, DATE, DATETIME, DAY, MAX_TEXT, SPAN, TABLE, TIME, TIMEDELTA, TIMEZONE, ZONE, Zone

TABLE.members |= {"MINYEAR": MINYEAR, "MAXYEAR": MAXYEAR, "UTC": UTC}
LEFT_OUT_NAMES["datetime"] = frozenset({"datetime_CAPI"})
LEFT_OUT_NAMES["datetime.tzinfo"] = frozenset({"dst", "fromutc", "tzname", "utcoffset"})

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
    if has_index(value):
        number = index_of(handle, value)
        if number.bit_length() > _BITS:
            raise OverflowError("Python int too large to convert to C long")
        return number
    return _Unfit(type_name(value))


class _Unfit:
    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name


def _called(handle: Handle, function: Callable[..., Any], arguments: Any, keywords: dict[str, Any]) -> Any:
    given = [_plain(handle, value) for value in arguments[:12]]
    named = keywords and {name[:100]: _plain(handle, value) for name, value in islice(keywords.items(), 12)}
    try:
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
        return _called(handle, cls, arguments, keywords)

    return call


def _method(name: str) -> Callable[..., Any]:
    # `name` is one of this file's, and the receiver's own type decides, since a datetime is a date too.
    def call(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        return _called(handle, getattr(self, name), arguments, keywords)

    return call


def _operator(name: str) -> Callable[..., Any]:
    def apply(handle: Handle, self: Any, other: Any, /) -> Any:
        if type(other) not in _OWN:
            if not isinstance(other, int | float) or not ("mul" in name or "div" in name):
                return NotImplemented
            other = _plain(handle, other)
        return getattr(self, name)(other)

    return apply


def _class_method(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> Any:
        return _called(handle, function, arguments, keywords)

    return call


def _declare(
    kind: DeclaredType, attributes: tuple[str, ...], methods: str, operators: str, makers: str = ""
) -> None:
    cls: Any = kind.python_types[0]
    if kind is not ZONE:
        kind.construct(FREE)(_constructor(cls))
        kind.method(FREE, "__copy__", calls=False)(lambda handle, self, /: self)
        kind.method(FREE, "__deepcopy__", calls=False)(lambda handle, self, memo, /: self)
    for name in attributes:
        kind.getter(FREE, name, calls=False)(_reader(attrgetter(name)))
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
    lambda handle, cls, string, format, /: text.strptime(handle, string, format)
)


@DATETIME.class_method(FREE)
def utcfromtimestamp(handle: Handle, cls: Any, timestamp: Any, /) -> Any:
    return _called(handle, datetime.fromtimestamp, (timestamp, UTC), {}).replace(tzinfo=None)


def _format(handle: Handle, self: Any, spec: Any, /) -> str:
    if not isinstance(spec, str):
        raise TypeError(f"__format__() argument 1 must be str, not {type_name(spec)}")
    return text.strftime(handle, self, spec) if spec else str(self)


for _kind in (DATE, TIME):
    _kind.method(METERED, "strftime", calls=False)(text.strftime)
    _kind.method(METERED, "__format__", calls=False)(_format)


@DATE.method(FREE, calls=False)
def isocalendar(handle: Handle, self: date, /) -> Any:
    return named_tuple("datetime.IsoCalendarDate", ("year", "week", "weekday"), self.isocalendar())


def _struct_time(parts: Any) -> Any:
    names = ("year", "mon", "mday", "hour", "min", "sec", "wday", "yday", "isdst")
    return named_tuple("time.struct_time", (f"tm_{name}" for name in names), parts)


DATE.method(FREE, "timetuple", calls=False)(lambda handle, self, /: _struct_time(self.timetuple()))
DATETIME.method(FREE, "utctimetuple", calls=False)(lambda handle, self, /: _struct_time(self.utctimetuple()))


def _hash(handle: Handle, self: Any, /) -> int:
    """CPython's own hashes of dates and times differ from process to process."""
    if type(self) is timezone or type(self) is timedelta:
        return hash(self)
    if type(self) is date:
        return self.toordinal()
    since = timedelta(0, 3600 * self.hour + 60 * self.minute + self.second, self.microsecond)
    since += timedelta(self.toordinal() if type(self) is datetime else 0)
    return hash(since - (self.replace(fold=0).utcoffset() or timedelta()))


for _kind in (TIMEDELTA, DATE, TIME, TIMEZONE):
    _kind.method(FREE, "__hash__", calls=False)(_hash)

# The clock. `deny` replaces a built-in in the machine's table, so each use looks these two up there.


@TABLE.hidden(FREE, "datetime.now")
def _now(handle: Handle, tz: Any = None) -> Any:
    now = handle.now()
    return now.replace(tzinfo=None) if tz is None else _called(handle, datetime.astimezone, (now, tz), {})


TABLE.hidden(FREE, "date.today", calls=False)(lambda handle: handle.now().date())

_NOW, _TODAY = "python.datetime.datetime.now", "python.datetime.date.today"


def _clock(kind: DeclaredType, name: str, read: Callable[..., Any]) -> None:
    kind.define(name, ClassMethod(TABLE.hidden(FREE, f"{kind.name}.read_{name}")(read)))


_clock(DATE, "today", lambda handle, cls, /: handle.call(handle.builtin(_TODAY)))
_clock(DATETIME, "today", lambda handle, cls, /: handle.call(handle.builtin(_NOW)))
_clock(DATETIME, "now", lambda handle, cls, /, tz=None: handle.call(handle.builtin(_NOW), tz))
_clock(DATETIME, "utcnow", lambda handle, cls, /: handle.call(handle.builtin(_NOW), UTC).replace(tzinfo=None))


def exports() -> Exports:
    return TABLE.exports()
