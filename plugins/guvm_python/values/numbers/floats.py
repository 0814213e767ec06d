"""`float`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from math import isnan
from typing import Any

from guvm.plugin import FastPath, Handle
from guvm_core.integers import pay, small

from ...objects.costs import FREE, METERED
from ...objects.errors import left_out
from ...objects.model import type_name, type_of
from ...objects.protocols import THEN, has_index, index_of, special
from ...objects.types import FLOAT
from ..buffers import bytes_of, is_bytes_like
from .conversion import checked_float, float_of

#: Reading a number cannot be done in pieces, and this many characters take a few milliseconds.
_LONGEST = 1 << 20


def _decode(data: Any) -> float:
    if type(data) is not str or len(data) > 40:
        raise TypeError("expected a float as text")
    return float(data)


FLOAT.describe(host_types=(float,), show=repr, encode=repr, decode=_decode)


def parse_float(handle: Handle, text: Any, read: Callable[[Any], Any] = float) -> Any:
    if isinstance(text, str | bytes) and len(text) >= 64:
        if len(text) > _LONGEST:
            feature = left_out(f"numbers of more than {_LONGEST:,} characters")
            raise ValueError(f"could not convert string to float: {feature}")
        handle.charge(len(text) >> 6)
    return read(text)


@FLOAT.construct(
    METERED,
    fast=[
        FastPath((int,), "float(a)", float, guard=small("a")),
        FastPath((float,), "a", float),
        FastPath((str,), "float(a)", float, guard="len(a) < 64", partial=True),
    ],
)
def _float(handle: Handle, value: Any = 0.0, /) -> Any:
    if type(value) is str:
        return parse_float(handle, value)
    if type(value) is not float and type(value) is not int:
        if method := special(type_of(value), "__float__"):
            return handle.tail_call(THEN, checked_float, method, value)
        if not has_index(value):
            if isinstance(value, str):
                return parse_float(handle, value)
            if is_bytes_like(value):
                return parse_float(handle, bytes_of(handle, value))
            raise TypeError(f"float() argument must be a string or a real number, not {type_name(value)!r}")
    return float_of(handle, value)


def _binary(method: Callable[[float, Any], Any]) -> Callable[..., Any]:
    def apply(handle: Handle, self: float, other: Any, /) -> Any:
        if isinstance(other, int):
            pay(handle, other)
        return method(self, other)

    return apply


def _power(method: Callable[..., Any]) -> Callable[..., Any]:
    def apply(handle: Handle, self: float, other: Any, /, *modulus: Any) -> Any:
        if isinstance(other, int):
            pay(handle, other)
        return method(self, other, *modulus)

    return apply


def _unary(method: Callable[[float], Any]) -> Callable[..., Any]:
    return lambda handle, self, /: method(self)


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "divmod"):
    for _title in (f"__{_name}__", f"__r{_name}__"):
        FLOAT.method(METERED, _title, calls=False)(_binary(getattr(float, _title)))
for _name in ("__lt__", "__le__", "__gt__", "__ge__", "__eq__", "__ne__"):
    FLOAT.method(METERED, _name, calls=False)(_binary(getattr(float, _name)))
for _name in ("__pow__", "__rpow__"):
    FLOAT.method(METERED, _name, calls=False)(_power(getattr(float, _name)))
for _name in (
    *("__neg__", "__pos__", "__abs__", "__bool__", "__int__", "__float__", "__trunc__", "__floor__"),
    *("__ceil__", "__repr__", "as_integer_ratio", "conjugate", "hex"),
):
    FLOAT.method(FREE, _name, calls=False)(_unary(getattr(float, _name)))
FLOAT.method(FREE, "is_integer", calls=False, fast=[FastPath((float,), "a.is_integer()", bool)])(
    _unary(float.is_integer)
)
FLOAT.getter(FREE, "real", calls=False)(_unary(float.__float__))
FLOAT.getter(FREE, "imag", calls=False)(lambda handle, self: 0.0)
FLOAT.class_method(METERED, "fromhex")(
    lambda handle, cls, text, /: handle.tail_call(cls, parse_float(handle, text, float.fromhex))
)
if sys.version_info >= (3, 14):
    FLOAT.class_method(METERED, "from_number")(
        lambda handle, cls, number, /: handle.tail_call(cls, float_of(handle, number))
    )


@FLOAT.class_method(FREE, calls=False)
def __getformat__(handle: Handle, cls: Any, kind: Any, /) -> str:
    if str.__getitem__(kind, slice(7)) not in ("double", "float"):
        raise ValueError("__getformat__() argument 1 must be 'double' or 'float'")
    return "IEEE, little-endian"


@FLOAT.method(FREE, calls=False)
def __hash__(handle: Handle, self: float, /) -> int:
    """CPython hashes a NaN by its address."""
    return 0 if isnan(self) else float.__hash__(self)


@FLOAT.method(FREE)
def __round__(handle: Handle, self: float, digits: Any = None, /) -> float:
    return float.__round__(self, None if digits is None else index_of(handle, digits))
