"""Minila's eleven operators. The interpreter and the virtual machine share them."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from guvm.plugin import Builtin, Failure, FastPath, Handle, builtin
from guvm_core import ask_domains, integers

_SMALL = f"2**{integers.FREE_BITS}"
# Twice as wide, so that the product of two small naturals can be reduced with no further check.
_WIDE_BITS = 2 * integers.FREE_BITS
_WIDE = f"2**{_WIDE_BITS}"


def _path(expression: str, guard: str = "") -> FastPath:
    return FastPath((int, int), expression, int, guard=guard)


def _arithmetic(
    name: str, sign: str, compute: Callable[[Handle, int, int], int], *fast: FastPath
) -> Builtin[Any, Any, Any]:
    @builtin(name, handle=True, hidden=True, operator=sign, fast=fast)
    def apply(handle: Handle, a: Any, b: Any) -> Any:
        if type(a) is int and type(b) is int:
            return compute(handle, a, b)
        return ask_domains(handle, sign, a, b)

    return apply


def _divide(handle: Handle, a: int, b: int) -> tuple[int, int]:
    return divmod(a, b) if b and a.bit_length() <= _WIDE_BITS else integers.divide(handle, a, b)


@builtin(
    handle=True,
    hidden=True,
    fast=[_path("a - b", f"b <= a and a < {_SMALL}"), _path("b - a", f"a <= b and b < {_SMALL}")],
)
def minus(handle: Handle, a: Any, b: Any) -> Any:
    if type(a) is int and type(b) is int:
        return abs(integers.subtract(handle, a, b))
    return ask_domains(handle, "-", *((b, a) if ask_domains(handle, "<", a, b) else (a, b)))


def _comparison(name: str, sign: str, compare: Callable[[int, int], bool]) -> Builtin[Any, Any, Any]:
    test = f"1 if a {sign} b else 0"

    @builtin(name, handle=True, hidden=True, fast=[_path(test, f"{side} < {_SMALL}") for side in "ba"])
    def apply(handle: Handle, a: Any, b: Any) -> int:
        if type(a) is int and type(b) is int:
            integers.pay(handle, min(a, b))  # the shorter operand bounds the work
            return int(compare(a, b))
        if sign == "!=":
            return int(not ask_domains(handle, "==", a, b))
        return int(bool(ask_domains(handle, sign, a, b)))

    return apply


@builtin(handle=True, hidden=True, fast=[_path("1 if a != 0 and b != 0 else 0")])
def and_(handle: Handle, a: Any, b: Any) -> int:
    return int(all([_holds(handle, a), _holds(handle, b)]))


@builtin(handle=True, hidden=True, fast=[_path("1 if a != 0 or b != 0 else 0")])
def or_(handle: Handle, a: Any, b: Any) -> int:
    return int(any([_holds(handle, a), _holds(handle, b)]))


def _holds(handle: Handle, value: Any) -> bool:
    return value != 0 if type(value) is int else handle.truthy(value)


@builtin(hidden=True)
def outside() -> None:
    raise Failure("the counter is outside the instruction list")


BUILTINS = [
    # A small sum has small operands, so one check covers all three.
    _arithmetic("add", "+", integers.add, _path("a + b", f"result < {_SMALL}")),
    minus,
    _arithmetic("multiply", "*", integers.multiply, _path("a * b", f"a < {_SMALL} and b < {_SMALL}")),
    _arithmetic("divide", "/", lambda *both: _divide(*both)[0], _path("a // b", f"b > 0 and a < {_WIDE}")),
    _arithmetic("mod", "%", lambda *both: _divide(*both)[1], _path("a % b", f"b > 0 and a < {_WIDE}")),
    _comparison("lessThan", "<", operator.lt),
    _comparison("greaterThan", ">", operator.gt),
    _comparison("equal", "==", operator.eq),
    _comparison("notEqual", "!=", operator.ne),
    and_,
    or_,
    outside,
]
