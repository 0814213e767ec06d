"""Each of CPython's codecs as a step: a function that converts as much as it can of one piece of text.

`step(piece, errors, final, state)` gives the output, how much of the piece it used, and the next state. It
keeps nothing between calls, so a piece that fails can be tried again in parts.
"""

from __future__ import annotations

import codecs
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeAlias

Step: TypeAlias = Callable[[Any, str, bool, Any], tuple[Any, int, Any]]


def stateless(function: Callable[..., tuple[Any, int]], *more: Any) -> Step:
    return lambda piece, errors, final, state: (function(piece, errors, *more)[0], len(piece), state)


def partial(function: Callable[..., tuple[Any, int]]) -> Step:
    """For a decoder that leaves an incomplete character unused."""
    return lambda piece, errors, final, state: (*function(piece, errors, final), state)


def marking(function: Callable[..., tuple[bytes, int]], *order: int) -> Step:
    """For an encoder that starts with a byte-order mark. Its state is whether it has."""
    mark = len(function("", "strict", *order)[0])
    return lambda piece, errors, final, state: (
        function(piece, errors, *order)[0][mark if state else 0 :],
        len(piece),
        True,
    )


#: The byte order of text that has turned out to have no mark.
UNMARKED = 2


def ordered(function: Callable[..., tuple[str, int, int]]) -> Step:
    """For UTF-16 and UTF-32, whose state is the byte order: -1, 1, or none so far."""
    native = -1 if sys.byteorder == "little" else 1

    def step(piece: bytes, errors: str, final: bool, state: Any) -> tuple[str, int, Any]:
        text, used, order = function(piece, errors, native if state == UNMARKED else state or 0, final)
        return text, used, state or order or (UNMARKED if used else 0)

    return step


def encode_utf_7(piece: str, errors: str, final: bool, state: Any) -> tuple[bytes, int, Any]:
    """A piece ends after a plain character, where the codec has no state."""
    end = len(piece) if final else re.match(r"(?s)(?:.*[A-Za-z0-9 \n])?", piece).end()  # type: ignore[union-attr]
    return codecs.utf_7_encode(piece[:end])[0], end, state


def escapes(binary: bool) -> Step:
    """For backslash escapes. CPython would warn the host of an unknown one, so those are read here."""
    letters = rb"\n\\'\"abfnrtvx0-7" + b"uUN" * (not binary)
    whole, unfinished = (
        re.compile(rb"(?:[^\\]++|\\(?![4-7][0-7]{2}%s)(?:[%s]|\Z))*+" % (tail, letters))
        for tail in (b"", rb"|(?:[0-7]{0,2}|x[0-9A-Fa-f]?)\Z")
    )
    unknown = re.compile(rb"\\(?:([4-7][0-7]{2})|(?=[^0-7x]))")

    def step(piece: bytes, errors: str, final: bool, state: Any) -> tuple[Any, int, Any]:
        end = (whole if final else unfinished).match(piece).end()  # type: ignore[union-attr]
        found = unknown.match(piece, end)
        if found and not end:
            code = int(found[1], 8) if found[1] else piece[0]
            return bytes([code & 255]) if binary else chr(code), found.end(), state
        if binary:
            return *codecs.escape_decode(piece[:end], errors), state
        return *codecs.unicode_escape_decode(piece[:end], errors, final or bool(found)), state

    return step


def multibyte_encoder(make: Callable[[str], Any]) -> Step:
    """Its state is that of `getstate`, less the characters that wait for the next one."""

    def step(piece: str, errors: str, final: bool, state: Any) -> tuple[bytes, int, Any]:
        encoder = make(errors)
        if state is not None:
            encoder.setstate(state & (1 << 72) - 256)
        data, state = encoder.encode(piece, final), encoder.getstate()
        waiting = state.to_bytes(17, "little")[1 : 1 + (state & 255)]
        return data, len(piece) - len(waiting.decode()), state >> 8 * len(waiting) + 8 << 8

    return step


def multibyte_decoder(make: Callable[[str], Any]) -> Step:
    def step(piece: bytes, errors: str, final: bool, state: Any) -> tuple[str, int, Any]:
        decoder = make(errors)
        if state is not None and _is_sound(make, state):
            decoder.setstate((b"", state))
        try:
            text = decoder.decode(piece, final)
        except UnicodeError as error:
            if "pending buffer" not in str(error):
                raise
            return "", 0, state  # The piece ends in a longer escape sequence than CPython can keep.
        waiting, state = decoder.getstate()
        return text, len(piece) - len(waiting), state

    return step


def _is_sound(make: Callable[[str], Any], state: int) -> bool:
    """An ISO 2022 decoder would read past its tables if its state named a character set that it lacks."""
    if not 0 <= state < 1 << 64:
        return False
    shifts = "iso2022" in make.__module__
    return not shifts or all((at, state >> 8 * at & 255) in _designations(make) for at in range(4))


@cache
def _designations(make: Callable[[str], Any]) -> set[tuple[int, int]]:
    """What each of the first four bytes of its state can be."""
    found: set[tuple[int, int]] = set()
    for prefix in (b"(", b")", b".", b"$", b"$(", b"$)"):
        for mark in b"@ABCDEFGHIJKLMNOPQRSTUVWXYZ":
            decoder = make("strict")
            with suppress(UnicodeError):
                decoder.decode(b"\x1b" + prefix + bytes([mark]))
            found.update(enumerate(decoder.getstate()[1].to_bytes(8, "little")[:4]))
    return found
