"""Comparing containers at any depth, and searching sequences.

A comparison is a walk over pairs of values. Each kind of container has an opener, which gives the pairs that
must be equal for two of them to be. Runs of light values go to CPython whole.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, TypeAlias

from guvm import LimitError
from guvm.plugin import Builtin, Handle

from ..objects.costs import METERED, SCANNED
from ..objects.light import COMPARED, SCALARS, are_built_in, are_light
from ..objects.model import Instance, type_of
from ..objects.natives import DeclaredType
from ..objects.operators import OPERATORS
from ..objects.protocols import truth
from ..objects.types import OBJECT

Pairs: TypeAlias = Iterator[tuple[Any, Any]]
Opener: TypeAlias = Callable[[Handle, Any, Any], Pairs]

#: What an opener gives once it knows that the two containers differ.
UNEQUAL = (0, 1)
ORDERINGS = {"lt": operator.lt, "le": operator.le, "gt": operator.gt, "ge": operator.ge}

#: By the `id` of a type's `__eq__`, which its subtypes may inherit.
_OPENERS: dict[int, Opener] = {}
_FIRST_PIECE, _PIECE = 32, 2048
_SEQUENCES = frozenset({list, tuple})
_flat = chain.from_iterable


def declare_equality(kind: DeclaredType, accepted: Any, opener: Opener, at_once: Any = None) -> None:
    """Give a container `==` and `!=` with values of the `accepted` Python types.

    `at_once(handle, left, right)` gives the answer if that needs no walk, and otherwise `None`.
    """

    def equals(handle: Handle, self: Any, other: Any, /) -> Any:
        if not isinstance(other, accepted):
            return NotImplemented
        answer = at_once and at_once(handle, self, other)
        return _difference(handle, self, other, opener) is None if answer is None else answer

    def differs(handle: Handle, self: Any, other: Any, /) -> Any:
        return not equals(handle, self, other) if isinstance(other, accepted) else NotImplemented

    _OPENERS[id(kind.method(METERED, "__eq__")(equals))] = opener
    kind.method(METERED, "__ne__")(differs)


def _opener(left: Any, right: Any) -> Opener | None:
    method = type_of(left).lookup.get("__eq__")
    opener = _OPENERS.get(id(method))
    if opener and (
        type(left) is type(right) in (list, tuple) or type_of(right).lookup.get("__eq__") is method
    ):
        return opener
    return None


def _pay_scalars(handle: Handle, left: Any, right: Any) -> None:
    if type(left) is int:
        if left.bit_length() >= 1 << 14:
            handle.charge(left.bit_length() >> 14)
    elif (type(left) is str or type(left) is bytes) and type(right) is type(left) and len(left) >= SCANNED:
        handle.charge(min(len(left), len(right)) // SCANNED)


def _scalars_equal(handle: Handle, left: Any, right: Any) -> bool:
    _pay_scalars(handle, left, right)
    # Text against bytes would give a warning, in a process that has asked for those.
    return (type(left) is bytes) == (type(right) is bytes) and bool(left == right)


def _difference(handle: Handle, left: Any, right: Any, opener: Opener) -> tuple[Any, Any] | None:
    """The first pair that differs. With `in_order` as the opener, it is the pair that decides the order."""
    stack = [(opener(handle, left, right), left, right)]
    # So many containers at the bottom of the stack are sequences whose order matters.
    ordered = 1 if opener is in_order else 0
    steps = 0
    while stack:
        for left, right in stack[-1][0]:
            if left is right:
                continue
            if type(left) in SCALARS and type(right) in SCALARS:
                if _scalars_equal(handle, left, right):
                    continue
            elif inner := _opener(left, right):
                if ordered == len(stack) and type(left) is type(right) in (list, tuple):
                    inner, ordered = in_order, ordered + 1
                _, first, second = stack[len(stack) >> 1]
                if left is first and right is second:
                    raise LimitError("the values contain themselves, so comparing them never ends", "depth")
                stack.append((inner(handle, left, right), left, right))
                if not (steps := steps + 1) & 7:
                    handle.charge(24)
                if len(stack) >= 1024 and not len(stack) & (len(stack) - 1):
                    handle.reserve(600 * len(stack))
                break
            elif truth(handle, handle.call(OPERATORS["eq"], left, right)):
                continue
            return (left, right) if ordered == len(stack) else stack[ordered][1:]
        else:
            stack.pop()
            ordered = min(ordered, len(stack))
    return None


def in_order(handle: Handle, left: Any, right: Any) -> Pairs:
    """The items of two lists or tuples, and then their lengths. A script's `__eq__` may change either."""
    at, size = 0, _FIRST_PIECE
    while count := max(min(len(left) - at, len(right) - at, size), 0):
        ours, theirs = left[at : at + count], right[at : at + count]
        light = are_light(ours) and are_light(theirs)
        if count >= 4:
            handle.charge(count // COMPARED if light else count >> 1)
        if not light:
            for index in range(at, at + count):
                if index < len(left) and index < len(right):
                    yield left[index], right[index]
        elif ours != theirs:
            yield from zip(ours, theirs, strict=True)
        at, size = at + count, min(2 * size, _PIECE)
    yield len(left), len(right)


def sequence_pairs(handle: Handle, left: Any, right: Any) -> Pairs:
    return in_order(handle, left, right) if len(left) == len(right) else iter([UNEQUAL])


def sequences_equal(handle: Handle, left: Any, right: Any) -> bool | None:
    """For `declare_equality`."""
    if len(left) > _FIRST_PIECE or len(left) != len(right) or not are_light(left) or not are_light(right):
        return None
    handle.charge(len(left) // COMPARED)
    return bool(left[:] == right[:])  # A slice of a named tuple is a plain one.


def equal(handle: Handle, left: Any, right: Any) -> bool:
    """As containers compare their items: a value always equals itself."""
    if left is right:
        return True
    if type(left) in SCALARS and type(right) in SCALARS:
        return _scalars_equal(handle, left, right)
    instances = type(left) is Instance is type(right)
    if instances and left.cls.lookup["__eq__"] is right.cls.lookup["__eq__"] is OBJECT.lookup["__eq__"]:
        return False
    if opener := _opener(left, right):
        return _difference(handle, left, right, opener) is None
    return truth(handle, handle.call(OPERATORS["eq"], left, right))


def deciding_pair(handle: Handle, left: Any, right: Any) -> tuple[Any, Any]:
    """Two values that are in the same order as these two lists or tuples are."""
    return _difference(handle, left, right, in_order) or (0, 0)


def plainly_less(left: Any, right: Any) -> bool | None:
    """`left < right`, if CPython can tell at once; otherwise `None`. The caller reads the clock."""
    kind = type(left)
    if kind is tuple or kind is list:
        if type(right) is not kind or len(left) > 8:
            return None
        for ours, theirs in zip(left, right):  # noqa: B905 (a keyword doubles the time)
            kind = type(ours)
            if kind is not type(theirs) or not (
                kind is int or kind is float or (kind is str and len(ours) < SCANNED)
            ):
                return left < right if len(right) <= 8 and are_light(left + right) else None
            if ours != theirs and ours is not theirs:  # as a rule, the first few numbers or words decide
                return bool(ours < theirs)
        return len(left) < len(right)
    if type(right) in SCALARS and (kind is int or kind is float or (kind is str and len(left) < SCANNED)):
        return bool(left < right)
    return None


def less(handle: Handle, left: Any, right: Any) -> bool:
    """`left < right`, for sorting and binary search. The caller pays for one step."""
    if (answer := plainly_less(left, right)) is not None:
        return answer
    if type(left) is type(right) in _SEQUENCES:
        left, right = deciding_pair(handle, left, right)
    if type(left) in SCALARS and type(right) in SCALARS:
        _pay_scalars(handle, left, right)
        return bool(left < right)
    return truth(handle, handle.call(OPERATORS["lt"], left, right))


def _can_search(items: Any) -> bool:
    """Whether CPython can compare each of these with a light value."""
    kinds = {*map(type, items)}
    if kinds <= SCALARS:
        return True
    if kinds <= _SEQUENCES and max(map(len, items)) <= 8 and SCALARS.issuperset(map(type, _flat(items))):
        return True
    return are_light(items)


def _runs(handle: Handle, items: Any, wanted: Any, at: int, stop: int) -> Iterator[tuple[int, int, Any]]:
    """The start and the end of each part of a search, with its items if CPython can search them."""
    size, light = 2 * _FIRST_PIECE, are_light((wanted,))
    while at < (end := min(at + size, stop, len(items))):
        piece = items[at:end]
        plain = light and _can_search(piece)
        if end - at >= COMPARED or not plain:
            handle.charge((end - at) // COMPARED if plain else end - at >> 1)
        yield at, end, piece if plain else None
        at, size = end, min(2 * size, _PIECE)


def find(handle: Handle, items: Any, wanted: Any, start: int = 0, stop: int = 1 << 62) -> int:
    """The first index of an item in a list or a tuple, or -1."""
    if not start and len(items) <= 2 * _FIRST_PIECE < stop:
        if type(wanted) is Instance and wanted.cls.by_identity:
            handle.charge(len(items) // COMPARED)
            for index, item in enumerate(items):
                if item is wanted:
                    return index
                if type(item) is not Instance or not item.cls.by_identity:
                    break
            else:
                return -1
        elif (are_light((wanted,)) and _can_search(items)) or (
            type(wanted) is Builtin and are_built_in(items)
        ):
            handle.charge(len(items) // COMPARED)
            return items.index(wanted) if wanted in items else -1
    for at, end, piece in _runs(handle, items, wanted, start, stop):
        if piece is None:
            for index in range(at, end):
                if index < len(items) and equal(handle, items[index], wanted):
                    return index
        elif wanted in piece:
            return at + int(piece.index(wanted))
    return -1


def count_in(handle: Handle, items: Any, wanted: Any) -> int:
    count = 0
    for at, end, piece in _runs(handle, items, wanted, 0, 1 << 62):
        if piece is None:
            count += sum(
                index < len(items) and equal(handle, items[index], wanted) for index in range(at, end)
            )
        else:
            count += piece.count(wanted)
    return count
