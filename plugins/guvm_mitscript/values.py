"""MITScript's one value of its own, the 32-bit integer; its literals; and how it words failures."""

from __future__ import annotations

import re

from guvm.plugin import Domain, Tokens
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

_ESCAPES = {"n": "\n", "t": "\t", '"': '"', "\\": "\\"}


def wrap(value: int) -> int:
    return ((value - LOW) & 0xFFFFFFFF) + LOW


def read_integer(text: str) -> int:
    """An optional sign and any number of ASCII digits, wrapped to 32 bits."""
    value = int(text.lstrip("+-")[-32:])  # 2**32 divides 10**32, so the digits before these add nothing
    return wrap(-value if text[0] == "-" else value)


def read_string(tokens: Tokens) -> str:
    """The value of the string literal that is the next token."""

    def escape(found: re.Match[str]) -> str:
        if found[1] not in _ESCAPES:
            message = f'unknown escape {found[0]}; the escapes are \\n, \\t, \\" and \\\\'
            raise tokens.source.error(message, tokens.at + 1 + found.start())
        return _ESCAPES[found[1]]

    return re.sub(r"\\(.)", escape, tokens.text[1:-1])
