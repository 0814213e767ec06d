"""The operations on decimals: as operators, as methods of a decimal, and as methods of a context."""

from __future__ import annotations

import decimal
from collections.abc import Callable
from decimal import Context
from typing import Any

from guvm import LimitError
from guvm.plugin import Handle

from ...objects.costs import FREE, METERED
from ...objects.model import type_name
from .contexts import CONTEXT, context_of, rounding_mode
from .values import DECIMAL, SMALL, Decimal, a_decimal, digits_of, operand

#: The highest precision for `exp`, `ln`, `log10` and fractional powers, whose time grows with its cube.
MAX_TRANSCENDENTAL = 1000
#: The most units of fuel that one operation may take, since it cannot be interrupted.
_LONGEST = 60_000
#: Digits of an operand beyond the precision that can bear on those functions, short of a contrived tie.
_GUARD_DIGITS = 50

_QUADRATIC = {
    **dict.fromkeys(("multiply", "fma"), 16),
    **dict.fromkeys(("divide", "divide_int", "divmod", "remainder", "remainder_near"), 15),
    "sqrt": 11,
}
_TRANSCENDENTAL = ("exp", "ln", "log10")


def _rounded(value: Any, precision: int) -> Any:
    """A function is rounded correctly by trying ever more digits, up to as many as its operand has."""
    if not value.is_finite() or digits_of(value) <= precision:
        return value
    wide = Context(decimal.MAX_PREC, decimal.ROUND_DOWN, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], [])
    wide.prec = precision + _GUARD_DIGITS
    if value.adjusted() in (0, -1):  # near 1, the digits that count start later
        wide.prec += min(max(-wide.subtract(value, 1).adjusted(), 0), digits_of(value))
    wide.rounding = decimal.ROUND_05UP
    return wide.plus(value)


def _prepare_transcendental(handle: Handle, context: Context, operands: list[Any]) -> None:
    operands[:] = [_rounded(each, context.prec) for each in operands]
    precision = max(context.prec, digits_of(operands[0]) - 2 * _GUARD_DIGITS)
    if precision > MAX_TRANSCENDENTAL:
        limit = f"{MAX_TRANSCENDENTAL:,} digits"
        raise LimitError(f"the precision is too high for this function: the size limit is {limit}", "integer")
    handle.charge(10 + precision + (precision**3 >> 15))


