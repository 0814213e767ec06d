"""Tests for data that CPython can compare or hash as it is: quickly, and without running script code.

They take constant time for each value, so fast paths can use them as guards. An integer is first compared
with 0x3FFFFFFF, the largest that has one digit, since CPython does that far quicker than any call.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from types import NoneType
from typing import Any

from guvm.plugin import Builtin

from .costs import SCANNED
from .model import Class, Classed

#: For one unit of fuel: the light values that are tested and then compared or hashed.
COMPARED = 16

#: By the length of a tuple: its integers are within this bound if it is a plain key. There are so few such
#: tuples that hardly any share a hash, whereas wider integers can be chosen to give any hash at all.
TUPLE_BOUNDS = (0, 1 << 59, (1 << 30) - 1, 1 << 20, 1 << 15, 1 << 12, 1 << 10)

#: An integer of at most this many bits is a plain key. No more than a few dozen of those share a hash.
KEY_BITS = 64

#: Comparing a light value with one of these is quick, whatever its size.
SCALARS = frozenset({int, str, float, bool, NoneType, bytes})

_BUILT_IN = frozenset({Builtin})


def are_light(values: Iterable[Any], depth: int = 2) -> bool:
    """Whether each is a short scalar, or a short list or tuple of such values, to this depth."""
    if type(values) is list and len(values) > 12 and type(values[0]) is tuple and depth:  # noqa: SIM102
        if {*map(type, values)} == {tuple} and max(map(len, values)) <= 8:
            values, depth = chain.from_iterable(values), depth - 1  # in place of a call for each
    for value in values:
        kind = type(value)
        if kind is int:
            if (value > 0x3FFFFFFF or value < -0x3FFFFFFF) and value.bit_length() > 256:
                return False
        elif kind is str:
            if len(value) >= SCANNED:
                return False
        elif kind is tuple or kind is list:
            if not depth or len(value) > 8 or not are_light(value, depth - 1):
                return False
        elif not (kind is float or kind is bool or value is None):
            return False
    return True


def is_short_key(key: tuple[Any, ...]) -> bool:
    """Whether a tuple is a plain key."""
    if len(key) >= len(TUPLE_BOUNDS):
        return False
    bound = TUPLE_BOUNDS[len(key)]
    for item in key:
        kind = type(item)
        if kind is int:
            if not -bound < item < bound:
                return False
        elif kind is str:
            if len(item) >= SCANNED:
                return False
        elif not (kind is bool or item is None or kind is Builtin):
            return False
    return True


def is_other_plain_key(key: Any) -> bool:
    """For a key that is no `str`, `int`, `tuple` or instance. It may be a class, or of a subclass."""
    kind: Any = type(key)
    if kind is float or kind is bool or key is None or kind is Class or kind is Builtin:
        return True
    if not isinstance(key, Classed) or key.cls.lookup.get("__hash__") is None:
        return False
    if kind.__hash__ is tuple.__hash__:
        return is_short_key(key)  # type: ignore[arg-type]
    if kind.__hash__ is int.__hash__:
        return int.bit_length(key) <= KEY_BITS  # type: ignore[arg-type]
    return kind.__hash__ is str.__hash__ and len(key) < SCANNED  # type: ignore[arg-type]


def are_plain_keys(keys: Iterable[Any]) -> bool:
    """Whether each is quick to hash and to compare, and of a sort that cannot crowd a table."""
    for key in keys:
        kind = type(key)
        if kind is int:
            if (key > 0x3FFFFFFF or key < -0x3FFFFFFF) and key.bit_length() > KEY_BITS:
                return False
        elif kind is str:
            if len(key) >= SCANNED:
                return False
        elif not (is_short_key(key) if kind is tuple else kind is float or kind is bool or key is None):
            return False
    return True


def plainly_within(keys: Any, table: Any) -> bool | None:
    """Whether the table has all of a few keys; `None` if one that is not plain comes before the answer."""
    for key in keys:
        if not (key.bit_length() <= KEY_BITS if type(key) is int else are_plain_keys((key,))):
            return None
        if key not in table:
            return False
    return True


def are_new_names(names: Iterable[Any], taken: dict[Any, Any]) -> bool:
    """Whether each can be a further keyword of a call."""
    for name in names:  # noqa: SIM110 (a generator takes twice as long)
        if type(name) is not str or len(name) >= SCANNED or name in taken:
            return False
    return True


def are_built_in(values: Iterable[Any]) -> bool:
    """Whether each is a built-in type or function, which equals only itself."""
    return _BUILT_IN.issuperset(map(type, values))
