"""Rounding and the usual maths. Each takes an integer wherever it takes a decimal."""

from __future__ import annotations

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal, Inexact
from typing import Any

from guvm.plugin import Builtin, Failure, Handle, builtin
from guvm_core import read_number

from .values import EXACT, EXPONENT, NARROW, WIDE, calculate, exact


def _decimal(handle: Handle, name: str, value: Any) -> Decimal:
    if type(value) is Decimal:
        return value
    if type(value) is not int:
        raise Failure(f"{name} takes a number, not {handle.kind(value)}", "type")
    handle.charge(min(value.bit_length(), 4096) >> 7)
    try:
        return exact(value)
    except ValueError as error:
        raise Failure(f"the integer does not fit: {error}", "arithmetic") from None


@builtin(handle=True)
def decimal(handle: Handle, value: Any) -> Decimal:
    return read_number(handle, value, exact) if type(value) is str else _decimal(handle, "decimal", value)


def _whole(name: str, rounding: str) -> Builtin[Any, Any, Any]:
    @builtin(name, handle=True, needs=[int])
    def apply(handle: Handle, a: Any) -> Any:
        if type(a) is int:
            return a
        whole = _decimal(handle, name, a).to_integral_value(rounding, WIDE)
        handle.charge(whole.adjusted() >> 5)
        return handle.admit(int(whole))

    return apply


def _to_places(name: str, rounding: str) -> Builtin[Any, Any, Any]:
    @builtin(name, handle=True, takes=[object, int])
    def apply(handle: Handle, value: Any, places: int) -> Decimal:
        number = _decimal(handle, name, value)
        if not -EXPONENT <= places <= EXPONENT:
            raise Failure(f"{name} takes from -{EXPONENT} to {EXPONENT} places", "arithmetic")
        handle.charge(1)
        unit = WIDE.scaleb(1, -places)
        rounded = calculate(handle, name, lambda a: a.quantize(unit, rounding, WIDE), number)
        return rounded or rounded.copy_abs()

    return apply


def _unary(name: str, compute: Callable[[Decimal], Decimal], fuel: int) -> Builtin[Any, Any, Any]:
    @builtin(name, handle=True)
    def apply(handle: Handle, a: Any) -> Decimal:
        handle.charge(fuel)
        return calculate(handle, name, compute, _decimal(handle, name, a))

    return apply


def _power(base: Decimal, exponent: Decimal) -> Decimal:
    if not exponent:
        return WIDE.create_decimal(1)
    if exponent == WIDE.to_integral_value(exponent):
        try:
            return EXACT.power(base, exponent)
        except Inexact:
            pass
    return NARROW.power(base, exponent)


@builtin(handle=True)
def pow_(handle: Handle, a: Any, b: Any) -> Decimal:
    base, exponent = _decimal(handle, "pow", a), _decimal(handle, "pow", b)
    handle.charge(10 if type(b) is int and abs(b) < 1024 else 200)
    return calculate(handle, "pow", _power, base, exponent)


BUILTINS = [
    decimal,
    _whole("floor", ROUND_FLOOR),
    _whole("ceil", ROUND_CEILING),
    _whole("trunc", ROUND_DOWN),
    _whole("round", ROUND_HALF_UP),
    _to_places("round_to", ROUND_HALF_UP),
    _to_places("round_even", ROUND_HALF_EVEN),
    pow_,
    _unary("sqrt", NARROW.sqrt, 10),
    _unary("exp", NARROW.exp, 30),
    _unary("log", NARROW.ln, 100),
]
