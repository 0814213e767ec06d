"""Copying what a context owns, many times and quickly.

Two contexts that have done the same work tell what that is: an object that both of them hold is shared, and
any other is owned. A `Plan` lists the owned ones so that each step of a copy is one of Python's own loops.
"""

from __future__ import annotations

import sys
import weakref
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import repeat
from operator import itemgetter
from types import MemberDescriptorType, MethodType
from typing import Any

from ..core.domains import Domain
from ..core.handle import Handle

_SCALARS = (int, float, str, bytes)
_TABLES = (dict, set)
#: These are made from their parts, and so after them.
_COMPOSED = (tuple, frozenset, partial, MethodType, weakref.ref)
_KNOWN = (*_SCALARS, *_TABLES, *_COMPOSED, list, deque, bytearray, object)
_HEAP_TYPE = 1 << 9


class Uncopyable(Exception):
    """The two contexts differ, or they own something that cannot be copied."""


def _layout_of(kind: type) -> tuple[Any, list[Any]]:
    """The class in C that it rests on, and the descriptors of what Python classes add to that."""
    slots: list[Any] = []
    for base in kind.__mro__:
        if base in _KNOWN:
            break
        own = vars(base)
        if not base.__flags__ & _HEAP_TYPE or ("__new__" in own and type(own["__new__"]) is not staticmethod):
            return None, []
        slots += [own["__dict__"]] if "__dict__" in own else []
        slots += [each for each in own.values() if type(each) is MemberDescriptorType]
    return next(base for base in kind.__mro__ if base in _KNOWN), slots


_layout: Callable[[type], tuple[Any, list[Any]]] = cache(_layout_of)


def _items(value: Any, base: type) -> list[Any]:
    if base is dict:
        return [*dict.keys(value), *dict.values(value)]
    if base is partial:
        return [value.func, value.args, value.keywords]
    if base is MethodType:
        return [value.__func__, value.__self__]
    if base is weakref.ref:
        return [value()]
    return [*base.__iter__(value)] if base in (list, tuple, set, frozenset, deque) else []


def _slots(value: Any, descriptors: list[Any]) -> dict[Any, Any]:
    found = {}
    for descriptor in descriptors:
        try:  # noqa: SIM105 (`suppress` would double the time of a plan)
            found[descriptor] = descriptor.__get__(value)
        except AttributeError:
            pass
    return found


def _is_constant(ours: Any, theirs: Any) -> bool:
    """For an object of C's, such as a date or a compiled pattern. A function or a class is neither."""
    if type(ours).__hash__ is not None and ours == theirs:
        return True
    return not isinstance(ours, type) and hasattr(ours, "__deepcopy__") and ours.__deepcopy__({}) is ours


def _owned(first: Any, second: Any, given: Iterable[Any], check: Callable[[], None]) -> dict[int, Any]:
    """By `id`: what `first` reaches and `second` has another of. The `given` objects are not looked into."""
    owned: dict[int, Any] = {}
    unpaired: list[Any] = []
    skipped, pending = set(map(id, given)), [(first, second)]
    while pending:
        ours, theirs = pending.pop()
        if ours is theirs or id(ours) in owned or id(ours) in skipped:
            continue
        base, descriptors = _layout(kind := type(ours))
        if kind is not type(theirs) or (base in _SCALARS and base.__repr__(ours) != base.__repr__(theirs)):
            raise Uncopyable(f"two contexts differ in a {kind.__name__}")
        if base is None and not _is_constant(ours, theirs):
            raise Uncopyable(f"a {kind.__name__} cannot be copied")
        if base is None or kind in _SCALARS or (base is weakref.ref and ours() is None):
            continue
        owned[id(ours)] = ours
        if not len(owned) & 255:
            check()
        items, others = _items(ours, base), _items(theirs, base)
        slots, other_slots = _slots(ours, descriptors), _slots(theirs, descriptors)
        if len(items) != len(others) or slots.keys() != other_slots.keys():
            raise Uncopyable(f"two contexts differ in a {kind.__name__}")
        if base is set or base is frozenset:  # They have no order by which to pair their members.
            common = set(map(id, others))
            unpaired += [item for item in items if id(item) not in common and type(item) not in _SCALARS]
        else:
            pending += zip(items, others, strict=True)
        pending += zip(slots.values(), other_slots.values(), strict=True)
    for member in unpaired:
        if type(member) is tuple:
            owned[id(member)] = member
            unpaired += [item for item in member if type(item) not in _SCALARS and item is not None]
        elif id(member) not in owned:
            raise Uncopyable(f"only a set holds a {type(member).__name__}")
    return owned


