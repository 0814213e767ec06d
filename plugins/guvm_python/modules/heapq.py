"""`heapq`. It makes the comparisons that CPython's does, so a heap's items end in the same places."""

from __future__ import annotations

import heapq
from typing import Any

from guvm.plugin import Exports, Handle

from ..objects.costs import FREE, METERED
from ..objects.light import COMPARED, are_light
from ..objects.model import type_name
from ..objects.natives import Table
from ..values.comparing import plainly_less

TABLE = Table("heapq")

_WHOLE = 1 << 14  # the most items that CPython may arrange in one call


def _heap(heap: Any, function: str, place: str = " 1") -> list[Any]:
    if not isinstance(heap, list):
        raise TypeError(f"{function[:100]}() argument{place[:2]} must be list, not {type_name(heap)}")
    return heap


@TABLE.hidden(FREE, calls=False)
def checked(handle: Handle, heap: Any, function: str, place: str = " 1") -> list[Any]:
    return _heap(heap, function, place)


# An item is moved natively for as long as CPython can compare what it meets. These go on from there.
_SCRIPTS = TABLE.scripts(__name__)
_RISE, _SINK, _ARRANGE, _PUSH_POP = (_SCRIPTS[name] for name in ("rise", "sink", "arrange", "push_pop"))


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


# Which of these are public, and which private, depends on the version of Python.
TABLE.members |= {f"_{name}": script for name, script in _SCRIPTS.items()}
TABLE.members = {name: member for name, member in TABLE.members.items() if hasattr(heapq, name)}
TABLE.members["__all__"] = tuple(heapq.__all__)


def exports() -> Exports:
    return TABLE.exports()
