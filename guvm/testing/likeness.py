"""Copying and comparing a script's values, also those that define no equality."""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any, TypeVar

from ..core.builtins import Builtin
from ..core.context import Coroutine, Function
from ..core.errors import NOTHING
from ..core.shapes import Shape, Shapes
from ..core.values import Namespace, TailCall, Trace

T = TypeVar("T")

#: Each of these is like nothing but itself.
_UNIQUE = (
    Function,
    Builtin,
    Coroutine,
    Namespace,
    Trace,
    Shape,
    Shapes,
    type,
    FunctionType,
    BuiltinFunctionType,
    ModuleType,
)
_SCALARS = (int, float, complex, str, bytes, type(None))


def copied(value: T) -> T:
    """A deep copy that shares the functions with the original, and whatever else cannot be copied."""
    seen: dict[int, Any] = {}
    shared: dict[int, Any] = {id(NOTHING): NOTHING}
    work: list[Any] = [value]
    while work:
        if id(item := work.pop()) not in seen:
            seen[id(item)] = item
            if (parts := _parts(item)) is None:
                shared[id(item)] = item
            work += parts or ()
    return deepcopy(value, shared)


def alike(first: Any, second: Any) -> bool:
    """Of the same types and contents throughout, so that 1 is not True and 0.0 is not -0.0."""
    seen, work = {}, [(first, second)]
    while work:
        a, b = work.pop()
        if type(a) is not type(b):
            return False
        if a is b or (id(a), id(b)) in seen:
            continue
        seen[id(a), id(b)] = (a, b)  # Keeping them keeps their ids from being used again.
        mine, theirs = _parts(a), _parts(b)
        if mine is None or theirs is None:
            if isinstance(a, _UNIQUE) or (a != b if type(a) is int else repr(a) != repr(b)):
                return False
        elif len(mine) != len(theirs):
            return False
        else:
            work += zip(mine, theirs, strict=True)
    return True


def _parts(value: Any) -> list[Any] | None:
    """All that a value is made of. None if it cannot be taken apart."""
    kind = type(value)
    if kind in _SCALARS or kind is bool or kind is object or isinstance(value, _UNIQUE):
        return None
    if kind is TailCall:
        return [value.callee, *value.arguments, value.keywords]
    if kind is list or kind is tuple:
        return list(value)
    if kind is dict:
        return [*value, *value.values()]
    if kind is set or kind is frozenset:
        return sorted(value, key=_hash)
    if fields := getattr(value, "__attrs_attrs__", ()):
        return [getattr(value, field.name, NOTHING) for field in fields]
    try:
        reduced = value.__reduce_ex__(4)  # This is how `copy` itself sees the value.
    except Exception:
        return None
    if isinstance(reduced, str):
        return None
    return [list(part) if isinstance(part, Iterator) else part for part in reduced[1:]]


def _hash(value: Any) -> int:
    """An order for a set's items in which a copy has its original's place, where that can be known."""
    kind: Any = type(value)
    return 0 if kind.__hash__ is object.__hash__ else hash(value)
