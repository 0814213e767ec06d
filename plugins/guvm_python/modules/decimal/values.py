"""`Decimal` as a value: making one, comparing it, and converting it to other types."""

from __future__ import annotations

import decimal
import re
import sys
from decimal import Context
from typing import Any

from guvm import LimitError
from guvm.plugin import FastPath, Handle

from ...objects.costs import FREE, METERED, pay_scan, pay_text
from ...objects.errors import left_out
from ...objects.model import Classed, type_name, type_of
from ...objects.protocols import index_of
from ...objects.records import require
from ...values.named_tuples import named_tuple
from .contexts import CONTEXT, MAX_DIGITS, context_of, default_context, within
from .signals import TABLE

_MAX_BITS = MAX_DIGITS * 10 // 3
#: The size of a decimal that has few digits.
SMALL = decimal.Decimal(0).__sizeof__()


class Decimal(decimal.Decimal):
    """A dict compares keys by itself. CPython's class would flag the thread's context on meeting a float
    there, and take seconds over a long integer."""

    __slots__ = ()
    __hash__ = decimal.Decimal.__hash__

    def __eq__(self, other: object) -> bool:
        if isinstance(other, float):
            other = decimal.Decimal.from_float(other)
        elif isinstance(other, int) and other.bit_length() > _MAX_BITS:
            return False
        return decimal.Decimal.__eq__(self, other)


def digits_of(value: decimal.Decimal) -> int:
    """At least its count of digits, or 0 if those are few enough to be free."""
    size = value.__sizeof__()
    return 0 if size <= SMALL else (size - SMALL) * 19 // 8


def too_long() -> LimitError:
    return LimitError(f"the decimal is too large: the size limit is {MAX_DIGITS:,} digits", "integer")


def pay_digits(handle: Handle, digits: int) -> None:
    """For work that is quadratic in the digits, as converting to or from an integer is."""
    if digits > MAX_DIGITS + 100:
        raise too_long()
    handle.charge(digits * digits >> 13)


