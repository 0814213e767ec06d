"""`int` and `bool`."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from guvm.plugin import FastPath, Handle
from guvm_core import integers
from guvm_core.integers import pay, small

from ...objects.costs import FREE, METERED, pay_text
from ...objects.model import MISSING, as_type, type_name, type_of
from ...objects.protocols import THEN, has_index, index_of, perform, special, truth
from ...objects.types import BOOL, BUILTINS, BYTES, INT
from ..buffers import bytes_of, is_bytes_like
from . import arithmetic
from .arithmetic import fitted
from .conversion import checked_int
from .numerals import decimal_text, parse_integer

Operation = Callable[[Handle, int, int], Any]

exact = int.__int__


def _decode_bool(data: Any) -> bool:
    if type(data) is not bool:
        raise TypeError("expected a bool")
    return data


INT.describe(
    host_types=(int,),
    show=integers.show,
    from_host=integers.checked,
    encode=integers.encode,
    decode=integers.decode,
)
BOOL.describe(host_types=(bool,), show=repr, encode=lambda value: value, decode=_decode_bool)

_CHECKED_INDEX = BUILTINS.hidden(METERED, "checked_index")(
    lambda handle, result: exact(result) if isinstance(result, int) else _not_an_index(result)
)


def _not_an_index(result: Any) -> Any:
    raise TypeError(f"__index__ returned non-int (type {type_name(result)})")


_CONVERSIONS = (
    ("__int__", checked_int),
    ("__index__", _CHECKED_INDEX),
    ("__trunc__", BUILTINS.hidden(METERED, "index_of")(index_of)),
)


@INT.construct(
    METERED,
    fast=[
        FastPath((str,), "int(a)", int, guard="len(a) < 64", partial=True),
        FastPath((float,), "int(a)", int, partial=True),
        FastPath((int,), "a", int),
        FastPath((bool,), "int(a)", int),
        FastPath((str, int), "int(a, b)", int, guard="len(a) < 64", partial=True),
    ],
)
def _int(handle: Handle, value: Any = MISSING, /, base: Any = MISSING) -> Any:
    if base is not MISSING:
        if value is MISSING:
            raise TypeError("int() missing string argument")
        int("0", base := index_of(handle, base))  # CPython checks the base.
        if not isinstance(value, str | bytes | bytearray):
            raise TypeError("int() can't convert non-string with explicit base")
        return parse_integer(handle, value if isinstance(value, str) else bytes_of(handle, value), base)
    if type(value) is str:
        return parse_integer(handle, value, 10)
    if type(value) is float or type(value) is int or type(value) is bool:
        return int(value)
    if value is MISSING:
        return 0
    for name, check in _CONVERSIONS:
        if method := special(type_of(value), name):
            return handle.tail_call(THEN, check, method, value)
    if isinstance(value, str) or is_bytes_like(value):
        return parse_integer(handle, value if isinstance(value, str) else bytes_of(handle, value), 10)
    wanted = "a string, a bytes-like object or a real number"
    raise TypeError(f"int() argument must be {wanted}, not {type_name(value)!r}")


@BOOL.construct(FREE, fast=[FastPath((kind,), "not not a", bool) for kind in (int, bool, str, list, float)])
def _bool(handle: Handle, value: Any = False, /) -> Any:
    return handle.builtin("python.truth").function(handle, value)


# Operators


def _binary(name: str, operation: Operation) -> None:
    def forward(handle: Handle, self: int, other: Any, /) -> Any:
        return operation(handle, exact(self), exact(other)) if isinstance(other, int) else NotImplemented

    def reflected(handle: Handle, self: int, other: Any, /) -> Any:
        return operation(handle, exact(other), exact(self)) if isinstance(other, int) else NotImplemented

    INT.method(METERED, f"__{name}__", calls=False)(forward)
    INT.method(METERED, f"__r{name}__", calls=False)(reflected)


def _one_pass(function: Callable[[int, int], Any]) -> Operation:
    def apply(handle: Handle, a: int, b: int) -> Any:
        pay(handle, a, b)
        result = function(a, b)
        return fitted(result) if type(result) is int else result

    return apply


def _comparison(method: Callable[[int, int], Any]) -> Callable[..., Any]:
    def compare(handle: Handle, self: int, other: Any, /) -> Any:
        if isinstance(other, int) and other.bit_length() > integers.FREE_BITS:
            pay(handle, self)
        return method(self, other)

    return compare


def _logical(method: Callable[[int, int], int], general: Any) -> Callable[..., Any]:
    def apply(handle: Handle, self: bool, other: Any, /) -> Any:
        return method(self, other) if type(other) is bool else general.function(handle, self, other)

    return apply


_binary("add", integers.add)
_binary("sub", integers.subtract)
_binary("mul", integers.multiply)
_binary("floordiv", lambda handle, a, b: arithmetic.floor_divide(handle, a, b)[0])
_binary("mod", arithmetic.modulo)
_binary("divmod", arithmetic.floor_divide)
_binary("lshift", arithmetic.shift_left)
_binary("rshift", arithmetic.shift_right)
_binary("truediv", _one_pass(operator.truediv))
for _name in ("and", "or", "xor"):
    _binary(_name, _one_pass(_function := getattr(operator, f"__{_name}__")))
    for _title in (f"__{_name}__", f"__r{_name}__"):
        BOOL.method(METERED, _title, calls=False)(_logical(_function, INT.lookup[_title]))
for _name in ("__lt__", "__le__", "__gt__", "__ge__", "__eq__", "__ne__"):
    INT.method(METERED, _name, calls=False)(_comparison(getattr(int, _name)))


def _power(handle: Handle, base: Any, exponent: Any, modulus: Any = None, /, *surplus: Any) -> Any:
    if surplus:
        raise TypeError(f"expected at most 2 arguments, got {2 + len(surplus)}")
    if not (isinstance(base, int) and isinstance(exponent, int) and isinstance(modulus, int | None)):
        return NotImplemented
    if modulus is not None:
        return arithmetic.modular_power(handle, exact(base), exact(exponent), exact(modulus))
    if exponent >= 0:
        return arithmetic.power(handle, exact(base), exact(exponent))
    pay(handle, base, exponent)
    return exact(base) ** exact(exponent)


# An operator calls a native method directly only if that has two parameters, so the modulus is not named.
INT.method(METERED, "__pow__", calls=False)(lambda handle, a, b, /, *modulus: _power(handle, a, b, *modulus))
INT.method(METERED, "__rpow__", calls=False)(lambda handle, b, a, /, *modulus: _power(handle, a, b, *modulus))


def _unary(function: Callable[[int], Any]) -> Callable[..., Any]:
    def apply(handle: Handle, self: int, /) -> Any:
        pay(handle, self)
        return function(exact(self))

    return apply


for _name, _function in (
    ("__neg__", operator.neg),
    ("__abs__", abs),
    ("__hash__", hash),
    ("__float__", float),
):
    INT.method(METERED, _name, calls=False)(_unary(_function))
INT.method(METERED, "__invert__", calls=False)(_unary(lambda value: fitted(~value)))
for _name in ("__pos__", "__int__", "__index__", "__trunc__", "__floor__", "__ceil__", "conjugate"):
    INT.method(FREE, _name, calls=False)(lambda handle, self, /: exact(self))
INT.method(FREE, "__bool__", calls=False)(lambda handle, self, /: int.__bool__(self))
INT.method(METERED, "__repr__", calls=False)(lambda handle, self, /: decimal_text(handle, self))
BOOL.method(FREE, "__repr__", calls=False)(lambda handle, self, /: repr(self))


@INT.method(METERED)
def __round__(handle: Handle, self: int, digits: Any = None, /) -> int:
    return arithmetic.rounded(handle, exact(self), 0 if digits is None else index_of(handle, digits))


# Methods

for _name in ("real", "numerator"):
    INT.getter(FREE, _name, calls=False)(lambda handle, self: exact(self))
INT.getter(FREE, "imag", calls=False)(lambda handle, self: 0)
INT.getter(FREE, "denominator", calls=False)(lambda handle, self: 1)
INT.method(FREE, "is_integer", calls=False)(lambda handle, self, /: True)
INT.method(FREE, "as_integer_ratio", calls=False)(lambda handle, self, /: (exact(self), 1))
INT.method(FREE, "bit_length", calls=False, fast=[FastPath((int,), "a.bit_length()", int)])(
    lambda handle, self, /: int.bit_length(self)
)
INT.method(
    METERED, "bit_count", calls=False, fast=[FastPath((int,), "a.bit_count()", int, guard=small("a"))]
)(_unary(int.bit_count))


@INT.method(METERED)
def to_bytes(
    handle: Handle, self: int, /, length: Any = 1, byteorder: Any = "big", *, signed: Any = False
) -> bytes:
    length = index_of(handle, length)
    if length < 1 << 63:
        pay_text(handle, length, True)
    pay(handle, self)
    # CPython writes each byte by itself, which is too slow for the padding of a long result.
    needed = min(length, self.bit_length() // 8 + 2) if length < 1 << 63 else length
    data = int.to_bytes(self, needed, byteorder, signed=truth(handle, signed))
    return (data.rjust if byteorder == "big" else data.ljust)(length, b"\xff" if self < 0 else b"\0")


@INT.class_method(METERED, consumes=1)
def from_bytes(
    handle: Handle, cls: Any, /, bytes: Any, byteorder: Any = "big", *, signed: Any = False
) -> Any:
    int.from_bytes(b"", byteorder)  # CPython checks the order.
    if isinstance(bytes, str) or (has_index(bytes) and "__bytes__" not in type_of(bytes).lookup):
        raise TypeError(f"cannot convert {type_name(bytes)!r} object to bytes")
    data = bytes if type_of(bytes) is BYTES else perform(handle, "library.bytes", bytes)
    handle.charge(len(data) >> 7)
    # More than eight times the limit is refused even if most of it is padding.
    integers.check_size(len(data) - 1)
    value = fitted(int.from_bytes(data, byteorder, signed=truth(handle, signed)))
    return value if as_type(cls) is INT else handle.tail_call(cls, value)
