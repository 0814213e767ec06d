"""The decimal domain. Digits and exponents are bounded, so every operation takes a bounded time.

All arithmetic names one of the contexts below: the thread's own context belongs to the host.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from decimal import ROUND_HALF_EVEN, Context, Decimal, DivisionByZero, Inexact, InvalidOperation, Overflow
from typing import Any

from guvm.plugin import Domain, Failure, FastPath, Handle

DIGITS = 100
EXPONENT = 999

_PAIRS = ((Decimal, Decimal), (Decimal, int), (int, Decimal))
_FREE = 1 << 64  # an integer below this becomes a decimal in no time
_BEYOND: int = 10 ** (EXPONENT + 1)


def _context(digits: int, *traps: Any) -> Context:
    # Every field is given, since one left out would come from the host's `DefaultContext`.
    signals = [InvalidOperation, DivisionByZero, Overflow, *traps]
    return Context(digits, ROUND_HALF_EVEN, -EXPONENT, EXPONENT, 1, 0, [], signals)


#: For results that are exact unless they outgrow a value.
WIDE = _context(DIGITS)
#: For results that never end, such as a third.
NARROW = _context(28)
EXACT = _context(DIGITS, Inexact)


def exact(value: Decimal | str | int) -> Decimal:
    """The same number as a value of this domain, or `ValueError`."""
    try:
        if isinstance(value, int) and not -_BEYOND < value < _BEYOND:
            raise Overflow
        number = EXACT.create_decimal(value)
    except ArithmeticError:
        raise ValueError(
            f"a decimal has at most {DIGITS} digits, and an exponent from -{EXPONENT} to {EXPONENT}"
        ) from None
    if not number.is_finite():
        raise ValueError("a decimal must be finite")
    return number


def _operand(handle: Handle, value: Any) -> Any:
    """Pay for making a decimal of a long integer. One past every decimal stands for all that are."""
    if type(value) is int and not -_FREE < value < _FREE:
        value = max(-_BEYOND, min(value, _BEYOND))
        handle.charge(value.bit_length() >> 7)
    return value


def calculate(handle: Handle, what: str, compute: Callable[..., Decimal], *values: Any) -> Decimal:
    """Apply a context's method to decimals and integers, with its signals as failures."""
    operands = [_operand(handle, value) for value in values]
    try:
        if any(type(value) is int and abs(value) == _BEYOND for value in operands):
            raise Failure("the integer is too large for a decimal", "arithmetic")
        result = compute(*operands)
    except Overflow:
        raise Failure(f"the result of {what} is too large for a decimal", "arithmetic") from None
    except ArithmeticError:
        result = None
    if result is None or not result.is_finite():
        raise Failure(f"{what} is undefined for these numbers, or needs over {DIGITS} digits", "arithmetic")
    return result


def _divide(a: Any, b: Any) -> Decimal:
    try:
        return EXACT.divide(a, b)
    except Inexact:
        return NARROW.divide(a, b)


_ARITHMETIC: dict[str, Callable[[Any, Any], Decimal]] = {
    "+": WIDE.add,
    "-": WIDE.subtract,
    "*": WIDE.multiply,
    "/": _divide,
    "%": WIDE.remainder,
}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}


def _arithmetic(sign: str) -> Callable[[Handle, Any, Any], Any]:
    def apply(handle: Handle, a: Any, b: Any) -> Any:
        if (type(a), type(b)) not in _PAIRS:
            return NotImplemented
        if sign in "/%" and not b:
            raise Failure("divide by zero", "arithmetic")
        return calculate(handle, sign, _ARITHMETIC[sign], a, b)

    return apply


def _comparison(compare: Callable[[Any, Any], Any]) -> Callable[[Handle, Any, Any], Any]:
    def apply(handle: Handle, a: Any, b: Any) -> Any:
        if (type(a), type(b)) not in _PAIRS:
            return NotImplemented
        return compare(_operand(handle, a), _operand(handle, b))  # exact, whatever the thread's context

    return apply


def _paths(expression: str, result: type, **names: object) -> list[FastPath]:
    guards = ("", f"{-_FREE} < b < {_FREE}", f"{-_FREE} < a < {_FREE}")
    return [
        FastPath(pair, expression, result, guard=guard, names=names)
        for pair, guard in zip(_PAIRS, guards, strict=True)
    ]


def _show(value: Decimal) -> str:
    return format(value or value.copy_abs(), "f")  # no price is -0.00


def _decode(data: object) -> Decimal:
    if type(data) is not str or len(data) > 2 * DIGITS:
        raise TypeError("expected a decimal's text")
    return exact(data)


DECIMAL = Domain(
    "decimal",
    (Decimal,),
    show=_show,
    operators={
        **{sign: _arithmetic(sign) for sign in _ARITHMETIC},
        **{sign: _comparison(compare) for sign, compare in _COMPARISONS.items()},
        "neg": lambda handle, a: WIDE.minus(a),
    },
    fast={
        "+": _paths("decimal_add(a, b)", Decimal, decimal_add=WIDE.add),
        "-": _paths("decimal_subtract(a, b)", Decimal, decimal_subtract=WIDE.subtract),
        "*": _paths("decimal_multiply(a, b)", Decimal, decimal_multiply=WIDE.multiply),
        "/": _paths("decimal_divide(a, b)", Decimal, decimal_divide=_divide),
        **{sign: _paths(f"a {sign} b", bool) for sign in _COMPARISONS},
    },
    # The same pattern as the float plugin's, which is how assembly knows that the two clash.
    literals={r"-?[0-9]+(?:\.[0-9]+(?:[eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)": exact},
    from_host=exact,
    encode=WIDE.to_sci_string,
    decode=_decode,
)