def operand(handle: Handle, value: Any) -> Any:
    """A decimal or an integer, as a decimal. `None` for any other value."""
    if type(value) is Decimal:
        return value
    if isinstance(value, Decimal):
        return Decimal(value)
    if not isinstance(value, int):
        return None
    if value.bit_length() > 256:
        pay_digits(handle, value.bit_length() * 3 // 10)
    return Decimal(value)


def a_decimal(value: Any) -> Decimal:
    if not isinstance(value, Decimal):
        raise TypeError("argument must be a Decimal")
    return value


def _source(handle: Handle, value: Any) -> Any:
    """What CPython may make a decimal of, now that it is paid for."""
    if isinstance(value, str):
        if len(value) > MAX_DIGITS + 100:
            pay_scan(handle, len(value))
            if len(value := value.strip()) > MAX_DIGITS + 100:
                raise too_long()
        pay_scan(handle, 8 * len(value))
    elif isinstance(value, tuple | list):
        if len(value) != 3 or not isinstance(value[1], tuple | list):
            raise ValueError("argument must be a sequence of length 3, with a sequence of digits second")
        pay_digits(handle, len(value[1]))
    elif not isinstance(value, float):
        if (number := operand(handle, value)) is None:
            raise TypeError(f"conversion from {type_name(value)} to Decimal is not supported")
        return number
    return value


def _checked(value: decimal.Decimal) -> Decimal:
    if digits_of(value) > MAX_DIGITS + 100 and len(value.as_tuple().digits) > MAX_DIGITS:
        raise ValueError(too_long().message)
    return Decimal(value)


_TEXT = default_context()
DECIMAL = TABLE.type("Decimal", Decimal)
DECIMAL.describe(
    show=_TEXT.to_sci_string,
    host_types=(decimal.Decimal,),
    from_host=lambda value: _checked(decimal.Decimal(value)),
    to_host=decimal.Decimal,
    fast={
        sign: [FastPath((Decimal, Decimal), f"a {sign} b", bool, guard="not (a.is_nan() or b.is_nan())")]
        for sign in ("<", "<=", ">", ">=", "==")
    },
    encode=_TEXT.to_sci_string,
    decode=lambda text: _checked(decimal.Decimal(require(text, str), default_context())),
)


@DECIMAL.construct(METERED, calls=False)
def _decimal(handle: Handle, value: Any = "0", context: Any = None) -> Any:
    context, source = context_of(handle, context), _source(handle, value)
    return source if type(source) is Decimal else Decimal(source, context)


DECIMAL.allow_subclasses()
_COMPARE_OTHER = TABLE.scripts(__name__)["compare_other"]


def _of_number(handle: Handle, number: Any) -> Any:
    if not isinstance(number, int | float):
        raise TypeError("argument must be int or float")
    return (
        Decimal(decimal.Decimal.from_float(number)) if isinstance(number, float) else operand(handle, number)
    )


def _of_class(handle: Handle, cls: Any, value: Decimal) -> Any:
    return value if cls is DECIMAL.value else handle.tail_call(cls, value)


@DECIMAL.class_method(METERED)
def from_float(handle: Handle, cls: Any, f: Any, /) -> Any:
    return _of_class(handle, cls, _of_number(handle, f))


if sys.version_info >= (3, 14):

    @DECIMAL.class_method(METERED)
    def from_number(handle: Handle, cls: Any, number: Any, /) -> Any:
        if not isinstance(number, int | float | Decimal):
            raise TypeError(f"conversion from {type_name(number)} to Decimal is not supported")
        return _of_class(
            handle, cls, Decimal(number) if isinstance(number, Decimal) else _of_number(handle, number)
        )


@CONTEXT.method(METERED, calls=False)
def create_decimal(handle: Handle, self: Context, num: Any = "0", /) -> Decimal:
    return Decimal(self.create_decimal(_source(handle, num)))


@CONTEXT.method(METERED, calls=False)
def create_decimal_from_float(handle: Handle, self: Context, f: Any, /) -> Decimal:
    return Decimal(self.create_decimal(_of_number(handle, f)))


# Comparing


_COMPARISONS = {
    name: getattr(decimal.Decimal, f"__{name}__") for name in ("eq", "ne", "lt", "le", "gt", "ge")
}


def _comparison(name: str) -> None:
    compare = _COMPARISONS[name]

    def apply(handle: Handle, self: Decimal, other: Any, /) -> Any:
        if isinstance(other, float | complex):
            return within(context_of(handle), compare, self, other)
        if (number := operand(handle, other)) is None:
            # No class is a `Rational` until that module has been imported.
            if isinstance(other, Classed) and {"numbers", "numbers~"} & handle.imported().keys():
                return handle.call(_COMPARE_OTHER, name, self, other)
            return NotImplemented
        if self.is_nan() or number.is_nan():  # these signal, as a float does
            return within(context_of(handle), compare, self, number)
        return compare(self, number)

    DECIMAL.method(METERED, f"__{name}__")(apply)


for _name in _COMPARISONS:
    _comparison(_name)


@TABLE.hidden(METERED)
def compare_ratio(handle: Handle, name: str, self: Any, numerator: Any, denominator: Any) -> Any:
    top, bottom = (operand(handle, index_of(handle, part)) for part in (numerator, denominator))
    handle.charge(1 + (digits_of(a_decimal(self)) * digits_of(bottom) >> 16))
    wide = Context(decimal.MAX_PREC, decimal.ROUND_DOWN, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], [])
    wide.prec = 3 * MAX_DIGITS
    scaled = wide.multiply(self, bottom) if self.is_finite() else self
    return within(context_of(handle), _COMPARISONS[name[:2]], scaled, top)


DECIMAL.method(FREE, "__hash__", calls=False)(
    lambda handle, self, /: 0 if self.is_qnan() else decimal.Decimal.__hash__(self)
)
DECIMAL.borrow(FREE, "__bool__", "adjusted", calls=False)
for _name in ("canonical", "finite", "infinite", "nan", "qnan", "signed", "snan", "zero"):
    DECIMAL.borrow(FREE, f"is_{_name}", calls=False)
