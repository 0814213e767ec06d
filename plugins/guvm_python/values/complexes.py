"""`complex`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from guvm.plugin import FastPath, Handle
from guvm_core.integers import pay, small

from ..objects.costs import FREE, METERED
from ..objects.model import MISSING, type_name, type_of
from ..objects.protocols import call_special, has_index
from ..objects.types import BUILTINS
from .displaced import deferring, describe
from .formatting.specifications import format_method
from .numbers.conversion import float_of
from .numbers.floats import parse_float

COMPLEX = BUILTINS.type("complex", complex)

exact = complex.__complex__


def _number(handle: Handle, value: Any, problem: str) -> complex | float:
    if isinstance(value, complex):
        return exact(value)
    if "__float__" not in type_of(value).lookup and not has_index(value):
        raise TypeError(problem.format(type_name(value)))
    return float_of(handle, value)


def _converted(handle: Handle, value: Any, problem: str) -> complex | float:
    result = MISSING if type(value) in (complex, float, int) else call_special(handle, value, "__complex__")
    if result is not MISSING and not isinstance(result, complex):
        raise TypeError(f"__complex__ returned non-complex (type {type_name(result)})")
    return _number(handle, value if result is MISSING else result, problem)


def complex_of(handle: Handle, value: Any) -> complex:
    """A number as the functions of `cmath` take it. Text is refused."""
    return complex(_converted(handle, value, "must be real number, not {}"))


_NEW = [
    FastPath((a, b), "new(a, b)", complex, guard=small(checked), names={"new": complex})
    for a, b, checked in ((float, float, ""), (int, int, "ab"))
]


@COMPLEX.construct(METERED, fast=_NEW)
def _complex(handle: Handle, /, real: Any = 0, imag: Any = MISSING) -> Any:
    if isinstance(real, str):
        if imag is not MISSING:
            raise TypeError("complex() can't take second arg if first is a string")
        return parse_float(handle, str.__str__(real), complex)
    if isinstance(imag, str):
        raise TypeError("complex() second arg can't be a string")
    parts = [_converted(handle, real, "complex() first argument must be a string or a number, not '{}'")]
    if imag is MISSING:
        return complex(parts[0])
    parts.append(_number(handle, imag, "complex() second argument must be a number, not '{}'"))
    first, second = parts  # From Python 3.14, CPython would warn the host of a part that is complex.
    return complex(
        first.real - second.imag if type(second) is complex else first.real,
        second.real + first.imag if type(first) is complex else second.real,
    )


def _binary(method: Callable[..., Any]) -> Callable[..., Any]:
    def apply(handle: Handle, self: complex, other: Any, /) -> Any:
        if isinstance(other, int):
            pay(handle, other)
        return method(self, other)

    return apply


def _power(method: Callable[..., Any]) -> Callable[..., Any]:
    apply = _binary(method)
    return lambda handle, self, other, /, *modulus: (
        method(self, other, *modulus) if modulus else apply(handle, self, other)
    )


def _unary(method: Callable[[complex], Any]) -> Callable[..., Any]:
    return lambda handle, self, /: method(self)


for _name in ("add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "rtruediv", "eq", "ne"):
    _title = f"__{_name}__"
    COMPLEX.method(METERED, _title)(deferring(_title, _binary(getattr(complex, _title))))
for _name in ("__pow__", "__rpow__"):
    COMPLEX.method(METERED, _name, calls=False)(_power(getattr(complex, _name)))
for _name in ("__neg__", "__pos__", "__abs__", "__bool__", "__complex__", "__repr__", "conjugate"):
    COMPLEX.method(FREE, _name)(deferring(_name, _unary(getattr(complex, _name))))
COMPLEX.method(FREE, "__getnewargs__", calls=False)(lambda handle, self, /: (self.real, self.imag))
COMPLEX.method(METERED, "__format__")(format_method)
COMPLEX.getter(FREE, "real", calls=False)(lambda handle, self: self.real)
COMPLEX.getter(FREE, "imag", calls=False)(lambda handle, self: self.imag)


@COMPLEX.method(FREE, calls=False)
def __hash__(handle: Handle, self: complex, /) -> int:
    """CPython hashes a NaN by its address."""
    return hash(complex(*(part if part == part else 0.0 for part in (self.real, self.imag))))


if sys.version_info >= (3, 14):
    COMPLEX.class_method(METERED, "from_number")(
        lambda handle, cls, number, /: handle.tail_call(cls, complex_of(handle, number))
    )


def _decode(data: Any) -> complex:
    real, imag = data
    if not all(type(part) is str and len(part) <= 40 for part in data):
        raise TypeError("expected two floats as text")
    return complex(float(real), float(imag))


def _paths(sign: str) -> list[FastPath]:
    pairs = ((complex, complex, ""), (complex, float, ""), (float, complex, ""))
    return [
        FastPath(
            (a, b),
            f"a {sign} b",
            bool if sign == "==" else complex,
            guard=small(checked),
            partial=sign == "/",
        )
        for a, b, checked in (*pairs, (complex, int, "b"), (int, complex, "a"))
    ]


_FAST = {sign: _paths(sign) for sign in ("+", "-", "*", "/", "==")}
_FAST["attribute"] = [
    FastPath((complex, str), f"a.{name}", float, guard=f"b == {name!r}") for name in ("real", "imag")
]
describe(
    COMPLEX,
    host_types=(complex,),
    show=repr,
    encode=lambda number: [repr(number.real), repr(number.imag)],
    decode=_decode,
    fast=_FAST,
)
