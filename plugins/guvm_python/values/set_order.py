"""Rebuilding a set so that it iterates as it did, which scripts see when they print a set of integers.

The order comes from the size of the table and from which member won each collision. Neither can be set, so
a few likely histories are tried. The order of strings differs from process to process in any case.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import permutations
from operator import is_
from struct import calcsize
from typing import Any

_EMPTY, _SLOT = set().__sizeof__(), 2 * calcsize("P")
_LARGEST = 4096  # a set with more members gets only the first two attempts


def slots_of(members: set[Any]) -> int:
    """The size of its table."""
    return (members.__sizeof__() - _EMPTY) // _SLOT or 8


def same_order(members: Any, order: Sequence[Any]) -> bool:
    return all(map(is_, members, order))


def fill_in_order(members: set[Any], order: Sequence[Any], slots: int) -> None:
    """Add checked keys to an empty set, whose table had this size."""
    members.update(order)
    if str in map(type, order) or len(members) < len(order) or not 8 <= slots <= max(64 * len(order), 1024):
        return
    if slots_of(members) == slots and same_order(members, order):
        return
    for history in _histories(order, slots):
        _replay(members, history, slots)
        if same_order(members, order):
            return


def _histories(order: Sequence[Any], slots: int) -> Iterator[Sequence[Any]]:
    yield order
    if len(order) <= 4:
        yield from permutations(order)
    elif len(order) <= _LARGEST:
        homes = [hash(member) & (slots - 1) for member in order]
        settled = _rising(homes)
        displaced = [member for index, member in enumerate(order) if index not in settled]
        first = [order[index] for index in sorted(settled)]
        for others in permutations(displaced) if len(displaced) <= 4 else (displaced, displaced[::-1]):
            yield [*first, *others]


def _rising(homes: list[int]) -> set[int]:
    """The indexes of a longest rising run: the members that are probably in the slots that they hash to."""
    ends: list[int] = []
    before: list[int] = []
    for index, home in enumerate(homes):
        length = bisect_left(ends, home, key=homes.__getitem__)
        before.append(ends[length - 1] if length else -1)
        if length == len(ends) or homes[ends[length]] != home:
            ends[length : length + 1] = [index]
    run, index = set(), ends[-1]
    while index >= 0:
        run.add(index)
        index = before[index]
    return run


def _replay(members: set[Any], history: Sequence[Any], slots: int) -> None:
    """An update from a dict sizes the table at once, to between two and four times the dict's length."""
    members.clear()
    count = slots // 4 + 1 if slots > 8 else 0
    padding = [object() for _ in range(count - len(history))]
    members.update(dict.fromkeys([*history[:count], *padding]))
    members.update(history[count:])
    for filler in padding:
        members.remove(filler)
