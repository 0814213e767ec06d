"""The module `math`."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from typing import Any

from guvm.plugin import Exports, FastPath, Handle
from guvm_core.integers import FREE_BITS, check_size, multiply, pay, small

from ..builtins.numbers import apply_special
from ..objects.costs import METERED
from ..objects.model import MISSING, type_of
from ..objects.natives import Table
from ..objects.protocols import index_of, items_of, iterate
from ..values.numbers.arithmetic import floor_divide
from ..values.numbers.conversion import float_of

MATH = Table("math")
MATH.members |= {"pi": math.pi, "e": math.e, "tau": math.tau, "inf": math.inf, "nan": math.nan}

#: CPython's quadratic algorithms take a few milliseconds for integers of this many bits.
_DIRECT_BITS = 1 << 15
_MOST_COORDINATES = 1 << 17


def _paths(name: str, result: type, *operand_lists: tuple[type, ...]) -> list[FastPath]:
    return [
        FastPath(
            operands,
            f"function({', '.join('ab'[: len(operands)])})",
            result,
            guard=small("".join(letter for letter, kind in zip("ab", operands, strict=False) if kind is int)),
            partial=True,
            names={"function": getattr(math, name)},
        )
        for operands in operand_lists
    ]


# Functions of floats


def _unary(name: str, result: type = float) -> None:
    function = getattr(math, name)
    MATH.function(METERED, name, fast=_paths(name, result, (float,), (int,)))(
        lambda handle, x, /: function(float_of(handle, x))
    )


def _binary(name: str) -> None:
    function = getattr(math, name)
    MATH.function(METERED, name, fast=_paths(name, float, (float, float), (float, int), (int, int)))(
        lambda handle, x, y, /: function(float_of(handle, x), float_of(handle, y))
    )


def _offered(names: str) -> list[str]:
    """Those that the host's Python has."""
    return [name for name in names.split() if hasattr(math, name)]


for _name in _offered("""
    acos acosh asin asinh atan atanh cbrt cos cosh degrees erf erfc exp exp2 expm1 fabs gamma lgamma log1p
    radians sin sinh sqrt tan tanh ulp
"""):
    _unary(_name)
for _name in _offered("isfinite isinf isnan isnormal issubnormal signbit"):
    _unary(_name, bool)
for _name in ("frexp", "modf"):
    _unary(_name, tuple)
for _name in _offered("atan2 copysign fmax fmin fmod pow remainder"):
    _binary(_name)


@MATH.function(METERED, fast=_paths("nextafter", float, (float, float)))
def nextafter(handle: Handle, x: Any, y: Any, /, *, steps: Any = None) -> float:
    options: dict[str, Any] = {} if steps is None else {"steps": index_of(handle, steps)}
    return math.nextafter(float_of(handle, x), float_of(handle, y), **options)


if sys.version_info >= (3, 13):
    MATH.function(METERED, "fma")(
        lambda handle, x, y, z, /: math.fma(float_of(handle, x), float_of(handle, y), float_of(handle, z))
    )


def _logarithm_of(handle: Handle, value: Any) -> float:
    """An integer has a logarithm even if it is too large for a float."""
    if isinstance(value, int):
        pay(handle, value)
        return value
    return float_of(handle, value)


@MATH.function(METERED, fast=_paths("log", float, (float,), (int,), (int, int), (float, int)))
def log(handle: Handle, x: Any, base: Any = MISSING, /) -> float:
    natural = math.log(_logarithm_of(handle, x))
    return natural if base is MISSING else natural / math.log(_logarithm_of(handle, base))


def _logarithm(name: str) -> None:
    function = getattr(math, name)
    MATH.function(METERED, name, fast=_paths(name, float, (float,), (int,)))(
        lambda handle, x, /: function(_logarithm_of(handle, x))
    )


_logarithm("log2")
_logarithm("log10")


def _rounding(name: str) -> None:
    function, method = getattr(math, name), f"__{name}__"

    @MATH.function(METERED, name, fast=_paths(name, int, (float,), (int,)))
    def apply(handle: Handle, x: Any, /) -> Any:
        if name == "trunc" or method in type_of(x).lookup:
            return apply_special(handle, method, f"type {{}} doesn't define {method} method", x)
        return function(float_of(handle, x))


for _name in ("floor", "ceil", "trunc"):
    _rounding(_name)


@MATH.function(METERED)
def ldexp(handle: Handle, x: Any, exponent: Any, /) -> float:
    return math.ldexp(float_of(handle, x), exponent)


@MATH.function(METERED, fast=_paths("isclose", bool, (float, float)))
def isclose(handle: Handle, a: Any, b: Any, *, rel_tol: Any = 1e-09, abs_tol: Any = 0.0) -> bool:
    a, b, rel_tol, abs_tol = (float_of(handle, value) for value in (a, b, rel_tol, abs_tol))
    return math.isclose(a, b, rel_tol=rel_tol, abs_tol=abs_tol)


# Functions of many numbers


def _floats(handle: Handle, values: Any) -> Iterator[float]:
    return (float_of(handle, value) for value in iterate(handle, values))


def _coordinates(handle: Handle, point: Any) -> list[float]:
    items = items_of(handle, point)
    if len(items) > _MOST_COORDINATES:
        raise ValueError(f"a point has at most {_MOST_COORDINATES:,} coordinates in guvm")
    handle.reserve(48 * len(items))
    return list(_floats(handle, items))


