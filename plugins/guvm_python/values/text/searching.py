"""Finding and counting. CPython's own search is quadratic at its worst, so it only gets short needles."""

from __future__ import annotations

from typing import Any

from guvm.plugin import FastPath, Handle

from ...objects.costs import SCANNED, pay_scan
from ...objects.model import type_name
from ...objects.protocols import has_index, index_of
from .pieces import PIECE, Text, bound_of, is_like, kind_of, method, pay_copy, text_like

#: The longest needle that CPython looks for in long text. A longer one is found by its start.
ANCHOR = 32


def locate(handle: Handle, text: Text, needle: Text, start: int, end: int, backward: bool = False) -> int:
    """As `find` or `rfind`, for bounds that lie within the text. It charges for as far as it looks."""
    find = text.rfind if backward else text.find
    if end - start < SCANNED or not needle:
        return int(find(needle, start, end))
    anchor = needle[:ANCHOR]
    low, high = start, end - len(needle) + 1  # where it may yet begin
    while low < high:
        first, last = (max(high - PIECE, low), high) if backward else (low, min(low + PIECE, high))
        found: int = find(anchor, first, last + len(anchor) - 1)
        if backward:
            high = first if found < 0 else found
        else:
            low = last if found < 0 else found + 1
        pay_scan(handle, last - high if backward else low - first)
        if found >= 0:
            if len(needle) <= ANCHOR:
                return found
            handle.charge(1 + len(needle) // SCANNED)
            if text.startswith(needle, found):
                return found
    return -1


def _needle(handle: Handle, self: Text, needle: Any, problem: str = "must be str, not {}") -> Text:
    if not isinstance(self, str) and has_index(needle):
        if not 0 <= (byte := index_of(handle, needle)) < 256:
            raise ValueError("byte must be in range(0, 256)")
        return bytes((byte,))
    return text_like(handle, self, needle, problem)


def _span(handle: Handle, text: Text, start: Any, end: Any) -> tuple[int, int]:
    """The start may lie past the end, where not even empty text is found."""
    length = len(text)
    start, end = bound_of(handle, start), bound_of(handle, end)
    start = 0 if start is None else max(start + length, 0) if start < 0 else min(start, length + 1)
    return start, length if end is None else max(end + length, 0) if end < 0 else min(end, length)


def _short(name: str) -> list[FastPath]:
    guard, partial = f"len(a) < {SCANNED}", name.endswith("index")
    return [
        FastPath((str, str), f"a.{name}(b)", int, guard=guard, partial=partial),
        FastPath((str, str, int), f"a.{name}(b, c)", int, guard=guard, partial=partial),
        FastPath((str, str, int, int), f"a.{name}(b, c, d)", int, guard=guard, partial=partial),
    ]


#: For the next line end or the like in a long text.
_NEAR = [
    FastPath(
        (str, str, int, int),
        f"a.find(b, c, d if d - c < {SCANNED} else c + {SCANNED - 1})",
        int,
        guard=f"c >= 0 <= d and len(b) <= {ANCHOR} and (result >= 0 or d - c < {SCANNED})",
    )
]


def _finder(name: str) -> None:
    backward, must = name[0] == "r", name.endswith("index")

    @method(name, _short(name) + _NEAR * (name == "find"))
    def find(handle: Handle, self: Text, needle: Any, start: Any = None, end: Any = None, /) -> int:
        span = _span(handle, self, start, end)
        found = locate(handle, self, _needle(handle, self, needle), *span, backward)
        if must and found < 0:
            raise ValueError("substring not found" if isinstance(self, str) else "subsection not found")
        return found


for _name in ("find", "rfind", "index", "rindex"):
    _finder(_name)


@method()
def __contains__(handle: Handle, self: Text, needle: Any, /) -> bool:
    needle = _needle(handle, self, needle, "'in <string>' requires string as left operand, not {}")
    return locate(handle, self, needle, 0, len(self)) >= 0


@method(fast=_short("count"))
def count(handle: Handle, self: Text, needle: Any, start: Any = None, end: Any = None, /) -> int:
    start, end = _span(handle, self, start, end)
    needle = _needle(handle, self, needle)
    if end - start < SCANNED or not needle:
        return int(self.count(needle, start, end))
    total = 0
    while len(needle) > ANCHOR and (found := locate(handle, self, needle, start, end)) >= 0:
        total, start = total + 1, found + len(needle)
    while len(needle) <= ANCHOR and end - start >= len(needle):
        stop = min(start + PIECE, end)
        pay_scan(handle, stop - start)
        if len(needle) == 1 or stop == end:
            total, start = total + self.count(needle, start, stop), stop
        else:
            parts = self[start:stop].split(needle)
            total, start = total + len(parts) - 1, stop - min(len(parts[-1]), len(needle) - 1)
    return total


def _tester(name: str) -> None:
    fast = [
        FastPath((str, str), f"a.{name}(b)", bool, guard=f"len(b) < {SCANNED}"),
        FastPath((str, str, int), f"a.{name}(b, c)", bool, guard=f"len(b) < {SCANNED}"),
        FastPath(
            (str, tuple), f"a.{name}(b)", bool, guard=f"len(a) < {SCANNED} and len(b) < 16", partial=True
        ),
    ]

    @method(name, fast)
    def test(handle: Handle, self: Text, wanted: Any, start: Any = None, end: Any = None, /) -> bool:
        kind, span = kind_of(self), _span(handle, self, start, end)
        if not (isinstance(wanted, tuple) or is_like(self, wanted)):
            sort = "str" if kind is str else "bytes"
            raise TypeError(f"{name} first arg must be {sort} or a tuple of {sort}, not {type_name(wanted)}")
        for index, choice in enumerate(wanted if isinstance(wanted, tuple) else (wanted,), 1):
            choice = text_like(handle, self, choice, f"tuple for {name} must only contain str, not {{}}")
            pay_scan(handle, min(len(choice), len(self)) + (0 if index & 15 else 8 * SCANNED))
            if (kind.startswith if name == "startswith" else kind.endswith)(self, choice, *span):
                return True
        return False


def _remover(name: str) -> None:
    @method(name)
    def remove(handle: Handle, self: Text, affix: Any, /) -> Text:
        affix = text_like(handle, self, affix, f"{name}() argument must be str, not {{}}")
        pay_scan(handle, min(len(affix), len(self)))
        pay_copy(handle, len(self), self)
        return (self.removeprefix if name == "removeprefix" else self.removesuffix)(affix)


_tester("startswith")
_tester("endswith")
_remover("removeprefix")
_remover("removesuffix")
