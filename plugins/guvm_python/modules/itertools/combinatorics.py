"""Products, permutations and combinations. Each settles the head of a tuple, and runs through its ends."""

from __future__ import annotations

from itertools import permutations
from math import perm
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import METERED, pay_items
from .table import TABLE, declare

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


for _name in ("combinations", "combinations_with_replacement", "permutations", "product"):
    declare(_name)
TABLE.scripts(__name__)