def _picker(places: Sequence[int]) -> Callable[[list[Any]], Sequence[Any]]:
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


class Plan:
    """How to copy `first`, of which `second` is the twin. A copy has others for the `given` objects."""

    def __init__(
        self,
        first: Any,
        second: Any,
        given: list[Any],
        domains: dict[type, Domain[Any]],
        check: Callable[[], None],
    ) -> None:
        owned = self._owned = _owned(first, second, given, check)
        self._domains, self._given = domains, len(given)
        #: A copy's objects stand in a list that starts as this one, with the shared ones in their places.
        self._table: list[Any] = [None] * len(given)
        self._places = {id(value): place for place, value in enumerate(given)}
        #: Each makes some objects, from those before them, and puts them in these places.
        self._makers: list[tuple[slice | int, Callable[[list[Any]], Any]]] = []
        #: Each fills some of them. Tables come last, when their keys are complete.
        self._steps: list[Callable[[list[Any]], Any]] = []
        self._fills: list[tuple[Any, int, Callable[[list[Any]], Sequence[Any]]]] = []
        self.size = sum(map(sys.getsizeof, owned.values()))

        groups: dict[type, list[Any]] = defaultdict(list)
        for value in owned.values():
            groups[type(value)].append(value)
        composed = [group for kind, group in groups.items() if _layout(kind)[0] in _COMPOSED]
        for kind, group in groups.items():
            if _layout(kind)[0] not in _COMPOSED:
                self._allocate(kind, group)
        for value in (value for group in composed for value in group):
            self._compose(value)
        for kind, group in groups.items():
            check()
            self._set_slots(kind, group)
        for kind, group in sorted(groups.items(), key=lambda entry: entry[0] is not dict):
            check()
            self._fill(kind, group)
        self._root = self._place(first)
        del self._owned, self._places, self._domains

    def copy(self, given: list[Any], handle: Handle) -> Any:
        table = self._table.copy()
        table[: len(given)] = given
        for places, make in self._makers:
            table[places] = make(table)
        for step in self._steps:
            deque(step(table), maxlen=0)
        for fill, place, pick in self._fills:
            fill(handle, table[place], list(pick(table)))
        return table[self._root]

    def _place(self, value: Any) -> int:
        if id(value) not in self._places:
            self._places[id(value)] = len(self._table)
            self._table.append(None if id(value) in self._owned else value)
        return self._places[id(value)]

    def _pick(self, values: Iterable[Any]) -> Callable[[list[Any]], Sequence[Any]]:
        return _picker([*map(self._place, values)])

    def _differs(self, value: Any) -> bool:
        return id(value) in self._owned or self._places.get(id(value), len(self._table)) < self._given

    def _allocate(self, kind: Any, group: list[Any]) -> None:
        base, start, count = _layout(kind)[0], len(self._table), len(group)
        self._pick(group)
        make: Any
        if kind is dict:
            # Most entries are shared, so each starts as a copy in which only the others are left to set.
            starts = [{} if self._has_own_keys(each) else self._blanked(each) for each in group]
            make = lambda _: map(dict.copy, starts)  # noqa: E731
        elif base in _SCALARS:
            plain = [base.__getnewargs__(each)[0] for each in group]
            make = lambda _: map(base.__new__, repeat(kind), plain)  # noqa: E731
        else:
            make = lambda _: map(base.__new__, repeat(kind, count))  # noqa: E731
        self._makers.append((slice(start, start + count), make))

    def _has_own_keys(self, table: Any) -> bool:
        return any(map(self._differs, _layout(type(table))[0].__iter__(table)))

    def _blanked(self, table: dict[Any, Any]) -> dict[Any, Any]:
        return {key: None if self._differs(value) else value for key, value in table.items()}

    def _compose(self, root: Any) -> None:
        pending = [root]
        while pending:
            value = pending[-1]
            base = _layout(kind := type(value))[0]
            items = _items(value, base)
            missing = [item for item in items if id(item) in self._owned and id(item) not in self._places]
            if missing and id(value) not in self._places:
                pending += missing
            elif id(pending.pop()) not in self._places:
                if base is frozenset and any(map(self._calls_back, items)):
                    raise Uncopyable("a frozen set holds a value with a hash of its own")
                self._makers.append((self._place(value), partial(_composed, base, kind, self._pick(items))))

    def _calls_back(self, key: Any) -> bool:
        """Whether hashing it may run Python code, which only its domain knows how to keep quiet."""
        pending = [key]
        while pending:
            if id(key := pending.pop()) in self._owned:
                if hasattr(type(key).__hash__, "__code__"):
                    return True
                pending += key if isinstance(key, tuple | frozenset) else ()
        return False

    def _set_slots(self, kind: type, group: list[Any]) -> None:
        columns: dict[Any, list[tuple[Any, Any]]] = defaultdict(list)
        for value in group:
            for descriptor, held in _slots(value, _layout(kind)[1]).items():
                columns[descriptor].append((value, held))
        for descriptor, rows in columns.items():
            self._add_step(descriptor.__set__, *zip(*rows, strict=True))

    def _add_step(self, function: Any, *columns: Iterable[Any]) -> None:
        pickers = [*map(self._pick, columns)]
        self._steps.append(lambda table: map(function, *[pick(table) for pick in pickers]))

    def _fill(self, kind: type, group: list[Any]) -> None:
        base, rows, late = _layout(kind)[0], list[tuple[Any, ...]](), list[tuple[Any, ...]]()
        for value in group:
            items = _items(value, base)
            if base in _TABLES and any(map(self._calls_back, base.__iter__(value))):
                domain: Any = self._domains.get(kind)
                if not (domain and domain.fill):
                    raise Uncopyable(f"no domain can fill a {kind.__name__}")
                self._fills.append((domain.fill, self._place(value), self._pick([*domain.contents(value)])))
            elif base is dict:
                whole = kind is not dict or self._has_own_keys(value)
                entries = (
                    (value, key, held) for key, held in dict.items(value) if whole or self._differs(held)
                )
                (late if whole else rows).extend(entries)
            elif base is deque:
                self._add_step(deque.__init__, [value], [()], [value.maxlen])
                rows += zip(repeat(value), items)
            elif base is bytearray:
                rows.append((value, bytes(value)))
            elif base is list or base is set:
                rows += zip(repeat(value), items)
        if rows or late:
            adders = {dict: "__setitem__", set: "add", bytearray: "extend"}
            self._add_step(getattr(base, adders.get(base, "append")), *zip(*rows, *late, strict=True))


def _composed(base: Any, kind: type, pick: Callable[[list[Any]], Sequence[Any]], table: list[Any]) -> Any:
    items = pick(table)
    if base is partial:  # Its keywords are not filled yet, so it must keep that very dict.
        made = partial(len)
        made.__setstate__((*items, None))  # type: ignore[attr-defined]
        return made
    return base.__new__(kind, items) if base is tuple or base is frozenset else kind(*items)
