"""`heapq`. It makes the comparisons that CPython's does, so a heap's items end in the same places."""

from __future__ import annotations

import heapq
from typing import Any

from guvm.plugin import Exports, Handle

from ..objects.costs import METERED
from ..objects.light import COMPARED, are_light
from ..objects.model import type_name
from ..objects.natives import Table
from ..values.comparing import plainly_less

TABLE = Table("heapq")

_WHOLE = 1 << 14  # the most items that CPython may arrange in one call


def _heap(heap: Any, function: str, place: str = " 1") -> list[Any]:
    if type(heap) is not list:
        raise TypeError(f"{function}() argument{place} must be list, not {type_name(heap)}")
    return heap


# An item is moved natively for as long as CPython can compare what it meets. These go on from there.
_RISE = TABLE.script("""
def rise(heap, at, top, result):
    length = len(heap)
    while at > top:
        parent = (at - 1) >> 1
        sooner = heap[at] < heap[parent]
        if len(heap) != length:
            raise RuntimeError("list changed size during iteration")
        if not sooner:
            break
        heap[at], heap[parent] = heap[parent], heap[at]
        at = parent
    return result
""")

_SINK = TABLE.script("""
def sink(heap, at, top, result):
    length = len(heap)
    while (child := 2 * at + 1) < length:
        if child + 1 < length:
            if not heap[child] < heap[child + 1]:
                child += 1
            if len(heap) != length:
                raise RuntimeError("list changed size during iteration")
        heap[at], heap[child] = heap[child], heap[at]
        at = child
    return _heapq.rise(heap, at, top, result)
""")

_ARRANGE = TABLE.script("""
def arrange(heap):
    for top in range(len(heap) // 2 - 1, -1, -1):
        _heapq.sink(heap, top, top, None)
""")

_PUSH_POP = TABLE.script("""
def push_pop(heap, item):
    return _heapq.heapreplace(heap, item) if heap[0] < item else item
""")


def _rise(handle: Handle, heap: list[Any], at: int, result: Any) -> Any:
    """Move an item up to its place. Gives `result`, or a tail call that gives it."""
    item = heap[at]
    while at:
        above = heap[parent := (at - 1) >> 1]
        sooner = item < above if type(item) is int is type(above) else plainly_less(item, above)
        if not sooner:
            return handle.tail_call(_RISE, heap, at, 0, result) if sooner is None else result
        heap[at], heap[parent] = above, item
        at = parent
    return result


def _replace(handle: Handle, heap: list[Any], item: Any) -> Any:
    """Move a new top down to a leaf, and then up to its place: it seldom belongs far from the bottom."""
    last = len(heap) - 1
    handle.charge(last.bit_length() >> 2)
    smallest, at, child = heap[0], 0, 1
    try:
        while child < last:
            left, right = heap[child], heap[child + 1]
            # Numbers, and tuples that start with different numbers, are most of what heaps hold.
            if type(left) is tuple is type(right) and left and right:
                left, right = left[0], right[0]
            kind = type(left)
            numbers = kind is type(right) and (kind is int or kind is float)
            if numbers and right < left:
                child += 1
            elif not (numbers and left < right):
                sooner = plainly_less(heap[child], heap[child + 1])
                if sooner is None:
                    return handle.tail_call(_SINK, heap, at, 0, smallest)
                child += not sooner
            heap[at] = heap[child]
            at, child = child, 2 * child + 1
        if child == last:
            heap[at], at = heap[child], child
    finally:
        heap[at] = item
    return _rise(handle, heap, at, smallest)


@TABLE.function(METERED)
def heappush(handle: Handle, heap: Any, item: Any, /) -> Any:
    handle.charge(1)
    _heap(heap, "heappush").append(item)
    return _rise(handle, heap, len(heap) - 1, None)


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
    sooner = plainly_less(heap[0], item) if _heap(heap, "heappushpop") else False
    if sooner is None:
        return handle.tail_call(_PUSH_POP, heap, item)
    return _replace(handle, heap, item) if sooner else item


@TABLE.function(METERED)
def heapify(handle: Handle, heap: Any, /) -> Any:
    if len(_heap(heap, "heapify", "")) > _WHOLE or not are_light(heap):
        return handle.tail_call(_ARRANGE, heap)
    handle.charge(2 * len(heap) // COMPARED)
    return heapq.heapify(heap)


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
