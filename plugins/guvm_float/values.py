"""The float domain: IEEE 754 doubles that mix with integers. Only a zero divisor fails."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from guvm.plugin import Domain, Failure, FastPath, Handle

_PAIRS = ((float, float), (float, int), (int, float))


def _remainder(a: float, b: float) -> float:
    if b == 0:
        raise ZeroDivisionError
    return math.nan if math.isinf(a) else math.fmod(a, b)


_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}


def _binary(compute: Callable[[Any, Any], Any]) -> Callable[[Handle, Any, Any], Any]:
    def apply(handle: Handle, a: Any, b: Any) -> Any:
        if (type(a), type(b)) not in _PAIRS:
            return NotImplemented
        try:
            return compute(a, b)
        except ZeroDivisionError:
            raise Failure("divide by zero", "arithmetic") from None
        except OverflowError:
            raise Failure("the integer is too large for a float", "arithmetic") from None

    return apply


def _paths(sign: str, result: type) -> list[FastPath]:
    return [FastPath(pair, f"a {sign} b", result) for pair in _PAIRS]


def read(text: str) -> float:
    """The nearest float. `ValueError` where that would be infinity, or zero for a number that is not."""
    value = float(text)
    if math.isinf(value) or (value == 0 and text.lower().partition("e")[0].strip("+-0.")):
        raise ValueError("it is out of a float's range")
    return value


def _decode(data: object) -> float:
    if type(data) is not str or len(data) > 32:
        raise TypeError("expected a float's text")
    return float(data)


FLOAT = Domain(
    "float",
    (float,),
    show=repr,
    operators={
        **{sign: _binary(compute) for sign, compute in (_ARITHMETIC | _COMPARISONS).items()},
        "%": _binary(_remainder),
        "neg": lambda handle, a: -a,
    },
    fast={
        **{sign: _paths(sign, float) for sign in _ARITHMETIC},
        **{sign: _paths(sign, bool) for sign in _COMPARISONS},
        "neg": [FastPath((float,), "-a", float)],
    },
    literals={r"-?[0-9]+(?:\.[0-9]+(?:[eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)": read},
    encode=repr,  # JSON has no infinity
    decode=_decode,
)
