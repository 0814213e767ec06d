"""Changing case, and the tests of what characters are."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from guvm.plugin import FastPath, Handle

from ...objects.costs import METERED, SCANNED, pay_scan
from ...objects.types import BYTES, STR
from ..buffers import BYTEARRAY
from .pieces import PIECE, Text, characters_like, gathered, pieces_of

_SHORT = 128  # characters that are free
_WEIGHT = SCANNED // _SHORT
#: The case of a letter can depend on its neighbours: in a title, and for a final sigma.
_CONTEXT = 256


def _converter(convert: Callable[[Text], Text]) -> Callable[..., Text]:
    def pieces(handle: Handle, text: Text) -> Iterator[Text]:
        for start in range(0, len(text), PIECE):
            first, end = max(start - _CONTEXT, 0), start + PIECE
            pay_scan(handle, 2 * _WEIGHT * PIECE)
            before, through = len(convert(text[first:start])), len(convert(text[first:end]))
            yield convert(text[first : end + _CONTEXT])[before:through]

    def apply(handle: Handle, self: Text, /) -> Text:
        if len(self) > PIECE:
            return gathered(handle, pieces(handle, self), self[:0])
        if len(self) >= _SHORT:
            handle.reserve(4 * len(self))
            handle.charge(len(self) // _SHORT)
        return convert(self)

    return apply


def _is_cased(character: Text) -> bool:
    return bool(character.islower() or character.isupper() or character.istitle())


def _tester(test: Callable[[Text], bool]) -> Callable[..., bool]:
    name = test.__name__

    def apply(handle: Handle, self: Text, /) -> bool:
        if len(self) < _SHORT or (name == "isascii" and isinstance(self, str)):
            return test(self)
        lower, upper, space = characters_like(self, "aA ")
        # With these around it, a piece fails only if the whole text does, as one with no letters must not.
        after = {"islower": lower, "isupper": upper, "istitle": space + upper}.get(name, self[:0])
        before, passed = self[:0], False
        for piece in pieces_of(handle, self, _WEIGHT):
            if not test(before + piece + after):
                return False
            passed = passed or not after or test(piece)
            if name == "isidentifier" or name == "istitle":
                before = upper if name == "isidentifier" or _is_cased(piece[-1:]) else space
        return passed

    return apply


def _declare(make: Callable[[Any], Any], result: type, names: str) -> None:
    for name in names.split():
        fast = [FastPath((str,), f"a.{name}()", result, guard=f"len(a) < {_SHORT}")]
        STR.method(METERED, name, calls=False, fast=fast)(make(getattr(str, name)))
        if hasattr(bytes, name):
            BYTES.method(METERED, name, calls=False)(make(getattr(bytes, name)))
            BYTEARRAY.method(METERED, name, calls=False)(make(getattr(bytearray, name)))


_declare(_converter, str, "lower upper capitalize title swapcase casefold")
_declare(_tester, bool, "isalnum isalpha isascii isdecimal isdigit isidentifier islower isnumeric")
_declare(_tester, bool, "isprintable isspace istitle isupper")
