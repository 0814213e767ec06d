"""`hash` of a tuple or a frozen set: CPython's formula, over hashes that are the same in every process."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from guvm.plugin import Handle

from ..objects.costs import METERED, pay_items
from ..objects.model import type_of
from ..objects.protocols import is_native
from ..objects.types import FROZENSET, TUPLE
from .keys import check_key

_MASK = (1 << 64) - 1
_NUMBERS = frozenset({int, bool})


class _Known:
    """Has the hash that it is given. An integer would be reduced first."""

    __slots__ = ("hashed",)

    def __init__(self, hashed: int) -> None:
        self.hashed = hashed

    def __hash__(self) -> int:
        return self.hashed


def _of_tuple(hashes: list[int]) -> int:
    return hash(tuple(map(_Known, hashes)))


def _of_members(hashes: list[int]) -> int:
    """Building a real set of them would be slow if a script had made them collide."""
    mixed = (len(hashes) + 1) * 1927868237
    for each in hashes:
        mixed ^= (each ^ 89869747 ^ (each << 16)) * 3644798167
    mixed &= _MASK
    mixed = ((mixed ^ (mixed >> 11) ^ (mixed >> 25)) * 69069 + 907133923) & _MASK
    return 590923713 if mixed == _MASK else mixed - (mixed >> 63 << 64)


def _hash(handle: Handle, self: Any, /) -> int:
    if type(self) is not tuple and type(self) is not frozenset:  # Its class may not be hashable.
        pay_items(handle, len(self), 64)
        self = self[:] if isinstance(self, tuple) else frozenset(self)
    check_key(handle, self)
    if isinstance(self, tuple) and _NUMBERS.issuperset(map(type, self)):
        return tuple.__hash__(self)
    stack: list[tuple[Any, Iterator[Any], list[int]]] = [(self, iter(self), [])]
    count = 0
    while True:
        container, items, hashes = stack[-1]
        for item in items:
            if not (count := count + 1) & 7:
                handle.charge(8)
            method: Any = type_of(item).lookup.get("__hash__")
            if (method is _TUPLES and isinstance(item, tuple)) or (
                method is _SETS and isinstance(item, frozenset)
            ):
                stack.append((item, iter(item), []))
                break
            if type(item) in (int, str, float) and is_native(method):
                hashes.append(method.function(handle, item))
            else:
                hashes.append(handle.call(handle.builtin("python.library.hash"), item))
        else:
            stack.pop()
            hashed = (_of_tuple if isinstance(container, tuple) else _of_members)(hashes)
            if not stack:
                return hashed
            stack[-1][2].append(hashed)


_TUPLES = TUPLE.method(METERED, "__hash__")(_hash)
_SETS = FROZENSET.method(METERED, "__hash__")(_hash)
