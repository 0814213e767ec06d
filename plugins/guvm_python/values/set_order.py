"""Rebuilding a set so that it iterates as it did, which scripts see when they print a set of integers.

The order is that of the slots in its table, and those depend on which member won each collision. So the
likeliest slots are worked out from the order, and the members are added in a sequence that puts them there.
The order of strings differs from process to process in any case.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from itertools import islice
from operator import is_
from typing import Any

_WORD = sys.hash_info.width
_SLOT = 2 * _WORD // 8
_LARGEST = 128  # members; a larger set gets only the size of its table back
_PROBES, _NEIGHBOURS = 32, 9


class _Filler:
    """Holds a slot while the members are added."""

    __slots__ = ("slot",)

    def __init__(self, slot: int) -> None:
        self.slot = slot

    def __hash__(self) -> int:
        return self.slot


def slots_of(members: set[Any]) -> int:
    """The size of its table."""
    return (members.__sizeof__() - type(members).__basicsize__) // _SLOT or 8


def same_order(members: Any, order: Sequence[Any]) -> bool:
    return all(map(is_, members, order))


def fill_in_order(members: set[Any], order: Sequence[Any], slots: int) -> None:
    """Add checked keys to an empty set, whose table had this size."""
    members.update(order)
    if str in map(type, order) or len(members) < len(order) or slots & (slots - 1):
        return
    if not max(len(order), 7) < slots <= max(64 * len(order), 256):
        return
    if slots_of(members) == slots and same_order(members, order):
        return
    # Few members have had to try more than three slots, and a search among those is much quicker.
    routes = _routes(order, slots, 3) or _routes(order, slots, _PROBES) if len(order) <= _LARGEST else None
    history = order if routes is None else _history(order, routes, slots)
    # An update from a dict sizes the table at once, to between two and four times the dict's length.
    count = slots // 4 + 1 if slots > 8 else 0
    members.clear()
    members.update(dict.fromkeys(history[:count]))
    members.update(history[count:])
    for filler in history:
        if type(filler) is _Filler:
            members.remove(filler)


def _probes(hashed: int, mask: int, most: int) -> list[int]:
    """The first slots that CPython tries for a hash: a few neighbours, then a jump, and so on."""
    unused = hashed % (1 << _WORD)
    slot, tried = unused & mask, list[int]()
    while len(tried) < most:
        tried += range(slot, slot + 1 + _NEIGHBOURS * (slot + _NEIGHBOURS <= mask))
        unused >>= 5
        slot = (5 * slot + 1 + unused) & mask
    return list(dict.fromkeys(tried[:most]))


def _routes(order: Sequence[Any], slots: int, most: int) -> list[list[int]] | None:
    """For each member, the slots that it tried, ending in its own: rising ends, with the fewest tries."""
    # Each choice has the last slot, the tries so far, the last member's route, and the choice before.
    choices: list[Any] = [(-1, 0, None, None)]
    for member in order:
        probes, better = _probes(hash(member), slots - 1, most), list[Any]()
        for slot, tries in sorted(zip(probes, range(1, len(probes) + 1), strict=True)):
            before = next((choice for choice in reversed(choices) if choice[0] < slot), None)
            if before and (not better or before[1] + tries < better[-1][1]):
                better.append((slot, before[1] + tries, probes[:tries], before))
        if not better:
            return None
        choices = better if len(better) <= 8 else better[:4] + better[-4:]
    routes, choice = [], choices[-1]
    while choice[3]:
        routes.append(choice[2])
        choice = choice[3]
    return routes[::-1]


def _history(order: Sequence[Any], routes: list[list[int]], slots: int) -> list[Any]:
    """Fillers for the slots of members that were removed, then each member after those that it passed."""
    own = {route[-1] for route in routes}
    taken = {slot for route in routes for slot in route} - own
    spare = (slot for slot in range(slots) if slot not in own and slot not in taken)
    taken.update([*islice(spare, max((slots // 4 + 1) * (slots > 8) - len(own) - len(taken), 0))])
    history: list[Any] = [*map(_Filler, taken)]
    waiting = list(zip(order, routes, strict=True))
    for _ in range(_PROBES):
        blocked = []
        for member, route in waiting:
            if taken.issuperset(route[:-1]):
                taken.add(route[-1])
                history.append(member)
            else:
                blocked.append((member, route))
        waiting = blocked
    return history + [member for member, _ in waiting]
