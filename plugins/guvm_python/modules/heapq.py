"""`heapq`. It makes the comparisons that CPython's does, so a heap's items end in the same places."""

from __future__ import annotations

import heapq
from typing import Any

from guvm.plugin import Exports, Handle

from ..objects.costs import METERED
from ..objects.light import COMPARED, are_light
from ..objects.model import type_name
from ..objects.natives import Table
from ..values.comparing import less

TABLE = Table("heapq")

_WHOLE = 1 << 14  # the most items that CPython may arrange in one call


def _heap(heap: Any, function: str, place: str = " 1") -> list[Any]:
    if type(heap) is not list:
        raise TypeError(f"{function}() argument{place} must be list, not {type_name(heap)}")
    return heap


def _less(handle: Handle, heap: list[Any], left: Any, right: Any) -> bool:
    length = len(heap)
    result = less(handle, left, right)
    if len(heap) != length:
        raise RuntimeError("list changed size during iteration")
    return result


def _rise(handle: Handle, heap: list[Any], at: int, top: int) -> None:
    """Move an item up to its place, but not above `top`."""
    while at > top:
        parent = (at - 1) >> 1
        item, above = heap[at], heap[parent]
        if not (item < above if type(item) is int is type(above) else _less(handle, heap, item, above)):
            break
        heap[at], heap[parent] = heap[parent], heap[at]
        at = parent


def _sink(handle: Handle, heap: list[Any], top: int) -> None:
    """Move an item down to a leaf, and then up to its place: it seldom belongs far from the bottom."""
    at, last = top, len(heap) - 1
    while (child := 2 * at + 1) <= last:
        if child < last:
            left, right = heap[child], heap[child + 1]
            # Numbers, and tuples that start with different numbers, are most of what heaps hold.
            if type(left) is tuple is type(right) and left and right:
                left, right = left[0], right[0]
            kind = type(left)
            if kind is type(right) and (kind is int or kind is float) and (left < right or right < left):
                child += right < left
            else:
                child += not _less(handle, heap, heap[child], heap[child + 1])
        heap[at], heap[child] = heap[child], heap[at]
        at = child
    _rise(handle, heap, at, top)


def _replace(handle: Handle, heap: list[Any], item: Any) -> Any:
    handle.charge(len(heap).bit_length() >> 2)
    smallest, heap[0] = heap[0], item
    _sink(handle, heap, 0)
    return smallest


@TABLE.function(METERED)
def heappush(handle: Handle, heap: Any, item: Any, /) -> None:
    handle.charge(1)
    _heap(heap, "heappush").append(item)
    _rise(handle, heap, len(heap) - 1, 0)


@TABLE.function(METERED)
def heappop(handle: Handle, heap: Any, /) -> Any:
    if not _heap(heap, "heappop", ""):
        raise IndexError("index out of range")
    last = heap.pop()
    return _replace(handle, heap, last) if heap else last


@TABLE.function(METERED)
def heapreplace(handle: Handle, heap: Any, item: Any, /) -> Any:
    if not _heap(heap, "heapreplace"):
        raise IndexError("index out of range")
    return _replace(handle, heap, item)


@TABLE.function(METERED)
def heappushpop(handle: Handle, heap: Any, item: Any, /) -> Any:
    handle.charge(1)
    if not _heap(heap, "heappushpop") or not less(handle, heap[0], item):
        return item
    return heapreplace.function(handle, heap, item)


@TABLE.function(METERED)
def heapify(handle: Handle, heap: Any, /) -> None:
    if len(_heap(heap, "heapify", "")) <= _WHOLE and are_light(heap):
        handle.charge(2 * len(heap) // COMPARED)
        heapq.heapify(heap)
        return
    for top in reversed(range(len(heap) >> 1)):
        handle.charge(1)
        _sink(handle, heap, top)


for _name, _reverse in (("nsmallest", False), ("nlargest", True)):
    # Sorting a few more than are wanted at a time keeps a long input out of memory.
    TABLE.script(
        f"""
def {_name}(n, iterable, key=None):
    room = len(range(n)) * 2 + 1024
    items, keys = [], []
    for item in iterable if n > 0 else ():
        items.append(item)
        keys.append(item if key is None else key(item))
        if len(items) >= room:
            kept = _ordered_by(list(range(room)), keys, {_reverse})[:n]
            items, keys = [items[at] for at in kept], [keys[at] for at in kept]
    return _ordered_by(items, keys, {_reverse})[:n]
""",
        visible=True,
    )

# Each entry is the next item of one input. They are kept in order, with the one to give next at the end.
TABLE.script(
    """
def merge(*iterables, key=None, reverse=False):
    def generator():
        entries = []

        def take(number, source):
            for item in _raw(source):
                score = item if key is None else key(item)
                low, high = 0, len(entries)
                while low < high:
                    middle = (low + high) // 2
                    other = entries[middle][0]
                    if score is other or score == other:
                        sooner = number < entries[middle][1]
                    else:
                        sooner = other < score if reverse else score < other
                    if sooner:
                        low = middle + 1
                    else:
                        high = middle
                entries.insert(low, (score, number, item, source))
                return

        for number, iterable in enumerate(iterables):
            take(number, _iterate(iterable))
        while entries:
            _, number, item, source = entries.pop()
            yield item
            take(number, source)
    return generator()
""",
    visible=True,
)


def exports() -> Exports:
    return TABLE.exports()
