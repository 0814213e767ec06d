"""What domains of numbers have in common. The built-ins work on any value that has the operators."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeVar

from guvm.plugin import Failure, FastPath, Handle, builtin

from . import integers
from .operators import ask_domains

T = TypeVar("T")

_LONGEST = 2048  # characters of a number's text
_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_SMALL = integers.small("ab")


def read_number(handle: Handle, text: str, read: Callable[[str], T]) -> T:
    """`read` a script's text as a number, or fail. It gets a sign, digits, a point and an exponent only."""
    shown = repr(text if len(text) <= 40 else text[:40] + "...")
    handle.charge(1 + min(len(text), _LONGEST) // 64)
    if len(text) > _LONGEST or not re.fullmatch(_NUMBER, text := text.strip()):
        raise Failure(f"{shown} is not a number", "type")
    try:
        return read(text)
    except ValueError as error:
        raise Failure(f"cannot read {shown}: {error}", "arithmetic") from None


def _less(handle: Handle, a: Any, b: Any) -> Any:
    if type(a) is int and type(b) is int:
        integers.pay(handle, a, b)
        return a < b
    return ask_domains(handle, "<", a, b)


@builtin(handle=True, hidden=True, fast=[FastPath((int, int), "b if b < a else a", int, guard=_SMALL)])
def min_(handle: Handle, a: Any, b: Any) -> Any:
    return b if _less(handle, b, a) else a


@builtin(handle=True, hidden=True, fast=[FastPath((int, int), "b if a < b else a", int, guard=_SMALL)])
def max_(handle: Handle, a: Any, b: Any) -> Any:
    return b if _less(handle, a, b) else a


@builtin(handle=True, hidden=True)
def abs_(handle: Handle, a: Any) -> Any:
    if type(a) is int:
        integers.pay(handle, a)
        return handle.admit(abs(a))
    # Subtracting, unlike negating, leaves either zero positive.
    return a if ask_domains(handle, ">", a, 0) else ask_domains(handle, "-", 0, a)


NUMBERS = [abs_, min_, max_]
