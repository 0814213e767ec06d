"""`str.format` and `str.format_map`. CPython would hand a field's attributes to its own `getattr`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from guvm.plugin import FastPath, Handle, holds_signals

from ...objects.costs import METERED, pay_scan
from ...objects.errors import left_out
from ...objects.types import STR
from .parts import collected, field, filled, is_short
from .specifications import PLAIN

_LONGEST = 1 << 22  # characters of a template, whose text between fields is scanned in one call
_LONGEST_NAME = 10_000

#: For the fast paths of templates, whose results are short unless their fields are wide.
QUICK: dict[str, Any] = {"partial": True, "allocates": 4096}


@cache
def _simple_template() -> re.Pattern[str]:
    """One whose fields have no attribute, no item and a plain specification."""
    return re.compile(r"(?:[^{}]++|\{\{|\}\}|\{\w*+(?:![rs])?(?::" + PLAIN + r")?\})*+")


def is_quick(
    template: str, values: tuple[Any, ...], simple: Callable[[], re.Pattern[str]] = _simple_template
) -> bool:
    """Whether CPython can fill it for free, in constant time and running nothing of a script's."""
    if len(template) >= 256 or len(values) > 16:
        return False
    return all(map(is_short, values)) and simple().fullmatch(template) is not None


class _Arguments:
    """What the first word of a field's name refers to."""

    def __init__(self, positional: tuple[Any, ...] | None, named: Any) -> None:
        self.positional, self.named = positional, named
        self.next = 0
        self.automatic: bool | None = None

    def find(self, word: str) -> tuple[Any, list[Any]]:
        """A value, and the steps from it to the argument."""
        if word and not word.isdecimal():
            return (self.named, [(False, word)]) if self.positional is None else (self.named[word], [])
        if self.automatic is bool(word):
            sorts = ["automatic field numbering", "manual field specification"]
            raise ValueError("cannot switch from " + " to ".join(sorts if word else sorts[::-1]))
        self.automatic = not word
        index, self.next = (_number(word), 0) if word else (self.next, self.next + 1)
        if self.positional is None:
            raise ValueError("Format string contains positional fields")
        if index >= len(self.positional):
            raise IndexError(f"Replacement index {index} out of range for positional args tuple")
        return self.positional[index], []


def _number(digits: str) -> int:
    number = int(digits.lstrip("0")[:30] or 0)
    if number >> 63:
        raise ValueError("Too many decimal digits in format string")
    return number


def _steps(path: str) -> Iterator[tuple[bool, Any]]:
    for attribute, key, rest in re.findall(r"(?s)(\.[^.[]*)|\[([^]]*)\]|(.+)", path):
        if rest[:1] == "[":
            raise ValueError("Missing ']' in format string")
        if rest:
            raise ValueError("Only '.' or '[' may follow ']' in format field specifier")
        if not (attribute[1:] or key):
            raise ValueError("Empty attribute in format string")
        yield (True, attribute[1:]) if attribute else (False, _number(key) if key.isdecimal() else key)


@cache
@holds_signals
def _formatter() -> Any:
    from string import Formatter

    return Formatter()


def _parts(handle: Handle, template: str, arguments: _Arguments, depth: int = 0) -> Iterator[Any]:
    if depth > 1:
        raise ValueError("Max string recursion exceeded")
    if len(template) > _LONGEST:
        raise ValueError(left_out(f"templates of more than {_LONGEST:,} characters"))
    for literal, name, spec, conversion in _formatter().parse(template):
        handle.charge(4)
        pay_scan(handle, len(literal) + len(spec or ""))
        yield literal
        if name is None or spec is None:
            continue
        if len(name) > _LONGEST_NAME:
            raise ValueError(left_out(f"field names of more than {_LONGEST_NAME:,} characters"))
        word = name.partition(".")[0].partition("[")[0]
        value, steps = arguments.find(word)
        if word != name:
            handle.charge(len(name) // 2)
            handle.reserve(64 * len(name))
            steps += _steps(name[len(word) :])
        if conversion and conversion not in "rsa":
            shown = conversion if " " < conversion < "\x7f" else f"\\x{ord(conversion):x}"
            raise ValueError(f"Unknown conversion specifier {shown}")
        inner = collected(handle, _parts(handle, spec, arguments, depth + 1)) if "{" in spec else [spec]
        yield field(handle, value, steps, conversion or "", inner)


_FORMAT_QUICK = [
    FastPath(
        (str, *[object] * len(names)),
        f"a.format({', '.join(names)})",
        str,
        guard=f"is_quick(a, ({', '.join(names)},))",
        names={"is_quick": is_quick},
        **QUICK,
    )
    for names in ("b", "bc", "bcd")
]


@STR.method(METERED, "format", fast=_FORMAT_QUICK)
def _format(handle: Handle, self: str, /, *positional: Any, **named: Any) -> Any:
    if is_quick(self, (*positional, *named.values()) if named else positional):
        return str.format(self, *positional, **named)
    return filled(handle, _parts(handle, self, _Arguments(positional, named)))


@STR.method(METERED)
def format_map(handle: Handle, self: str, mapping: Any, /) -> Any:
    return filled(handle, _parts(handle, self, _Arguments(None, mapping)))
