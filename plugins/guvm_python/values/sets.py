"""Sets and frozen sets. Each operation visits the members in CPython's order, and so gives that order."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import filterfalse
from types import NoneType
from typing import Any

from guvm.plugin import Coroutine, FastPath, Handle

from ..objects import fast, script_keys
from ..objects.costs import FREE, ITEMS, METERED, pay_items
from ..objects.light import COMPARED, are_plain_keys, plainly_within
from ..objects.model import MISSING, type_of
from ..objects.natives import DeclaredType, runs_script
from ..objects.types import BUILTINS, FROZENSET, SET
from .collecting import list_of, native_iterator, pieces_of
from .comparing import UNEQUAL, Pairs, declare_equality
from .iterators import SetCursor
from .keys import add, check_key, key_pieces

_SCRIPTS = BUILTINS.scripts(__name__)

SETS = (set, frozenset)
_COLLECTIONS = (list, tuple, set, frozenset, dict)
_FEW = 128

SET.define("__hash__", None)


def _is_collection(value: Any) -> bool:
    """As in CPython, a subclass of a set is read as a set, whatever its `__iter__`."""
    return type(value) in _COLLECTIONS or isinstance(value, SETS)


def _keys(handle: Handle, iterable: Any, table: Any = None) -> Iterator[Any]:
    """`key_pieces`, for any iterable."""
    if _is_collection(iterable):
        yield from key_pieces(handle, iterable, table)
        return
    iterator = native_iterator(handle, iterable)
    for piece in [list_of(handle, iterable)] if iterator is None else pieces_of(handle, iterator):
        yield from key_pieces(handle, piece, table)


# Each of these changes its first set, or makes a new one, and gives that.


def add_all(handle: Handle, members: set[Any], other: Any) -> set[Any]:
    for piece in [other] if _are_few(handle, other) else _keys(handle, other, members):
        members.update(piece)
    return members


def remove_all(handle: Handle, members: set[Any], other: Any) -> set[Any]:
    for piece in [other] if _are_few(handle, other) else _keys(handle, other):
        members.difference_update(piece)
    return members


def toggle_all(handle: Handle, members: set[Any], other: Any) -> set[Any]:
    for piece in key_pieces(handle, _as_set(handle, other), members):
        members.symmetric_difference_update(piece)
    return members


def _keep_common(handle: Handle, members: set[Any], other: Any) -> set[Any]:
    kept = common(handle, members, other)
    members.clear()
    members.update(kept)
    return members


def _as_set(handle: Handle, iterable: Any) -> Any:
    return iterable if isinstance(iterable, SETS) else add_all(handle, set(), iterable)


def _union(handle: Handle, members: Any, other: Any) -> set[Any]:
    return add_all(handle, add_all(handle, set(), members), other)


def common(handle: Handle, members: Any, other: Any) -> set[Any]:
    if isinstance(other, SETS) and len(other) > len(members):
        members, other = other, members
    return _selected(handle, filter, members, other)


def _selected(handle: Handle, select: Any, table: Any, candidates: Any) -> set[Any]:
    result: set[Any] = set()
    for piece in _keys(handle, candidates, result):
        result.update(select(table.__contains__, piece))
    return result


def _difference(handle: Handle, members: Any, other: Any) -> set[Any]:
    if (type(other) is dict or isinstance(other, SETS)) and len(members) >> 2 <= len(other):
        return _selected(handle, filterfalse, other, members)
    return remove_all(handle, add_all(handle, set(), members), other)


def _symmetric_difference(handle: Handle, members: Any, other: Any) -> set[Any]:
    return toggle_all(handle, add_all(handle, set(), other), members)


def _contains_all(handle: Handle, members: Any, other: Any) -> bool:
    if isinstance(other, SETS):
        if len(other) > len(members):
            return False
        if len(other) < COMPARED and (answer := plainly_within(other, members)) is not None:
            handle.charge(0)
            return answer
        if _are_few(handle, other):
            return bool(members >= other)
    return all(all(map(members.__contains__, piece)) for piece in _keys(handle, other))


def _are_few(handle: Handle, keys: Any) -> bool:
    """Whether CPython can be left to look them all up, in any table. If so, this has paid for that."""
    if not _is_collection(keys) or len(keys) > _FEW or not are_plain_keys(keys):
        return False
    handle.charge(len(keys) // COMPARED)  # It reads the clock too, for a table that was once large.
    if len(keys) >= COMPARED:
        handle.reserve(48 * len(keys))
    return True


def _is_quick(handle: Handle, sign: str, members: Any, other: Any) -> bool:
    """Whether CPython can be left to do an operation. If so, this has paid for it.

    It compares only the keys that it looks up. To copy a set, it compares none.
    """
    if not isinstance(other, SETS):
        return _are_few(handle, other) and _are_few(handle, members)
    if sign == "and":
        return _are_few(handle, members if len(other) > len(members) else other)
    if len(members) > _FEW:
        return False
    if sign == "sub" and len(members) >> 2 <= len(other):
        return _are_few(handle, members)
    if not _are_few(handle, other):
        return False
    if len(members) >= ITEMS:
        pay_items(handle, len(members), 64)
    return sign != "xor" or _are_few(handle, members)


def _frozen(handle: Handle, members: set[Any]) -> frozenset[Any]:
    pay_items(handle, len(members), 64)
    return frozenset(members)


def _set_pairs(handle: Handle, left: Any, right: Any) -> Pairs:
    if len(left) != len(right) or not _contains_all(handle, right, left):
        yield UNEQUAL


def _sets_equal(handle: Handle, left: Any, right: Any) -> bool | None:
    if len(left) != len(right):
        return False
    return bool(left <= right) if _are_few(handle, left) else None


def _member(handle: Handle, key: Any) -> Any:
    """To be looked up, a set stands for the frozen set that equals it."""
    if isinstance(key, set) and type_of(key).lookup["__hash__"] is None:
        key = _frozen(handle, key)
    check_key(handle, key)
    return key


# What both kinds have


def _declare_operation(kind: DeclaredType, name: str, sign: str, apply: Callable[..., set[Any]]) -> None:
    natives = {python is set: getattr(python, name) for python in SETS}

    def method(handle: Handle, self: Any, /, *others: Any) -> Any:
        if len(others) == 1 and _is_quick(handle, sign, self, others[0]):
            return natives[isinstance(self, set)](self, others[0])
        result = self if others else add_all(handle, set(), self)
        for other in others:
            result = apply(handle, result, other)
        return result if isinstance(self, set) else _frozen(handle, result)

    def forward(handle: Handle, self: Any, other: Any, /) -> Any:
        if not isinstance(other, SETS):
            return NotImplemented
        if _is_quick(handle, sign, self, other):
            return natives[isinstance(self, set)](self, other)
        result = apply(handle, self, other)
        return result if isinstance(self, set) else _frozen(handle, result)

    def reflected(handle: Handle, self: Any, other: Any, /) -> Any:
        return forward(handle, other, self) if isinstance(other, SETS) else NotImplemented

    def single(handle: Handle, self: Any, other: Any, /) -> Any:
        return method(handle, self, other)

    kind.method(METERED, name, consumes=slice(1, None))(single if sign == "xor" else method)
    kind.method(METERED, f"__{sign}__")(forward)
    kind.method(METERED, f"__r{sign}__")(reflected)


def _ordering(larger_first: bool, proper: bool) -> Any:
    def compare(handle: Handle, self: Any, other: Any, /) -> Any:
        if not isinstance(other, SETS):
            return NotImplemented
        larger, smaller = (self, other) if larger_first else (other, self)
        return len(larger) >= len(smaller) + proper and _contains_all(handle, larger, smaller)

    return compare


def _is_superset(handle: Handle, self: Any, other: Any, /) -> Any:
    if runs_script(other) and not isinstance(other, SETS):
        return handle.tail_call(_SCRIPTS["has_each"], self, other, True)
    return _contains_all(handle, self, other)


def _is_disjoint(handle: Handle, self: Any, other: Any, /) -> Any:
    if runs_script(other) and not isinstance(other, SETS):
        return handle.tail_call(_SCRIPTS["has_each"], self, other, False)
    if isinstance(other, SETS) and len(other) > len(self):
        self, other = other, self
    return (
        self.isdisjoint(other) if _are_few(handle, other) else all(map(self.isdisjoint, _keys(handle, other)))
    )


def _iterate(handle: Handle, self: Any, /) -> SetCursor:
    handle.charge(0)  # the first step is slow in a table that was once large
    return SetCursor(self, iter(self))


for _kind in (SET, FROZENSET):
    declare_equality(_kind, SETS, _set_pairs, _sets_equal)
    _declare_operation(_kind, "union", "or", _union)
    _declare_operation(_kind, "intersection", "and", common)
    _declare_operation(_kind, "difference", "sub", _difference)
    _declare_operation(_kind, "symmetric_difference", "xor", _symmetric_difference)
    for _name in ("lt", "le", "gt", "ge"):
        _kind.method(METERED, f"__{_name}__")(_ordering(_name[0] == "g", _name[1] == "t"))
    _kind.method(FREE, "__len__", calls=False)(lambda handle, self, /: len(self))
    _kind.method(FREE, "__iter__", calls=False)(_iterate)
    _kind.method(METERED, "__contains__", fast=fast.keyed((_kind.python_types[0], ...), "b in a", bool))(
        lambda handle, self, key, /: _member(handle, key) in self
    )
    _kind.method(METERED, "isdisjoint")(_is_disjoint)
    _kind.method(METERED, "issuperset")(_is_superset)
    _kind.method(METERED, "issubset", consumes=1)(
        lambda handle, self, other, /: _contains_all(handle, _as_set(handle, other), self)
    )

FROZENSET.method(METERED, "copy", calls=False)(
    lambda handle, self, /: self if type(self) is frozenset else _frozen(handle, self)
)


def _from_few(kind: type) -> list[FastPath]:
    few, made = f"len(a) < {COMPARED} and are_plain_keys(a)", f"{kind.__name__}(a)"
    return [
        FastPath((each,), made, kind, guard=guard, names=fast.LIGHT, allocates=2400)
        for each, guard in ((list, few), (tuple, few), (set, fast.FEW_KEYS.format("a")))
    ]


@FROZENSET.construct(METERED, consumes=0, fast=_from_few(frozenset))
def _frozenset(handle: Handle, iterable: Any = (), /) -> frozenset[Any]:
    if type(iterable) is frozenset:
        return iterable
    if _are_few(handle, iterable):
        return frozenset(iterable)
    return _frozen(handle, add_all(handle, set(), iterable))


# Changing a set


def _update(handle: Handle, self: set[Any], others: tuple[Any, ...], result: Any) -> Any:
    for index, other in enumerate(others):
        source = other if _is_collection(other) else native_iterator(handle, other)
        if source is None:
            return handle.tail_call(_SCRIPTS["add_each"], self, others[index:], result)
        handle.charge(index > 0)
        add_all(handle, self, source)
    return result


_NEW = [
    FastPath((), "set()", set),
    *_from_few(set),
    fast.forward((Coroutine,), "collect", "a", collect=_SCRIPTS["collect_set"]),
]


@SET.construct(METERED, fast=_NEW)
def _set(handle: Handle, iterable: Any = MISSING, /) -> Any:
    if type(iterable) is Coroutine:
        return handle.tail_call(_SCRIPTS["collect_set"], iterable)
    members: set[Any] = set()
    return members if iterable is MISSING else _update(handle, members, (iterable,), members)


@SET.method(METERED)
def __init__(handle: Handle, self: set[Any], iterable: Any = (), /) -> Any:
    self.clear()
    return _update(handle, self, (iterable,), None)


def _in_place(apply: Callable[..., set[Any]]) -> Any:
    def method(handle: Handle, self: set[Any], other: Any, /) -> Any:
        return apply(handle, self, other) if isinstance(other, SETS) else NotImplemented

    return method


def _updating(apply: Callable[..., set[Any]]) -> Any:
    def method(handle: Handle, self: set[Any], /, *others: Any) -> None:
        for other in others:
            handle.charge(1)
            apply(handle, self, other)

    return method


for _sign, _apply in (("or", add_all), ("and", _keep_common), ("sub", remove_all), ("xor", toggle_all)):
    SET.method(METERED, f"__i{_sign}__")(_in_place(_apply))
SET.method(METERED, "update")(lambda handle, self, /, *others: _update(handle, self, others, None))
SET.method(METERED, "intersection_update", consumes=slice(1, None))(_updating(_keep_common))
SET.method(METERED, "difference_update", consumes=slice(1, None))(_updating(remove_all))
SET.method(METERED, "copy", fast=_from_few(set)[2:])(lambda handle, self, /: add_all(handle, set(), self))


@SET.method(METERED, consumes=1)
def symmetric_difference_update(handle: Handle, self: set[Any], other: Any, /) -> None:
    toggle_all(handle, self, other)


def _changing(method: str, **more: Any) -> list[FastPath]:
    return fast.keyed((set, ...), "None", NoneType, effect=f"a.{method}(b)", **more)


@SET.method(METERED, "add", fast=[*_changing("add"), *script_keys.paths("add", (set, ...))])
def _add(handle: Handle, self: set[Any], key: Any, /) -> Any:
    if script_keys.has_script_hash(self, key):
        return script_keys.by_script(handle, "add", self, key)
    return add(handle, self, key)


SET.method(METERED, "discard", fast=_changing("discard"))(
    lambda handle, self, key, /: self.discard(_member(handle, key))
)


@SET.method(METERED, fast=_changing("remove", partial=True))
def remove(handle: Handle, self: set[Any], key: Any, /) -> None:
    member, before = _member(handle, key), len(self)
    self.discard(member)
    if len(self) == before:
        raise KeyError(key)


@SET.method(FREE, calls=False)
def pop(handle: Handle, self: set[Any], /) -> Any:
    handle.charge(0)  # it may have to pass many empty slots
    return self.pop()


@SET.method(METERED, calls=False)
def clear(handle: Handle, self: set[Any], /) -> None:
    pay_items(handle, len(self), 0)
    self.clear()
