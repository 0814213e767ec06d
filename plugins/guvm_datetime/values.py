"""The four domains. Their values are Python's own, and every operation on them takes a bounded time."""

from __future__ import annotations

import operator
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from operator import attrgetter
from typing import Any

from guvm.plugin import Builtin, Domain, Failure, FastPath, Handle, builtin

from . import zones

_DATE, _TIME = ("year", "month", "day"), ("hour", "minute", "second", "microsecond")
_FIELDS: dict[type, tuple[str, ...]] = {
    date: _DATE,
    time: _TIME,
    datetime: _DATE + _TIME,
    timedelta: ("days", "seconds", "microseconds"),
}

_MOMENTS, _SPANS = [(date, timedelta), (datetime, timedelta), (timedelta, timedelta)], [(timedelta, int)]
_ALIKE = [(kind, kind) for kind in _FIELDS]
#: By operator: what it does, and the types of operands that it takes.
_OPERATORS: dict[str, tuple[Callable[..., Any], list[Any]]] = {
    "+": (operator.add, [*_MOMENTS, (timedelta, date), (timedelta, datetime)]),
    "-": (operator.sub, [*_MOMENTS, (date, date), (datetime, datetime)]),
    "*": (operator.mul, [*_SPANS, (int, timedelta)]),
    "/": (operator.floordiv, [*_SPANS, (timedelta, timedelta)]),
    "%": (operator.mod, [(timedelta, timedelta)]),
    "neg": (operator.neg, [(timedelta,)]),
    "<": (operator.lt, _ALIKE),
    "<=": (operator.le, _ALIKE),
    ">": (operator.gt, _ALIKE),
    ">=": (operator.ge, _ALIKE),
    "==": (operator.eq, _ALIKE),
}


def calculate(handle: Handle, compute: Callable[..., Any], *operands: Any) -> Any:
    """Apply one of Python's own operations, with its errors as failures."""
    try:
        if any(type(operand) is int and operand.bit_length() > 128 for operand in operands):
            raise OverflowError
        result = compute(*operands)
    except ZeroDivisionError:
        raise Failure("divide by zero", "arithmetic") from None
    except OverflowError:
        raise Failure("the date or duration is out of range", "arithmetic") from None
    except ValueError as error:
        raise Failure(str(error)) from None
    except TypeError as error:  # as for a value with a time zone beside one without
        raise Failure(str(error), "type") from None
    return result if type(result) in _FIELDS or type(result) is bool else handle.admit(result)


def _operator(compute: Callable[..., Any], accepted: list[Any]) -> Callable[..., Any]:
    def apply(handle: Handle, *operands: Any) -> Any:
        return (
            calculate(handle, compute, *operands) if (*map(type, operands),) in accepted else NotImplemented
        )

    return apply


def _member(kind: type, name: str, compute: Callable[[Any], Any]) -> Builtin[Any, Any, Any]:
    return builtin(name, handle=True, takes=(kind,))(lambda handle, value: calculate(handle, compute, value))


@builtin(handle=True, takes=(datetime, str))
def astimezone(handle: Handle, moment: datetime, zone: str) -> Any:
    if moment.tzinfo is None:
        raise Failure("astimezone needs a datetime that has a time zone", "type")
    handle.charge(100)  # the zone may have to be read
    return calculate(handle, lambda: moment.astimezone(zones.named(zone)))


def _domain(kind: type, *methods: str, **more: Builtin[Any, Any, Any]) -> Domain[Any]:
    names, zoned = _FIELDS[kind], kind in (time, datetime)
    numbers = attrgetter(*names)

    def from_host(value: Any) -> Any:
        if getattr(value, "nanosecond", 0) or getattr(value, "nanoseconds", 0):
            raise ValueError(f"a {kind.__name__} holds no nanoseconds")
        if zoned:
            return kind(*numbers(value), zones.zone_of(value), fold=value.fold)
        return kind(*numbers(value))

    def encode(value: Any) -> list[Any]:
        return [*numbers(value), *((value.fold, zones.encode(value.tzinfo)) if zoned else ())]

    def decode(data: Any) -> Any:
        if type(data) is not list or len(data) != len(names) + 2 * zoned:
            raise TypeError(f"expected the fields of a {kind.__name__}")
        if any(type(number) is not int for number in data[: len(names) + zoned]):
            raise TypeError("expected integers")
        try:
            return kind(*data[:-2], zones.decode(data[-1]), fold=data[-2]) if zoned else kind(*data)
        except OverflowError as error:
            raise ValueError(str(error)) from None

    def checked_from_host(value: Any) -> Any:
        try:
            return from_host(value)
        except TypeError:  # a subclass, such as a missing value's, has no numbers for fields
            raise ValueError(f"it is no valid {kind.__name__}") from None

    comparisons = ("<", "<=", ">", ">=", "==")
    return Domain(
        kind.__name__,
        (kind,),
        operators={sign: _operator(*entry) for sign, entry in _OPERATORS.items()},
        fast={sign: [FastPath((kind, kind), f"a {sign} b", bool)] for sign in comparisons},
        properties={name: _member(kind, name, attrgetter(name)) for name in names},
        methods={name: _member(kind, name, getattr(kind, name)) for name in methods} | more,
        from_host=checked_from_host,
        encode=encode,
        decode=decode,
    )


DOMAINS = [
    _domain(date, "weekday", "isoweekday", "isoformat"),
    _domain(time, "isoformat"),
    _domain(datetime, "weekday", "isoweekday", "isoformat", "date", "time", astimezone=astimezone),
    _domain(timedelta),
]