def _prepare_power(handle: Handle, context: Context, operands: list[Any]) -> None:
    base, exponent, *modulus = operands
    if not all(each.is_finite() for each in operands):
        return
    if not modulus and exponent != context.to_integral_value(exponent):
        _prepare_transcendental(handle, context, operands)
        return
    # Each bit of the exponent takes a multiplication or two, at a precision that grows with its length.
    length = max(exponent.adjusted(), 0) + 1
    digits = max(context.prec + length, *map(digits_of, operands))
    if modulus:
        length = 4 * (length + max(base.adjusted(), 0).bit_length())  # and a division
    elif length <= 9:  # an exact result may need fewer digits than the precision
        digits = min(digits, max(digits_of(base), len(context.to_sci_string(base))) * abs(int(exponent)))
    cost = (length * 10 // 3 + 1) * (1 + min(digits * digits >> 15, digits >> 3))
    if cost > _LONGEST:
        raise LimitError("the exponent is too long for a power at this precision", "integer")
    handle.charge(cost >> 1 if cost > 16 else 0)


def _apply(handle: Handle, context: Context, name: str, operands: list[Any]) -> Any:
    """`name` is one of this file's, and the operands are decimals."""
    digits = max(context.prec, *map(digits_of, operands))
    if name in _TRANSCENDENTAL:
        _prepare_transcendental(handle, context, operands)
    elif name == "power":
        _prepare_power(handle, context, operands)
    elif digits > 100:
        handle.reserve(digits)
        handle.charge(digits * digits >> _QUADRATIC[name] if name in _QUADRATIC else digits >> 9)
    result = getattr(context, name)(*operands)
    if type(result) is tuple:
        return tuple(map(Decimal, result))
    return Decimal(result) if isinstance(result, decimal.Decimal) else result


def _operands(handle: Handle, values: tuple[Any, ...]) -> list[Any]:
    operands = [operand(handle, value) for value in values]
    for value, converted in zip(values, operands, strict=True):
        if converted is None:
            raise TypeError(f"conversion from {type_name(value)} to Decimal is not supported")
    return operands


def _operator(name: str, reflected: bool) -> Callable[..., Any]:
    method, simple = getattr(Context, name), name not in ("divmod", "power")

    def apply(handle: Handle, self: Decimal, other: Any, /) -> Any:
        if type(other) is not Decimal and (other := operand(handle, other)) is None:
            return NotImplemented
        context, operands = context_of(handle), [other, self] if reflected else [self, other]
        if simple and context.prec <= 100 and self.__sizeof__() == other.__sizeof__() == SMALL:
            return Decimal(method(context, *operands))
        return _apply(handle, context, name, operands)

    return apply


def _of_context(name: str, count: int) -> Callable[..., Any]:
    def apply(handle: Handle, self: Context, /, *values: Any) -> Any:
        if len(values) != count:
            raise TypeError(
                f"{name}() takes exactly {count} argument{'s' * (count > 1)} ({len(values)} given)"
            )
        return _apply(handle, self, name, _operands(handle, values))

    return apply


def _of_decimal(name: str, count: int) -> Callable[..., Any]:
    def unary(handle: Handle, self: Decimal, /, context: Any = None) -> Any:
        return _apply(handle, context_of(handle, context), name, [self])

    def binary(handle: Handle, self: Decimal, /, other: Any, context: Any = None) -> Any:
        return _apply(handle, context_of(handle, context), name, _operands(handle, (self, other)))

    def ternary(handle: Handle, self: Decimal, /, other: Any, third: Any, context: Any = None) -> Any:
        return _apply(handle, context_of(handle, context), name, _operands(handle, (self, other, third)))

    methods: tuple[Callable[..., Any], ...] = (unary, binary, ternary)
    return methods[count - 1]


_OPERATORS = {
    **{"add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide", "floordiv": "divide_int"},
    **{"mod": "remainder", "divmod": "divmod", "pow": "power"},
}
for _special, _name in _OPERATORS.items():
    DECIMAL.method(METERED, f"__r{_special}__", calls=False)(_operator(_name, True))
    if _name != "power":
        DECIMAL.method(METERED, f"__{_special}__", calls=False)(_operator(_name, False))
        CONTEXT.method(METERED, _name, calls=False)(_of_context(_name, 2))
for _special, _name in (("neg", "minus"), ("pos", "plus"), ("abs", "abs")):
    DECIMAL.method(METERED, f"__{_special}__", calls=False)(_of_decimal(_name, 1))
    CONTEXT.method(METERED, _name, calls=False)(_of_context(_name, 1))

#: By their count of operands: the methods that a decimal and a context both have.
_METHODS = {
    1: """exp ln log10 sqrt logb normalize next_minus next_plus logical_invert copy_abs copy_negate is_normal
       is_subnormal number_class to_eng_string""",
    2: """compare compare_signal compare_total compare_total_mag copy_sign logical_and logical_or logical_xor
       max max_mag min min_mag next_toward remainder_near rotate same_quantum scaleb shift""",
    3: "fma",
}
for _count, _names in _METHODS.items():
    for _name in _names.split():
        DECIMAL.method(METERED, _name, calls=False)(_of_decimal(_name, _count))
        CONTEXT.method(METERED, _name, calls=False)(_of_context(_name, _count))
for _name in (
    *("to_sci_string", "to_integral", "to_integral_value", "to_integral_exact", "copy_decimal"),
    *("is_canonical", "is_finite", "is_infinite", "is_nan", "is_qnan", "is_signed", "is_snan", "is_zero"),
):
    CONTEXT.method(METERED, _name, calls=False)(_of_context(_name, 1))
CONTEXT.method(METERED, "quantize", calls=False)(_of_context("quantize", 2))
CONTEXT.method(FREE, "canonical", calls=False)(lambda handle, self, a, /: a_decimal(a))
CONTEXT.method(METERED, "radix", calls=False)(lambda handle, self, /: Decimal(10))


@CONTEXT.method(METERED, calls=False)
def power(handle: Handle, self: Context, /, a: Any, b: Any, modulo: Any = None) -> Any:
    return _apply(handle, self, "power", _operands(handle, (a, b) if modulo is None else (a, b, modulo)))


@DECIMAL.method(METERED, calls=False)
def __pow__(handle: Handle, self: Decimal, other: Any, modulo: Any = None, /) -> Any:
    if not isinstance(other, Decimal | int):
        return NotImplemented
    return power.function(handle, context_of(handle), self, other, modulo)


def _rounding(handle: Handle, name: str, operands: list[Any], rounding: Any, context: Any) -> Decimal:
    context = context_of(handle, context)
    handle.charge(max(context.prec, digits_of(operands[0])) >> 9)
    mode = None if rounding is None else rounding_mode(rounding)
    return Decimal(getattr(decimal.Decimal, name)(*operands, mode, context))


@DECIMAL.method(METERED, calls=False)
def quantize(
    handle: Handle, self: Decimal, /, exp: Any, rounding: Any = None, context: Any = None
) -> Decimal:
    return _rounding(handle, "quantize", _operands(handle, (self, exp)), rounding, context)


def _to_integral(name: str) -> Callable[..., Any]:
    return lambda handle, self, /, rounding=None, context=None: _rounding(
        handle, name, [self], rounding, context
    )


for _name in ("to_integral", "to_integral_value", "to_integral_exact"):
    DECIMAL.method(METERED, _name, calls=False)(_to_integral(_name))
