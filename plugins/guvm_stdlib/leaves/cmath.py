"""`cmath`."""

from __future__ import annotations

import cmath
from collections.abc import Callable
from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import METERED, MISSING, Table, complex_of, float_of

TABLE = Table("cmath", plugin="stdlib")
TABLE.members |= {name: getattr(cmath, name) for name in ("e", "inf", "infj", "nan", "nanj", "pi", "tau")}

_OF_ONE_NUMBER = """
    acos acosh asin asinh atan atanh cos cosh exp isfinite isinf isnan log10 phase polar
    sin sinh sqrt tan tanh
"""


def _offer(function: Callable[[complex], Any]) -> None:
    TABLE.function(METERED, function.__name__)(lambda handle, z, /: function(complex_of(handle, z)))


for _name in _OF_ONE_NUMBER.split():
    _offer(getattr(cmath, _name))


@TABLE.function(METERED)
def log(handle: Handle, z: Any, base: Any = MISSING, /) -> complex:
    return cmath.log(*[complex_of(handle, each) for each in (z, base) if each is not MISSING])


@TABLE.function(METERED)
def rect(handle: Handle, r: Any, phi: Any, /) -> complex:
    return cmath.rect(float_of(handle, r), float_of(handle, phi))


@TABLE.function(METERED)
def isclose(handle: Handle, /, a: Any, b: Any, *, rel_tol: Any = 1e-09, abs_tol: Any = 0.0) -> bool:
    a, b = complex_of(handle, a), complex_of(handle, b)
    return cmath.isclose(a, b, rel_tol=float_of(handle, rel_tol), abs_tol=float_of(handle, abs_tol))


def exports() -> Exports:
    return TABLE.exports()
