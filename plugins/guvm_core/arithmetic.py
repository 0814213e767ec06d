"""Arithmetic and ordering over unbounded integers, open to other domains."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from guvm.plugin import Builtin, FastPath, Handle, builtin

from . import integers
from .operators import CONCATENATIONS, ask_domains, concatenate

_A, _B, _SMALL = map(integers.small, ("a", "b", "ab"))
_POSITIVE = f"a >= 0 and b > 0 and {_SMALL}"


def _binary(
    name: str, sign: str, compute: Callable[[Handle, int, int], Any], *fast: FastPath
) -> Builtin[Any, Any, Any]:
    @builtin(name, handle=True, hidden=True, operator=sign, fast=fast)
    def apply(handle: Handle, a: Any, b: Any) -> Any:
        if type(a) is int and type(b) is int:
            return compute(handle, a, b)
        if sign == "+" and (type(a) is str or type(b) is str):
            return concatenate(handle, a, b)
        return ask_domains(handle, sign, a, b)

    return apply


def _ordering(name: str, sign: str, compare: Callable[[int, int], bool]) -> Builtin[Any, Any, Any]:
    def compute(handle: Handle, a: int, b: int) -> bool:
        integers.pay(handle, b)  # the shorter operand bounds the work
        return compare(a, b)

    return _binary(name, sign, compute, FastPath((int, int), f"a {sign} b", bool, guard=_B))


@builtin(handle=True, hidden=True, operator="neg", fast=[FastPath((int,), "-a", int, guard=_A)])
def negate(handle: Handle, a: Any) -> Any:
    return integers.subtract(handle, 0, a) if type(a) is int else ask_domains(handle, "neg", a)


def _small(expression: str, guard: str = _SMALL) -> FastPath:
    return FastPath((int, int), expression, int, guard=guard)


ARITHMETIC = [
    _binary("add", "+", integers.add, _small("a + b"), *CONCATENATIONS),
    _binary("subtract", "-", integers.subtract, _small("a - b")),
    _binary("multiply", "*", integers.multiply, _small("a * b")),
    _binary(
        "divide", "/", lambda handle, a, b: integers.divide(handle, a, b)[0], _small("a // b", _POSITIVE)
    ),
    _binary(
        "remainder", "%", lambda handle, a, b: integers.divide(handle, a, b)[1], _small("a % b", _POSITIVE)
    ),
    negate,
    _ordering("less", "<", operator.lt),
    _ordering("less_equal", "<=", operator.le),
    _ordering("greater", ">", operator.gt),
    _ordering("greater_equal", ">=", operator.ge),
]