for _name in ("canonical", "conjugate", "__copy__"):
    DECIMAL.method(FREE, _name, calls=False)(lambda handle, self, /: self)
DECIMAL.method(FREE, "__deepcopy__", calls=False)(lambda handle, self, memo, /: self)
DECIMAL.method(FREE, "radix", calls=False)(lambda handle, self, /: Decimal(10))
DECIMAL.getter(FREE, "real", calls=False)(lambda handle, self: self)
DECIMAL.getter(FREE, "imag", calls=False)(lambda handle, self: Decimal(0))

# Converting


@DECIMAL.method(METERED, calls=False)
def __str__(handle: Handle, self: Decimal, /) -> str:
    pay_scan(handle, digits_of(self))
    return context_of(handle).to_sci_string(self)


DECIMAL.method(METERED, "__repr__", calls=False)(
    lambda handle, self, /: f"Decimal('{__str__.function(handle, self)}')"
)


DECIMAL.method(METERED, "__reduce__", calls=False)(
    lambda handle, self, /: (type_of(self).value, (__str__.function(handle, self),))
)


@DECIMAL.method(METERED, calls=False)
def __format__(handle: Handle, self: Decimal, spec: Any, /) -> str:
    if not isinstance(spec, str):
        raise TypeError(f"argument 1 must be str, not {type_name(spec)}")
    if len(spec) > 100:
        raise ValueError("invalid format string")
    length = digits_of(self) + sum(map(int, re.findall(r"[0-9]+", spec)))
    if spec[-1:] in ("f", "F", "%") and self.is_finite():
        length += abs(self.adjusted())
    if length > 100 * MAX_DIGITS:
        raise ValueError(left_out(f"formatting a decimal as more than {100 * MAX_DIGITS:,} characters"))
    pay_text(handle, 4 * length)
    pay_scan(handle, 8 * length)
    # "n" is as in the C locale.
    spec = spec[:-1] + "g" if spec[-1:] == "n" and "," not in spec else str.__str__(spec)
    return within(context_of(handle), format, self, spec)  # type: ignore[no-any-return]


@DECIMAL.method(METERED, calls=False)
def as_tuple(handle: Handle, self: Decimal, /) -> Any:
    pay_scan(handle, 32 * digits_of(self))
    handle.reserve(8 * digits_of(self))
    return named_tuple("DecimalTuple", ("sign", "digits", "exponent"), self.as_tuple())


@TABLE.function(FREE, calls=False)
def DecimalTuple(handle: Handle, sign: Any, digits: Any, exponent: Any) -> Any:
    return named_tuple("DecimalTuple", ("sign", "digits", "exponent"), (sign, digits, exponent))


def _conversion(name: str, convert: Any, fractions: bool = False) -> None:
    def apply(handle: Handle, self: Decimal, /) -> Any:
        size = self.adjusted() if self else 0
        pay_digits(handle, max(size, digits_of(self) // 2 - size if fractions else 0))
        return within(default_context(), convert, self)

    DECIMAL.method(METERED, name, calls=False)(apply)


for _name in ("__int__", "__trunc__", "__floor__", "__ceil__"):
    _conversion(_name, getattr(decimal.Decimal, _name))
_conversion("as_integer_ratio", decimal.Decimal.as_integer_ratio, fractions=True)


@DECIMAL.method(METERED, calls=False)
def __float__(handle: Handle, self: Decimal, /) -> float:
    pay_scan(handle, 8 * digits_of(self))
    return float(self)


DECIMAL.method(METERED, "__complex__", calls=False)(
    lambda handle, self, /: complex(__float__.function(handle, self))
)


@DECIMAL.method(METERED)
def __round__(handle: Handle, self: Decimal, ndigits: Any = None, /) -> Any:
    if ndigits is None:
        pay_digits(handle, max(self.adjusted(), 0) if self else 0)
        return within(default_context(), round, self)
    if not isinstance(ndigits, int):
        raise TypeError("optional arg must be an integer")
    pay_scan(handle, context_of(handle).prec)
    return Decimal(within(context_of(handle), round, self, index_of(handle, ndigits)))