@MATH.function(METERED, consumes=0)
def fsum(handle: Handle, values: Any, /) -> float:
    return math.fsum(_floats(handle, values))


@MATH.function(METERED, fast=_paths("hypot", float, (float, float), (int, int)))
def hypot(handle: Handle, /, *coordinates: Any) -> float:
    return math.hypot(*_coordinates(handle, coordinates))


@MATH.function(METERED, consumes=slice(0, 2))
def dist(handle: Handle, p: Any, q: Any, /) -> float:
    return math.dist(_coordinates(handle, p), _coordinates(handle, q))


_SCRIPTS = MATH.scripts(__name__)


def _is_short_number(value: Any) -> bool:
    return type(value) is float or (type(value) in (int, bool) and value.bit_length() <= 64)


if sys.version_info >= (3, 12):

    @MATH.function(METERED, consumes=slice(0, 2))
    def sumprod(handle: Handle, p: Any, q: Any, /) -> Any:
        p, q = items_of(handle, p), items_of(handle, q)
        if len(p) != len(q):
            raise ValueError("Inputs are not the same length")
        if all(all(map(_is_short_number, iterate(handle, items))) for items in (p, q)):
            return math.sumprod(iterate(handle, p), q)  # which rounds floats only once
        return handle.tail_call(_SCRIPTS["add_products"], p, q)


# Functions of integers


def _gcd(handle: Handle, a: int, b: int) -> int:
    while b and max(a.bit_length(), b.bit_length()) > _DIRECT_BITS:
        a, b = b, floor_divide(handle, a, b)[1]
    if (bits := max(a.bit_length(), b.bit_length())) > FREE_BITS:
        handle.charge((bits + 4096) * min(a.bit_length(), b.bit_length()) >> 18)
    return math.gcd(a, b)


def _lcm(handle: Handle, a: int, b: int) -> int:
    return abs(multiply(handle, floor_divide(handle, a, _gcd(handle, a, b))[0], b)) if a and b else 0


def _folding(name: str, combine: Callable[[Handle, int, int], int], start: int) -> None:
    @MATH.function(METERED, name, fast=_paths(name, int, (int, int)) if name == "gcd" else ())
    def fold(handle: Handle, /, *integers: Any) -> int:
        result = start
        for value in iterate(handle, integers):
            result = combine(handle, result, index_of(handle, value))
        return result


_folding("gcd", _gcd, 0)
_folding("lcm", _lcm, 1)


def _square_root(handle: Handle, n: int) -> int:
    bits = n.bit_length()
    if bits <= _DIRECT_BITS or n < 0:
        if bits > FREE_BITS:
            handle.charge(1 + (bits * bits >> 21))
        return math.isqrt(n)
    # The root of the upper half is right to half its bits, and a step of Newton's method doubles that.
    shift = bits // 4 - 1
    root = _square_root(handle, n >> 2 * shift) << shift
    root = (root + floor_divide(handle, n, root)[0]) >> 1
    while floor_divide(handle, n, root)[0] < root:
        root -= 1
    return root


@MATH.function(METERED, fast=_paths("isqrt", int, (int,)))
def isqrt(handle: Handle, n: Any, /) -> int:
    return _square_root(handle, index_of(handle, n))


def _falling(handle: Handle, n: int, count: int) -> int:
    """The product of `count` integers, from `n` down."""
    bits = min(count, 1 << 30) * n.bit_length()
    if count <= 1 or bits <= 4096:
        handle.charge(bits >> 7)
        return math.perm(n, count)
    check_size(min(count, 1 << 30) * (n.bit_length() - 3))
    half = count // 2
    return multiply(handle, _falling(handle, n, half), _falling(handle, n - half, count - half))


@MATH.function(
    METERED,
    fast=[FastPath((int,), "factorial(a)", int, guard="0 <= a <= 25", names={"factorial": math.factorial})],
)
def factorial(handle: Handle, n: Any, /) -> int:
    if (n := index_of(handle, n)) < 0:
        raise ValueError("factorial() not defined for negative values")
    return _falling(handle, n, n)


def _choice(handle: Handle, n: Any, k: Any) -> tuple[int, int]:
    n, k = index_of(handle, n), index_of(handle, k)
    if n < 0 or k < 0:
        raise ValueError(f"{'n' if n < 0 else 'k'} must be a non-negative integer")
    pay(handle, n, k)
    return n, k


@MATH.function(METERED)
def perm(handle: Handle, n: Any, k: Any = None, /) -> Any:
    if k is None:
        return factorial.function(handle, n)
    n, k = _choice(handle, n, k)
    return _falling(handle, n, k) if k <= n else 0


@MATH.function(METERED)
def comb(handle: Handle, n: Any, k: Any, /) -> int:
    n, k = _choice(handle, n, k)
    if k > n:
        return 0
    k = min(k, n - k)
    if (bits := k * n.bit_length()) <= 4096:
        handle.charge(bits >> 7)
        return math.comb(n, k)
    check_size(k)
    result, stride = 1, max(2048 // (n.bit_length() + 1), 1)
    for done in range(0, k, stride):
        count = min(stride, k - done)
        product = multiply(handle, result, _falling(handle, n - done, count))
        result = floor_divide(handle, product, _falling(handle, done + count, count))[0]
    return result


def exports() -> Exports:
    return MATH.exports()
