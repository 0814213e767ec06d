"""`list.sort` and `sorted`.

CPython's sort cannot be interrupted unless it calls back. So light keys are sorted in runs, the runs are cut
at the same few keys, and the parts between two cuts are merged at a time. Other keys are compared by `less`.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from functools import partial
from types import NoneType
from typing import Any

from guvm.plugin import FastPath, Handle

from ..objects.costs import ITEMS, METERED, pay_items
from ..objects.light import COMPARED, are_light
from ..objects.model import Instance
from ..objects.runtime import runtime
from ..objects.types import BUILTINS, LIST
from .collecting import list_of
from .comparing import less
from .numbers.conversion import flag_of

_SCRIPTS = BUILTINS.scripts(__name__)

#: The most keys for one call: numbers, and others, which may be slower to compare by far.
_NUMBERS, _OTHERS = 1 << 15, 1 << 13
#: One key in so many is a candidate for a cut.
_SPACING = 32
#: CPython's sort holds 5 KB of the thread's stack, so only this many may be inside one another.
_NESTED = 4


class _Compared:
    __slots__ = ("handle", "item", "key")

    def __init__(self, handle: Handle, key: Any, item: Any) -> None:
        self.handle, self.key, self.item = handle, key, item

    def __lt__(self, other: _Compared) -> bool:
        self.handle.charge(1)
        return less(self.handle, self.key, other.key)


def _sorted_with_calls(handle: Handle, wrapped: list[_Compared]) -> list[_Compared]:
    state = runtime(handle)
    if state.sorts >= _NESTED:
        ordered: list[_Compared] = []
        for each in wrapped:
            insort(ordered, each)
        return ordered
    state.sorts += 1
    try:
        wrapped.sort()
    finally:
        state.sorts -= 1
    return wrapped


def _sort_slowly(handle: Handle, items: list[Any], keys: list[Any]) -> list[Any]:
    pay_items(handle, len(items), 80)
    wrapped: list[_Compared] = []
    for start in range(0, len(items), _OTHERS):
        handle.charge(0)
        pairs = zip(keys[start : start + _OTHERS], items[start : start + _OTHERS], strict=True)
        wrapped += [_Compared(handle, key, item) for key, item in pairs]
    wrapped = _sorted_with_calls(handle, wrapped)
    ordered: list[Any] = []
    while wrapped:  # in pieces, since even letting go of so many takes time
        handle.charge(0)
        ordered += [each.item for each in reversed(wrapped[-_OTHERS:])]
        del wrapped[-_OTHERS:]
    ordered.reverse()
    return ordered


def _sort_piece(handle: Handle, items: list[Any], keys: list[Any]) -> list[Any]:
    if len(keys) >= COMPARED:
        handle.charge(len(keys) * len(keys).bit_length() // (2 * COMPARED))
    if items is keys:
        return sorted(keys)
    # `sorted` asks for each item's key once, in order, and `next` takes the item for its default.
    return sorted(items, key=partial(next, iter(keys)))


def _sort_light(handle: Handle, items: list[Any], keys: list[Any], size: int) -> list[Any]:
    if len(keys) <= size:
        return _sort_piece(handle, items, keys)
    runs: list[tuple[list[Any], list[Any]]] = []
    for start in range(0, len(keys), size):
        part = keys[start : start + size]
        if items is keys:
            runs.append((part := _sort_piece(handle, part, part), part))
        else:
            order = _sort_piece(handle, list(range(len(part))), part)
            runs.append(([items[start + at] for at in order], [part[at] for at in order]))
    merged: list[Any] = []
    starts = [0] * len(runs)
    for cut in [*_cuts(handle, runs, size), None]:
        handle.charge(len(runs))
        between: list[Any] = []
        their_keys = between if items is keys else []
        for number, (run, run_keys) in enumerate(runs):
            start = starts[number]
            starts[number] = end = len(run) if cut is None else _cut_at(runs, cut, number, start)
            between += run[start:end]
            if items is not keys:
                their_keys += run_keys[start:end]
        # Only keys with no consistent order, such as NaN, can make a part much larger than was planned.
        small = len(between) <= size + 2 * _SPACING * len(runs)
        merged += (_sort_piece if small else _sort_slowly)(handle, between, their_keys)
    return merged


def _cuts(handle: Handle, runs: list[tuple[list[Any], list[Any]]], size: int) -> list[tuple[int, int]]:
    """Evenly spaced keys, in order. Each is the number of a run and an index in that."""
    places: list[int] = []
    samples: list[Any] = []
    for number, (_, keys) in enumerate(runs):
        places += range(number * size, number * size + len(keys), _SPACING)
        samples += keys[::_SPACING]
    return [divmod(place, size) for place in _sort_light(handle, places, samples, size)[:: size // _SPACING]]


def _cut_at(runs: list[tuple[list[Any], list[Any]]], cut: tuple[int, int], number: int, start: int) -> int:
    """Equal keys of earlier runs go before the cut and those of later runs after it, for a stable sort."""
    origin, index = cut
    if number == origin:
        return max(index, start)
    return (bisect_right if number < origin else bisect_left)(runs[number][1], runs[origin][1][index], start)


def sort_by(handle: Handle, items: list[Any], keys: list[Any], reverse: bool) -> list[Any]:
    """The items in the order of their keys, as a new list. `keys` may be `items` itself."""
    pay_items(handle, len(items), 24 if items is keys else 40)
    if reverse:
        items, keys = (backward := items[::-1]), backward if items is keys else keys[::-1]
    size = _NUMBERS
    for start in range(0, len(keys), _OTHERS):
        piece = keys[start : start + _OTHERS]
        handle.charge(len(piece) // COMPARED)
        if not are_light(piece):
            ordered = _sort_slowly(handle, items, keys)
            break
        if len(keys) > _OTHERS and not {*map(type, piece)} <= {int, float}:
            size = _OTHERS
    else:
        ordered = _sort_light(handle, items, keys, size)
    if reverse:
        ordered.reverse()
    return ordered


def _compares_by_script(keys: list[Any]) -> bool:
    return len(keys) > 1 and type(keys[0]) is Instance and "__lt__" in keys[0].cls.methods


def _ordered(handle: Handle, items: list[Any], keys: list[Any], reverse: bool) -> Any:
    """`sort_by`, or a tail call in its place."""
    if _compares_by_script(keys):
        return handle.tail_call(_SCRIPTS["sort_by_script"], items, keys, reverse)
    if len(keys) < ITEMS and are_light(keys):
        handle.charge(len(keys) // COMPARED * 4)
        return sorted(items, key=None if items is keys else partial(next, iter(keys)), reverse=reverse)
    return sort_by(handle, items, keys, reverse)


@BUILTINS.hidden(METERED)
def ordered_by(handle: Handle, items: Any, keys: Any, reverse: Any) -> Any:
    if type(items) is not list or type(keys) is not list or len(items) != len(keys):
        raise TypeError("expected a key for each item")
    return _ordered(handle, items, keys, reverse is True)


# If all are of one type, comparing them cannot fail halfway.
_FEW = f"len(a) < {COMPARED} and len(set(map(type, a))) == 1 and type(a[0]) in (int, str, float) and light(a)"
_NAMES = {"light": are_light}


@LIST.method(METERED, fast=[FastPath((list,), "None", NoneType, guard=_FEW, effect="a.sort()", names=_NAMES)])
def sort(handle: Handle, self: list[Any], /, *, key: Any = None, reverse: Any = False) -> Any:
    reverse = flag_of(handle, reverse)
    if key is not None or _compares_by_script(self):
        return handle.tail_call(_SCRIPTS["sort_by_key"], self, key, reverse)
    pay_items(handle, len(self))
    items = self.copy()
    self.clear()
    try:
        items = sort_by(handle, items, items, reverse)
    finally:
        modified = len(self)
        self[:] = items
    if modified:
        raise ValueError("list modified during sort")
    return None


_SORTS = [
    FastPath(
        (kind,), "sorted(a)", list, guard=f"len(a) < {COMPARED} and light(a)", names=_NAMES, partial=True
    )
    for kind in (list, tuple, str)  # a set that was once large is slow to go through
]


@BUILTINS.function(METERED, consumes=0, fast=_SORTS)
def sorted_(handle: Handle, iterable: Any, /, *, key: Any = None, reverse: Any = False) -> Any:
    items, reverse = list_of(handle, iterable), flag_of(handle, reverse)
    if key is not None:
        return handle.tail_call(_SCRIPTS["sorted_by_key"], items, key, reverse)
    return _ordered(handle, items, items, reverse)
