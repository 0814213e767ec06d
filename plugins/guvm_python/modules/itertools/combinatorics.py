"""Products, permutations and combinations. Each settles the head of a tuple, and runs through its ends."""

from __future__ import annotations

from itertools import permutations
from math import perm
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import METERED, pay_items
from .table import TABLE, declare_all

_BATCH = 720  # the most permutations that CPython makes in one call


@TABLE.hidden(METERED, calls=False)
def tail_length(handle: Handle, count: int, length: int) -> int:
    """How many of a permutation's last places `arrangements` can fill."""
    if type(count) is not int or type(length) is not int or not 0 <= length <= count <= 64:
        return 1
    return max(tail for tail in range(min(length, 6) + 1) if perm(count - length + tail, tail) <= _BATCH)


@TABLE.hidden(METERED, calls=False)
def arrangements(handle: Handle, head: Any, rest: Any, tail: int) -> list[tuple[Any, ...]]:
    if type(head) is not tuple or type(rest) is not list or len(rest) > 64 or perm(len(rest), tail) > _BATCH:
        raise TypeError("expected a few items to arrange")
    if tail > len(rest):  # CPython would first make room for that many
        return []
    pay_items(handle, perm(len(rest), tail) * (len(head) + tail + 6))
    return [head + end for end in permutations(rest, tail)]


TABLE.script("""
def length(r):
    r = _itertools.size(r)
    if r < 0:
        raise ValueError("r must be non-negative")
    return r
""")

declare_all("""
def product(*iterables, repeat=1):
    def product(pools):
        if not pools:
            yield ()
            return
        if not all(pools):
            return
        last = pools.pop()
        indexes, head = [0] * len(pools), [pool[0] for pool in pools]
        while True:
            start = tuple(head)
            for item in last:
                yield start + (item,)
            place = len(pools) - 1
            while place >= 0 and indexes[place] == len(pools[place]) - 1:
                indexes[place], head[place] = 0, pools[place][0]
                place -= 1
            if place < 0:
                return
            indexes[place] += 1
            head[place] = pools[place][indexes[place]]
    repeat = _itertools.size(repeat)
    if repeat < 0:
        raise ValueError("repeat argument cannot be negative")
    return product([tuple(iterable) for iterable in iterables] * repeat if repeat else [])


def permutations(iterable, r=None):
    def permutations(rest, length):
        if length > len(rest):
            return
        tail = _itertools.tail_length(len(rest), length) if length else 0
        # The head's items, and the index that each had among the rest.
        head, indexes = [], []
        while True:
            while len(head) < length - tail:
                head.append(rest.pop(0))
                indexes.append(0)
            start = tuple(head)
            if tail == 1:
                for item in rest:
                    yield start + (item,)
            else:
                for arranged in _itertools.arrangements(start, rest if tail else [], tail):
                    yield arranged
            while head:
                index = indexes.pop()
                rest.insert(index, head.pop())
                if index + 1 < len(rest):
                    head.append(rest.pop(index + 1))
                    indexes.append(index + 1)
                    break
            else:
                return
    pool = list(iterable)
    if r is not None and not isinstance(r, int):
        raise TypeError("Expected int as r")
    return permutations(pool, len(pool) if r is None else _itertools.length(r))
""")

# The two differ in the least gap between one index and the next.
for _name, _gap in (("combinations", 1), ("combinations_with_replacement", 0)):
    declare_all(f"""
def {_name}(iterable, r):
    def {_name}(pool, length):
        count = len(pool)
        if not length:
            yield ()
            return
        if count <= (length - 1) * {_gap}:
            return
        indexes = [place * {_gap} for place in range(length - 1)]
        while True:
            start = tuple([pool[index] for index in indexes])
            for index in range(indexes[-1] + {_gap} if indexes else 0, count):
                yield start + (pool[index],)
            place = length - 2
            while place >= 0 and indexes[place] == count - 1 - (length - 1 - place) * {_gap}:
                place -= 1
            if place < 0:
                return
            indexes[place] += 1
            for later in range(place + 1, length - 1):
                indexes[later] = indexes[later - 1] + {_gap}
    return {_name}(tuple(iterable), _itertools.length(r))
""")
