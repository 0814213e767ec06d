"""Keeping the flags that the host's Python was started with away from scripts."""

from __future__ import annotations

import re
import sys
import warnings
from typing import Any

from guvm.plugin import Source

from .screening import MAX_DECIMAL, words_of

#: With `-OO`, the parser would drop what it takes for a docstring.
PARSER_OPTIONS: dict[str, Any] = {"optimize": 0} if sys.version_info >= (3, 13) else {}

_PIECE = 600  # digits; no limit of CPython's can be lower


def ignore_bytes_warnings() -> None:
    """With `-b`, CPython warns when it compares a script's text with its bytes.

    The filter is for guvm's own modules, and for compiled code, which runs in none.
    """
    if sys.flags.bytes_warning:
        ours = ("ignore", None, BytesWarning, re.compile(r"guvm(_python)?\.|<string>$"), 0)
        filters: Any = warnings.filters
        if ours not in filters:
            filters.insert(0, ours)


def without_long_decimals(text: str) -> str:
    """If the host has lowered its limit on digits: the text with each longer integer in hexadecimal."""
    limit = sys.get_int_max_str_digits()
    if not 0 < limit < MAX_DECIMAL or len(text) <= limit:
        return text
    pieces, done = list[str](), 0
    number = re.compile(r"(?<![.])(?<![0-9.][eE][-+])[1-9](?:_?[0-9])*+(?![.jJ_]|[eE][-+0-9])").match
    for start, end, _ in words_of(Source(text)):
        if end - start > limit and (found := number(text, start)) and len(found[0]) > limit:
            pieces += text[done:start], hex(_value(found[0].replace("_", ""))).ljust(len(found[0]))
            done = found.end()
    return "".join(pieces) + text[done:]


def _value(digits: str) -> int:
    value = 0
    for start in range(0, len(digits), _PIECE):
        piece = digits[start : start + _PIECE]
        value = value * 10 ** len(piece) + int(piece)
    return value
