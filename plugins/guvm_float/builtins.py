"""Rounding and the usual maths. Each takes an integer wherever it takes a float."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from guvm.plugin import Builtin, Failure, FastPath, Handle, builtin
from guvm_core import read_number

from .values import read

_PLACES = 400  # beyond a float's first and last digit


def _float(handle: Handle, name: str, value: Any) -> float:
    if type(value) not in (float, int):
        raise Failure(f"{name} takes a number, not {handle.kind(value)}", "type")
    try:
        return float(value)
    except OverflowError:
        raise Failure("the integer is too large for a float", "arithmetic") from None


def _maths(handle: Handle, name: str, compute: Callable[..., float], *values: Any) -> float:
    operands = [_float(handle, name, value) for value in values]
    try:
        return compute(*operands)
    except (ValueError, OverflowError) as error:
        problem = "is too large" if isinstance(error, OverflowError) else "is undefined"
        raise Failure(f"{name}({', '.join(map(repr, operands))}) {problem}", "arithmetic") from None


def _unary(compute: Callable[[float], float]) -> Builtin[Any, Any, Any]:
    name = compute.__name__

    @builtin(name, handle=True, fast=[FastPath((float,), f"{name}(a)", float, names={name: compute})])
    def apply(handle: Handle, a: Any) -> float:
        return _maths(handle, name, compute, a)

    return apply


@builtin(handle=True, fast=[FastPath((float, float), "power(a, b)", float, names={"power": math.pow})])
def pow_(handle: Handle, a: Any, b: Any) -> float:
    return _maths(handle, "pow", math.pow, a, b)


@builtin(handle=True, fast=[FastPath((float, float), "atan2(a, b)", float, names={"atan2": math.atan2})])
def atan2(handle: Handle, y: Any, x: Any) -> float:
    return _maths(handle, "atan2", math.atan2, y, x)


def _nearest(numerator: int, denominator: int) -> int:
    """Halves go away from zero."""
    whole = (2 * abs(numerator) + denominator) // (2 * denominator)
    return -whole if numerator < 0 else whole


def _whole(name: str, compute: Callable[[float], int]) -> Builtin[Any, Any, Any]:
    @builtin(name, handle=True, needs=[int])
    def apply(handle: Handle, a: Any) -> Any:
        if type(a) is int:
            return a
        if not math.isfinite(_float(handle, name, a)):
            raise Failure(f"{name}({a}) is no integer", "arithmetic")
        return handle.admit(compute(a))

    return apply


@builtin(handle=True, takes=[object, int])
def round_to(handle: Handle, value: Any, places: int) -> float:
    number = _float(handle, "round_to", value)
    if not math.isfinite(number) or places > _PLACES:
        return number
    places = max(places, -_PLACES)
    handle.charge(1 + abs(places) // 64)
    up, down = 10 ** max(places, 0), 10 ** max(-places, 0)
    numerator, denominator = number.as_integer_ratio()
    try:
        return float(_nearest(numerator * up, denominator * down) * down / up)
    except OverflowError:
        raise Failure(f"round_to({number}, {places}) is too large", "arithmetic") from None


@builtin(handle=True, fast=[FastPath((int,), "float(a)", float)])
def float_(handle: Handle, value: Any) -> float:
    return read_number(handle, value, read) if type(value) is str else _float(handle, "float", value)


BUILTINS = [
    float_,
    _whole("floor", math.floor),
    _whole("ceil", math.ceil),
    _whole("trunc", math.trunc),
    _whole("round", lambda a: _nearest(*a.as_integer_ratio())),
    round_to,
    pow_,
    atan2,
    *map(_unary, (math.sqrt, math.exp, math.log, math.sin, math.cos, math.tan)),
]
