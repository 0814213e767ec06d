"""What lists and tuples have in common."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Coroutine, FastPath, Handle

from ..objects import fast
from ..objects.costs import FREE, ITEMS, METERED, pay_items
from ..objects.light import COMPARED, SCALARS, are_light
from ..objects.model import MISSING, type_name
from ..objects.natives import DeclaredType, runs_script
from ..objects.operators import OPERATORS
from ..objects.printing import repr_of
from ..objects.protocols import has_index, index_of
from ..objects.types import BUILTINS, LIST, TUPLE
from .collecting import list_of
from .comparing import (
    ORDERINGS,
    count_in,
    deciding_pair,
    declare_equality,
    find,
    sequence_pairs,
    sequences_equal,
)
from .ranges import plain_slice

_SCRIPTS = BUILTINS.scripts(__name__)


def position(handle: Handle, key: Any, kind: str) -> int:
    if not has_index(key):
        raise TypeError(f"{kind} indices must be integers or slices, not {type_name(key)}")
    return index_of(handle, key)


def size_of(handle: Handle, value: Any) -> int:
    """An argument that CPython keeps in a machine word."""
    number = value if type(value) is int else index_of(handle, value)
    if not -sys.maxsize - 1 <= number <= sys.maxsize:
        raise OverflowError("Python int too large to convert to C ssize_t")
    return number


def repeat_count(handle: Handle, value: Any) -> int:
    count = index_of(handle, value)
    if not -sys.maxsize - 1 <= count <= sys.maxsize:
        raise OverflowError("cannot fit 'int' into an index-sized integer")
    return max(count, 0)


def clamped(handle: Handle, key: slice) -> slice:
    """A plain slice that selects the same from any sequence, and whose numbers are small."""
    for bound in (key.start, key.stop, key.step):
        if bound is not None and (type(bound) is not int or bound.bit_length() > 62):
            key = plain_slice(handle, key)
            bounds = (key.start, key.stop, key.step)
            return slice(*(each and max(-1 << 62, min(each, 1 << 62)) for each in bounds))
    return key


def search_bounds(handle: Handle, items: Any, start: Any, stop: Any) -> tuple[int, int]:
    if not (has_index(start) and has_index(stop)):
        raise TypeError("slice indices must be integers or have an __index__ method")
    start, stop = index_of(handle, start), index_of(handle, stop)
    return max(start + len(items), 0) if start < 0 else start, stop + len(items) if stop < 0 else stop


def declare_ordering(kind: DeclaredType, accepted: type, items: Any = None) -> None:
    """`items(handle, value)` gives a list of them, for a sequence that is no list or tuple."""

    def ordering(name: str) -> Any:
        def compare(handle: Handle, self: Any, other: Any, /) -> Any:
            if not isinstance(other, accepted):
                return NotImplemented
            if items:
                self, other = items(handle, self), items(handle, other)
            if len(self) + len(other) < COMPARED and are_light(self) and are_light(other):
                return ORDERINGS[name](self[:], other[:])
            return handle.tail_call(OPERATORS[name], *deciding_pair(handle, self, other))

        return compare

    for name in ORDERINGS:
        kind.method(METERED, f"__{name}__")(ordering(name))


def _searches(python: type, method: str) -> list[FastPath]:
    guard = f"len(a) < {COMPARED} and SCALARS.issuperset(map(type, a)) and light((b,))"
    names = {"SCALARS": SCALARS, "light": are_light}
    return [
        FastPath((python, object), f"a.{method}(b)", int, guard=guard, partial=method == "index", names=names)
    ]


def _declare(kind: DeclaredType, python: Any) -> None:
    declare_equality(kind, python, sequence_pairs, sequences_equal)
    declare_ordering(kind, python)
    kind.method(FREE, "__len__", calls=False)(lambda handle, self, /: len(self))
    kind.method(METERED, "__contains__")(lambda handle, self, item, /: find(handle, self, item) >= 0)
    kind.method(METERED, "count", fast=_searches(python, "count"))(
        lambda handle, self, item, /: count_in(handle, self, item)
    )

    @kind.method(METERED)
    def __getitem__(handle: Handle, self: Any, key: Any, /) -> Any:
        if type(key) is int:
            return self[key]
        if type(key) is not slice:
            return self[position(handle, key, kind.name)]
        key = clamped(handle, key)
        if len(self) >= ITEMS:
            pay_items(handle, len(range(len(self))[key]))
        return self[key]

    @kind.method(METERED, calls=False)
    def __add__(handle: Handle, self: Any, other: Any, /) -> Any:
        if not isinstance(other, python):
            return NotImplemented
        pay_items(handle, len(self) + len(other))
        return python.__add__(self, other)

    def repeat(handle: Handle, self: Any, times: Any, /) -> Any:
        if not has_index(times):
            return NotImplemented
        count = repeat_count(handle, times)
        pay_items(handle, len(self) * count)
        return python.__mul__(self, count)

    kind.method(METERED, "__mul__")(repeat)
    kind.method(METERED, "__rmul__")(repeat)

    @kind.method(METERED, fast=_searches(python, "index"))
    def index(handle: Handle, self: Any, item: Any, start: Any = 0, stop: Any = sys.maxsize, /) -> int:
        found = find(handle, self, item, *search_bounds(handle, self, start, stop))
        if found < 0:
            if python is tuple:
                raise ValueError("tuple.index(x): x not in tuple")
            raise ValueError(f"{repr_of(handle, item)} is not in list")
        return found


_declare(LIST, list)
_declare(TUPLE, tuple)

_NEW_TUPLE = [FastPath((list,), "tuple(a)", tuple, guard=f"len(a) < {ITEMS}"), FastPath((tuple,), "a", tuple)]


_NEW_TUPLE.append(fast.forward((Coroutine,), "collect", "a", collect=_SCRIPTS["collect_tuple"]))


@TUPLE.construct(METERED, fast=_NEW_TUPLE)
def _tuple(handle: Handle, iterable: Any = MISSING, /) -> Any:
    if iterable is MISSING or type(iterable) is tuple:
        return () if iterable is MISSING else iterable
    if runs_script(iterable):
        return handle.tail_call(_SCRIPTS["collect_tuple"], iterable)
    items = iterable if type(iterable) is list else list_of(handle, iterable)
    pay_items(handle, len(items))
    return tuple(items)
