"""Padding, stripping and tabs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from guvm.plugin import FastPath, Handle

from ...objects.costs import COPIED, SCANNED, pay_scan
from .pieces import (
    KINDS,
    PIECE,
    Text,
    characters_like,
    gathered,
    kind_of,
    method,
    pay_copy,
    pieces_of,
    size_of,
    text_like,
)

_FEW = 16  # characters to strip, against which a test costs no more than any scan


def _padder(name: str) -> None:
    guard = f"len(a) < {COPIED} and 0 <= b < {COPIED}"
    fast = [FastPath((str, int), f"a.{name}(b)", str, guard=guard, allocates=4 * COPIED)]
    if name != "zfill":
        fast += [FastPath((str, int, str), f"a.{name}(b, c)", str, guard=guard, allocates=4 * COPIED)]
    pads = {kind: getattr(kind, name) for kind in KINDS}

    @method(name, fast)
    def pad(handle: Handle, self: Text, width: Any, /, *fill: Any) -> Text:
        if len(fill) > (name != "zfill"):
            raise TypeError(f"{name}() got too many arguments")
        width = size_of(handle, width)
        pads[kind_of(self)](self[:0], 0, *fill)  # CPython checks the fill.
        pay_copy(handle, max(width, len(self)), self, *fill)
        return pads[kind_of(self)](self, width, *fill)


for _name in ("center", "ljust", "rjust", "zfill"):
    _padder(_name)


def skip(handle: Handle, text: Text, start: int, chars: Text = None, backward: bool = False) -> int:
    """Where the run of these characters, or of white space, that begins at `start` ends."""
    weight = 1 + len(chars or "") // _FEW
    longest, size = max(PIECE // weight, 1), 1
    while True:
        size = min(16 * size, longest)
        window = text[max(start - size, 0) : start] if backward else text[start : start + size]
        pay_scan(handle, weight * max(len(window), 16))
        skipped = len(window) - len(window.rstrip(chars) if backward else window.lstrip(chars))
        start += -skipped if backward else skipped
        if skipped < size:
            return start


def _stripper(name: str) -> None:
    short = f"len(a) < {SCANNED}"
    fast = [
        FastPath((str,), f"a.{name}()", str, guard=short, allocates=4 * SCANNED),
        FastPath((str, str), f"a.{name}(b)", str, guard=f"{short} and len(b) < 64", allocates=4 * SCANNED),
    ]
    strips = {kind: getattr(kind, name) for kind in KINDS}

    @method(name, fast)
    def strip(handle: Handle, self: Text, chars: Any = None, /) -> Text:
        if chars is not None:
            chars = text_like(handle, self, chars, f"{name} arg must be None or str")
        if len(self) < SCANNED and len(chars or "") < 64:
            return strips[kind_of(self)](self, chars)
        start = 0 if name == "rstrip" else skip(handle, self, 0, chars)
        end = len(self) if name == "lstrip" else skip(handle, self, len(self), chars, backward=True)
        pay_copy(handle, end - start, self)
        return self[start:end]


for _name in ("strip", "lstrip", "rstrip"):
    _stripper(_name)


@method()
def expandtabs(handle: Handle, self: Text, /, tabsize: Any = 8) -> Text:
    empty, tabsize = self[:0], size_of(handle, tabsize)
    empty.expandtabs(tabsize)  # CPython checks the size.
    space, tab, *line_ends = characters_like(self, " \t\r\n")

    def expanded() -> Iterator[Text]:
        column = 0
        for piece in pieces_of(handle, self, 2):
            pay_copy(handle, column + piece.count(tab) * tabsize, self)
            result = (space * column + piece).expandtabs(tabsize)
            yield result[column:]
            column = (len(result) - 1 - max(map(result.rfind, line_ends))) % max(tabsize, 1)

    return gathered(handle, expanded(), empty)
