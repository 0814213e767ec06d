"""Rebuilding the values that domains describe from untrusted rows."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, chain
from math import inf
from typing import Any, TypeAlias, TypeVar

from ...core.domains import Domain
from ...core.errors import SnapshotError
from ...engines.run import Run
from .envelope import expect, lacks, pick, refused
from .value_writer import is_composed

T = TypeVar("T")

# While reading, constants cannot be told from the values that the memory limit counts.
ALLOWANCE = 128 << 20
_CHUNK = 1024  # values that are decoded between two looks at the memory
_CONTAINER_BYTES = 56

#: A domain, some of its containers, the values for them all, and where those for each start and end.
Filling: TypeAlias = tuple[Any, list[Any], list[Any], list[int], list[int]]


class ValueReader:
    """With a table for each kind of thing, no row can pass a scope or plain data off as a value."""

    def __init__(self, run: Run) -> None:
        self._run, self._parts = run, run.parts
        self.table: list[Any] = []
        #: For each value: whether nothing in it can change, so that it may be a constant.
        self.fixed = bytearray()
        #: A low estimate of the bytes that have been built, and how many may be. This only stops early.
        self.built = 0
        self.most = inf if run.limits.memory is None else run.limits.memory + ALLOWANCE
        self._domains: list[Domain[Any]] = []
        self._keys: list[str] = []
        self._short_keys: dict[str, str] = {}
        #: By domain: its values in order, and how many of them a `fill` row has covered.
        self._unfilled: dict[Domain[Any], list[Any]] = {}
        self._covered: dict[Domain[Any], int] = {}
        self._fillings: list[Filling] = []
        #: For each value of a hashable type, the values that it needs.
        self._needed: list[list[Any]] = []

    def define(self, value: Any, fixed: bool, size: int) -> None:
        self.table.append(value)
        self.fixed.append(fixed)
        self.built += size

    def pick(self, numbers: Any) -> list[Any]:
        table = self.table
        with suppress(IndexError, TypeError):
            if not numbers or min(numbers) >= 0:
                return [table[number] for number in numbers]
        raise ValueError("a row refers to something that no earlier row defines")

    def one(self, kind: type[T], number: int) -> T:
        return expect(kind, pick(self.table, number), "the value that a row is about")

    def check_room(self) -> None:
        if self.built > self.most:
            raise self.too_large()

    def too_large(self) -> SnapshotError:
        return SnapshotError(f"the snapshot exceeds the memory limit of {self._run.limits.memory:,} bytes")

    # Rows

    def domain(self, id: str) -> None:
        self._parts.load_owner(expect(str, id, "a domain's id"))
        domain = next((found for found in [*self._parts.all_domains.values()] if found.id == id), None)
        if domain is None:
            raise lacks(f"the value domain {id!r:.100}")
        if domain.decode is None:
            raise SnapshotError(f"a value of the domain {id} cannot be restored: it has no `decode`")
        self._domains.append(domain)

    def value(self, kind: int, data: Any, *numbers: int) -> None:
        domain: Any = pick(self._domains, kind)
        if numbers and not is_composed(domain):
            raise ValueError(f"a value of the domain {domain.id} is not made from others")
        needed = self.pick(numbers) if numbers else []
        try:
            value = domain.fit(domain.decode(data, *needed))
        except Exception as error:
            raise refused(f"the domain {domain.id}", error) from error
        if type(value) not in domain.types:
            raise ValueError(f"the domain {domain.id} decoded a {type(value).__name__}")
        if needed and type(value) is not tuple and type(value).__hash__ is not None:
            self._needed.append(needed)
        if domain.fill:
            self._unfilled.setdefault(domain, []).append(value)
        fixed = _is_immutable(domain) and (not numbers or all(map(self.fixed.__getitem__, numbers)))
        self.define(value, fixed, _CONTAINER_BYTES if domain.fill or numbers else domain.size(value))
        self.built += 8 * len(numbers)

    def values(self, kind: int, data: list[Any]) -> None:
        domain: Any = pick(self._domains, kind)
        for start in range(0, len(expect(list, data, "the data of values")), _CHUNK):
            try:
                made = list(map(domain.decode, data[start : start + _CHUNK]))
                made = made if domain.bounds == (None, None) else list(map(domain.fit, made))
            except Exception as error:
                raise refused(f"the domain {domain.id}", error) from error
            for odd in {*map(type, made)}.difference(domain.types):
                raise ValueError(f"the domain {domain.id} decoded a {odd.__name__}")
            self.table += made
            self.fixed += bytes([_is_immutable(domain)]) * len(made)
            if domain.fill:
                self._unfilled.setdefault(domain, []).extend(made)
            self.built += _CONTAINER_BYTES * len(made) if domain.fill else sum(map(domain.size, made))
            self.check_room()

    def key(self, text: str) -> None:
        self._keys.append(expect(str, text, "a key"))
        self.built += sys.getsizeof(text)

    def put(self, number: int, *entries: Any) -> None:
        container, short_keys = pick(self.table, number), self._short_keys
        domain = self._parts.domains.get(type(container))
        if domain is None or domain.put is None or len(entries) % 2:
            raise ValueError("only a mutable container takes entries, and each has a key and a value")
        for key, value in zip(entries[::2], self.pick(entries[1::2]), strict=True):
            if type(key) is str:
                if key not in short_keys:
                    short_keys[key] = key
                    self.built += len(key)
                key = short_keys[key]  # or each container would hold its own copy
            elif type(key) is not int:
                (long,) = expect(list, key, "a key that is neither text nor a number")
                key = pick(self._keys, long)
            try:
                domain.put(container, key, value)
            except Exception as error:
                raise refused(f"the domain {domain.id}", error) from error
        self.built += 4 * len(entries)
        if len(short_keys) > 1 << 16:
            short_keys.clear()

    def fill(self, kind: int, counts: list[int], numbers: list[int]) -> None:
        domain = pick(self._domains, kind)
        values, first = self.pick(expect(list, numbers, "the contents")), self._covered.get(domain, 0)
        containers = self._unfilled.get(domain, [])[first : first + len(expect(list, counts, "the counts"))]
        if not counts or len(containers) != len(counts) or min(counts) < 0 or sum(counts) != len(values):
            raise ValueError("a row of contents does not fit the containers that are still empty")
        self._covered[domain], ends = first + len(counts), list(accumulate(counts))
        self._fillings.append((domain, containers, values, [0, *ends[:-1]], ends))
        self.built += 8 * len(values)

    # Filling

    def finish(self) -> None:
        """Fill each container, after those that its `fill` may look into."""
        if any(len(found) != self._covered.get(domain) for domain, found in self._unfilled.items()):
            raise ValueError("a container is never filled")
        handle: Any = self._run.handle
        # The memory guard would walk values that are not complete, so the reader's estimate stands in for it.
        meter = self._run.meter
        guard, meter.watch, handle.reserve = (meter.watch, handle.reserve), None, self._reserve
        try:
            self._fill_all(handle)
        finally:
            meter.watch, handle.reserve = guard

    def _reserve(self, size: int) -> None:
        if self.built + size > self.most:
            raise self.too_large()

    def _fill_all(self, handle: Any) -> None:
        for domain, containers, values, starts, ends in self._in_order():
            fill = domain.fill
            try:
                for container, start, end in zip(containers, starts, ends, strict=True):
                    fill(handle, container, values[start:end])
                if domain.size is not sys.getsizeof and not set(domain.types) <= {list, dict, set}:
                    self.built += sum(map(domain.size, containers))
            except Exception as error:
                raise refused(f"the domain {domain.id}", error) from error
            self.check_room()

    def _in_order(self) -> Iterator[Filling]:
        """Whatever can be part of a key must be complete before a table hashes it."""
        keys: list[Filling] = []
        others: list[Filling] = []
        last: list[Filling] = []
        for filling in reversed(self._fillings):
            hashable = any(kind.__hash__ is not None for kind in filling[0].types)
            (last if filling[0].fill_last else keys if hashable else others).append(filling)
        # An object may keep its fields in a dict, which is then a part of it.
        held = chain(self._needed, (filling[2] for filling in keys))
        inside = set(map(id, chain.from_iterable(held)))
        yield from keys
        if inside:
            yield from (_only(filling, inside, True) for filling in others)
            yield from (_only(filling, inside, False) for filling in others)
        else:
            yield from others
        yield from _innermost_first(last)


def _is_immutable(domain: Domain[Any]) -> bool:
    return not (domain.put or domain.fill or domain.iterator or domain.buffer)


def _only(filling: Filling, ids: set[int], among: bool) -> Filling:
    domain, containers, values, starts, ends = filling
    chosen = [index for index, container in enumerate(containers) if (id(container) in ids) == among]
    containers, starts, ends = ([each[index] for index in chosen] for each in (containers, starts, ends))
    return domain, containers, values, starts, ends


def _innermost_first(fillings: list[Filling]) -> Iterator[Filling]:
    """One container at a time, each after those that it holds, unless they hold it in turn."""
    entries = [
        (domain, container, values[start:end])
        for domain, containers, values, starts, ends in fillings
        for container, start, end in zip(containers, starts, ends, strict=True)
    ]
    places = {id(container): index for index, (_, container, _) in enumerate(entries)}
    opened = bytearray(len(entries))
    pending = list(range(len(entries)))  # `~index` stands for one whose parts are done
    while pending:
        if (index := pending.pop()) < 0:
            domain, container, values = entries[~index]
            yield domain, [container], values, [0], [len(values)]
        elif not opened[index]:
            opened[index] = True
            pending += ~index, *(places[id(part)] for part in entries[index][2] if id(part) in places)
