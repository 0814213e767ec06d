"""The built-in functions of numbers and characters."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from guvm.plugin import FastPath, Handle
from guvm_core.integers import FREE_BITS, small

from ..objects import operator_paths
from ..objects.costs import FREE, METERED
from ..objects.model import type_name, type_of
from ..objects.operators import dispatch
from ..objects.protocols import index_of, is_native, special
from ..objects.types import BUILTINS
from ..values.text.pieces import mapped

_SCRIPTS = BUILTINS.scripts(__name__)


def apply_special(handle: Handle, name: str, problem: str, value: Any, *arguments: Any) -> Any:
    """The result of a special method, or a tail call that gives it. `problem` has room for the type."""
    method = special(type_of(value), name)
    if method is None:
        raise TypeError(problem.format(type_name(value)))
    if is_native(method) and type(value) in (int, float):
        return method.function(handle, value, *arguments)
    return handle.tail_call(method, value, *arguments)


@BUILTINS.function(
    METERED, fast=[FastPath((int,), "abs(a)", int, guard=small("a")), FastPath((float,), "abs(a)", float)]
)
def abs_(handle: Handle, value: Any, /) -> Any:
    return apply_special(handle, "__abs__", "bad operand type for abs(): '{}'", value)


@BUILTINS.function(
    METERED,
    fast=[
        FastPath((float,), "round(a)", int, partial=True),
        FastPath((float, int), "round(a, b)", float, partial=True),
        FastPath((int,), "a", int),
    ],
)
def round_(handle: Handle, number: Any, ndigits: Any = None) -> Any:
    digits = () if ndigits is None else (ndigits,)
    return apply_special(handle, "__round__", "type {} doesn't define __round__ method", number, *digits)


@BUILTINS.function(
    METERED, fast=[FastPath((int, int), "divmod(a, b)", tuple, guard=f"b != 0 and {small('ab')}")]
)
def divmod_(handle: Handle, dividend: Any, divisor: Any, /) -> Any:
    return dispatch(handle, "divmod", dividend, divisor)


@BUILTINS.function(
    METERED,
    fast=[
        *operator_paths.binary("pow"),
        FastPath(
            (int, int, int), "pow(a, b, c)", int, guard=f"0 <= b < 2**32 and 0 < c < 2**64 and {small('a')}"
        ),
    ],
)
def pow_(handle: Handle, base: Any, exp: Any, mod: Any = None) -> Any:
    if mod is None:
        return dispatch(handle, "pow", base, exp)
    if type(base) is int and type(exp) is int and type(mod) is int:
        return apply_special(handle, "__pow__", "", base, exp, mod)
    return handle.tail_call(_SCRIPTS["power_modulo"], base, exp, mod)


def _in_base(show: Callable[[int], str]) -> None:
    @BUILTINS.function(
        METERED, show.__name__, fast=[FastPath((int,), f"{show.__name__}(a)", str, guard=small("a"))]
    )
    def digits(handle: Handle, number: Any, /) -> str:
        bits = (number := index_of(handle, number)).bit_length()
        if bits > FREE_BITS:
            handle.reserve(bits)
            handle.charge(bits >> 9)
        return show(number)


for _show in (bin, oct, hex):
    _in_base(_show)


@BUILTINS.function(FREE, fast=[FastPath((int,), "chr(a)", str, partial=True)])
def chr_(handle: Handle, code: Any, /) -> str:
    return chr(index_of(handle, code))


@BUILTINS.function(FREE, calls=False, fast=[FastPath((str,), "ord(a)", int, partial=True)])
def ord_(handle: Handle, character: Any, /) -> int:
    return ord(character)


@BUILTINS.hidden(METERED, calls=False)
def escape_non_ascii(handle: Handle, text: Any) -> Any:
    if str.isascii(text):
        return text
    return mapped(handle, text, lambda piece: piece.encode("ascii", "backslashreplace").decode(), 8)
