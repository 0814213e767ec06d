"""MITScript's one value of its own, the 32-bit integer, and how it words failures."""

from __future__ import annotations

from guvm.plugin import Domain
from guvm_core import integers

LOW, HIGH = -(1 << 31), (1 << 31) - 1

INTEGER = Domain("integer", (int,), bounds=(LOW, HIGH), from_host=int, encode=int, decode=integers.decode)

FAILURES = {
    "unset": "UninitializedVariableException: {}",
    "type": "IllegalCastException: {}",
    "arithmetic": "IllegalArithmeticException: {}",
    "arity": "RuntimeException: {}",
    "runtime": "RuntimeException: {}",
}


def wrap(value: int) -> int:
    return ((value - LOW) & 0xFFFFFFFF) + LOW


def read_integer(text: str) -> int:
    """An optional sign and any number of ASCII digits, wrapped to 32 bits."""
    value = int(text.lstrip("+-")[-32:])  # 2**32 divides 10**32, so the digits before these add nothing
    return wrap(-value if text[0] == "-" else value)
