"""MITScript's arithmetic and ordering, and `intcast`. Its other operators are the core plugin's."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import Any

from guvm.plugin import Builtin, Failure, FastPath, Handle, builtin
from guvm_core import CONCATENATIONS, FREE_TEXT, ask_domains, concatenate

from .values import HIGH, LOW, read_integer, wrap

_FITS = f"{LOW} <= result <= {HIGH}"
_BLANKS, _DIGITS = re.compile(r"\s*"), re.compile("[0-9]*")
_PIECE = 1 << 20


def _wrapping(expression: str, *operands: type) -> list[FastPath]:
    return [
        FastPath(operands, expression, int, guard=_FITS),
        FastPath(operands, f"(({expression}) + {-LOW} & 0xFFFFFFFF) - {-LOW}", int),
    ]


@builtin(
    handle=True,
    hidden=True,
    operator="+",
    fast=[
        *_wrapping("a + b", int, int),
        *CONCATENATIONS,
    ],
)
def add(handle: Handle, a: Any, b: Any) -> Any:
    if type(a) is str or type(b) is str:
        return concatenate(handle, a, b)
    return wrap(a + b) if type(a) is int and type(b) is int else ask_domains(handle, "+", a, b)


def _binary(
    name: str, sign: str, compute: Callable[[int, int], Any], *fast: FastPath
) -> Builtin[Any, Any, Any]:
    @builtin(name, handle=True, hidden=True, operator=sign, fast=fast)
    def apply(handle: Handle, a: Any, b: Any) -> Any:
        return compute(a, b) if type(a) is int and type(b) is int else ask_domains(handle, sign, a, b)

    return apply


def _ordering(name: str, sign: str, compare: Callable[[int, int], bool]) -> Builtin[Any, Any, Any]:
    return _binary(name, sign, compare, FastPath((int, int), f"a {sign} b", bool))


def _quotient(a: int, b: int) -> int:
    if b == 0:
        raise Failure("divide by zero", "arithmetic")
    return wrap(int(a / b))  # a double holds every quotient of 32-bit integers closely enough to cut exactly


@builtin(handle=True, hidden=True, operator="neg", fast=_wrapping("-a", int))
def negate(handle: Handle, a: Any) -> Any:
    return wrap(-a) if type(a) is int else ask_domains(handle, "neg", a)


def _skip(handle: Handle, pattern: re.Pattern[str], text: str, at: int) -> int:
    """Where a run of characters ends. It goes in pieces, since one long match could not be interrupted."""
    while True:
        found: Any = pattern.match(text, at, at + _PIECE)
        length: int = found.end() - at
        at += length
        handle.charge(length // FREE_TEXT)
        if length < _PIECE:
            return at


@builtin(handle=True, takes=[str])
def intcast(handle: Handle, text: str) -> int:
    sign = _skip(handle, _BLANKS, text, 0)
    start = sign + text.startswith(("+", "-"), sign)
    end = _skip(handle, _DIGITS, text, start)
    if end == start:
        raise Failure(f"intcast found no digits in {text[:40]!r}", "type")
    return read_integer(text[sign:start] + text[max(start, end - 32) : end])


BUILTINS = [
    add,
    _binary("subtract", "-", lambda a, b: wrap(a - b), *_wrapping("a - b", int, int)),
    _binary("multiply", "*", lambda a, b: wrap(a * b), *_wrapping("a * b", int, int)),
    _binary(
        "divide",
        "/",
        _quotient,
        FastPath((int, int), "a // b", int, guard="a >= 0 and b > 0"),
        FastPath((int, int), "int(a / b)", int, guard="b > 0 or b < -1"),
    ),
    negate,
    _ordering("less", "<", operator.lt),
    _ordering("less_equal", "<=", operator.le),
    _ordering("greater", ">", operator.gt),
    _ordering("greater_equal", ">=", operator.ge),
    intcast,
]
