"""A stable merge sort that can be stopped, and whose fuel does not depend on Python's own sort."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import Any

from guvm.plugin import Failure, Handle
from guvm_core import FREE_TEXT, ask_domains, integers

from .values import COPIED, PIECE, pieces

_Merge = Callable[[Handle, list[Any], list[Any]], list[Any]]


def sorted_copy(handle: Handle, items: list[Any]) -> list[Any]:
    handle.reserve(32 * len(items))
    plain = _is_plain(handle, items)
    merge: _Merge = _merge_plain if plain else _merge
    runs = []
    for piece in pieces(handle, items, COPIED):
        if plain:
            handle.charge(len(piece) * len(piece).bit_length() >> 5)
        runs.append(sorted(piece) if plain else _merge_all(handle, [[item] for item in piece], merge))
    return _merge_all(handle, runs, merge)


def _is_plain(handle: Handle, items: list[Any]) -> bool:
    """Whether Python can order them: all numbers or all strings, and none slow to compare."""
    kinds: set[type] = set()
    short = True
    for piece in pieces(handle, items, 16):
        kinds.update(map(type, piece))
        if float in kinds and any(type(item) is float and item != item for item in piece):
            raise Failure("cannot sort a list that holds nan", "arithmetic")
        if kinds == {str}:
            short = short and max(map(len, piece)) < FREE_TEXT
        elif kinds <= {int, float}:
            short = short and all(type(n) is float or n.bit_length() <= integers.FREE_BITS for n in piece)
    return short and (kinds == {str} or kinds <= {int, float})


def _merge_all(handle: Handle, runs: list[list[Any]], merge: _Merge) -> list[Any]:
    while len(runs) > 1:
        odd = runs[-1:] if len(runs) % 2 else []
        runs = [merge(handle, left, right) for left, right in zip(runs[::2], runs[1::2], strict=False)] + odd
    return runs[0] if runs else []


def _merge_plain(handle: Handle, left: list[Any], right: list[Any]) -> list[Any]:
    """Python merges a piece of each at a time, both cut at the lesser of their last elements."""
    merged: list[Any] = []
    i = j = 0
    while i < len(left) or j < len(right):
        a, b = left[i : i + PIECE], right[j : j + PIECE]
        if a and b and b[-1] < a[-1]:
            del a[bisect_right(a, b[-1]) :]
        elif a and b:
            del b[bisect_left(b, a[-1]) :]
        handle.charge(len(a) + len(b) >> 3)
        merged += sorted(a + b)
        i, j = i + len(a), j + len(b)
    return merged


def _merge(handle: Handle, left: list[Any], right: list[Any]) -> list[Any]:
    merged: list[Any] = []
    i = j = 0
    while i < len(left) and j < len(right):
        if _less(handle, right[j], left[i]):
            merged.append(right[j])
            j += 1
        else:
            merged.append(left[i])
            i += 1
    for piece in pieces(handle, left[i:] or right[j:], COPIED):
        merged += piece
    return merged


def _less(handle: Handle, a: Any, b: Any) -> Any:
    if type(a) is str and type(b) is str:
        handle.charge(1 + min(len(a), len(b)) // FREE_TEXT)
        return a < b
    handle.charge(2)
    if type(a) is int and type(b) is int:
        integers.pay(handle, a, b)
        return a < b
    return ask_domains(handle, "<", a, b)
