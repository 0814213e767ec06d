"""The values that domains describe, as rows. A container is defined empty and filled later."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from operator import sub
from typing import Any

from ...core.domains import Domain
from ...core.errors import SnapshotError
from ...core.parts import Parts
from .rows import LINE, Rows, unsaved

_SHORT_KEY = 64
_BATCH = 1024  # containers in one `fill` row


def is_composed(domain: Domain[Any]) -> bool:
    """Whether the domain's `decode` is given other values."""
    return bool(domain.needs or (domain.entries and not domain.put and not domain.fill))


class ValueWriter:
    def __init__(
        self, parts: Parts[Any, Any, Any], rows: Rows, others: dict[type, Callable[[Any], list[Any]]]
    ) -> None:
        """`others` makes the row for each type of value that is the core's own business."""
        self._parts, self._rows, self._others = parts, rows, others
        #: The number of each value, by its `id`.
        self.numbers: dict[int, int] = {}
        #: A domain may make the values inside afresh, and their ids must stay taken.
        self._kept: list[Any] = []
        self._keys: dict[str, int] = {}
        self._to_put: list[Any] = []
        self._to_fill: dict[Domain[Any], list[Any]] = {}

    def number(self, value: Any) -> int:
        """The value's place in the table. The first time, this writes the row that defines it."""
        number = self.numbers.get(id(value))
        if number is not None:
            return number
        if type(value) in self._others:
            return self._define(value, self._others[type(value)](value))
        domain = self._domain(type(value))
        return self._compose(value) if is_composed(domain) else self._encode(domain, value, ())

    def _define(self, value: Any, row: list[Any]) -> int:
        number = self.numbers[id(value)] = len(self._kept)
        self._kept.append(value)
        self._rows.emit(row)
        return number

    def _domain(self, kind: type) -> Domain[Any]:
        domain, written = self._parts.all_domains.get(kind), self._rows.domains
        if domain not in written:
            if domain is None:
                raise SnapshotError(f"a {kind.__name__} cannot be saved: no value domain claims it")
            if domain.encode is None or domain.decode is None:
                raise unsaved(domain, ValueError("it needs both `encode` and `decode`"))
            if domain.needs or domain.fill or domain.id.startswith("guvm."):
                self._rows.require(2)
            written[domain] = len(written)
            self._rows.emit(["domain", domain.id])
        return domain

    def _encode(self, domain: Any, value: Any, needed: Sequence[int]) -> int:
        try:
            row = [self._rows.domains[domain], domain.encode(value), *needed]
        except Exception as error:
            raise unsaved(domain, error) from error
        if domain.fill:
            self._to_fill.setdefault(domain, []).append(value)
        elif domain.put and domain.entries:
            self._to_put.append(value)
        return self._define(value, row)

    def _compose(self, root: Any) -> int:
        """Write the values that are made from others, innermost first."""
        numbers, domains = self.numbers, self._parts.all_domains
        opened: dict[int, list[Any]] = {}
        pending = [(root, False)]
        while pending:
            value, ready = pending.pop()
            domain = domains.get(type(value))
            if ready:
                self._encode(domain, value, [numbers[id(part)] for part in opened.pop(id(value))])
            elif id(value) in numbers or not (domain and is_composed(domain)):
                self.number(value)
            elif id(value) in opened:
                problem = "`contents` and `fill`" if domain.needs else "`put`"
                raise unsaved(domain, ValueError(f"a value contains itself, so the domain needs {problem}"))
            else:
                opened[id(value)] = self._needs(self._domain(type(value)), value)
                pending.append((value, True))
                pending += [(part, False) for part in opened[id(value)] if id(part) not in numbers]
        return numbers[id(root)]

    def _needs(self, domain: Any, value: Any) -> list[Any]:
        try:
            return list(domain.needs(value)) if domain.needs else [part for _, part in domain.entries(value)]
        except Exception as error:
            raise unsaved(domain, error) from error

    def fill_some(self) -> bool:
        """Write what some of the containers hold. False if none was left to fill."""
        if self._to_fill:
            domain, containers = self._to_fill.popitem()
            for start in range(0, len(containers), _BATCH):
                self._fill(domain, containers[start : start + _BATCH])
            return True
        found = bool(self._to_put)
        while self._to_put:
            self._put(self._to_put.pop())
        return found

    def _fill(self, domain: Any, containers: list[Any]) -> None:
        # Large data is mostly here, so each later step takes a whole batch, in one of Python's own loops.
        contents, values, ends = domain.contents, list[Any](), [0]
        try:
            for container in containers:
                values += contents(container)
                ends.append(len(values))
        except Exception as error:
            raise unsaved(domain, error) from error
        numbers = self._number_all(values)
        self._rows.emit(
            ["fill", self._rows.domains[domain], list(map(sub, ends[1:], ends)), numbers], len(numbers)
        )

    def _number_all(self, values: list[Any]) -> list[int]:
        numbers, ids = self.numbers, list(map(id, values))
        groups: dict[type, list[Any]] = defaultdict(list)
        for key, value in dict(zip(ids, values, strict=True)).items():
            if key not in numbers:
                groups[type(value)].append(value)
        singly: list[Any] = []
        for kind, group in groups.items():
            if kind in self._others or is_composed(domain := self._domain(kind)):
                singly += group
            else:
                for start in range(0, len(group), LINE):
                    self._define_all(domain, group[start : start + LINE])
        for value in singly:
            self.number(value)
        return [numbers[key] for key in ids]

    def _define_all(self, domain: Any, values: list[Any]) -> None:
        try:
            data = list(map(domain.encode, values))
        except Exception as error:
            raise unsaved(domain, error) from error
        self.numbers.update(zip(map(id, values), count(len(self._kept))))
        self._kept += values
        if domain.fill:
            self._to_fill.setdefault(domain, []).extend(values)
        elif domain.put and domain.entries:
            self._to_put += values
        self._rows.emit(["values", self._rows.domains[domain], data], len(data))

    def _put(self, container: Any) -> None:
        domain = self._parts.domains[type(container)]
        row: list[Any] = ["put", self.numbers[id(container)]]
        for key, value in _entries(domain, container):
            if type(key) is not str and type(key) is not int:
                raise unsaved(domain, ValueError(f"a key must be a str or an int, not {type(key).__name__}"))
            long = len(key) > _SHORT_KEY if type(key) is str else False
            row += self._long_key(key) if long else key, self.number(value)
            if len(row) >= LINE:
                self._rows.emit(row)
                row = row[:2]
        if len(row) > 2:
            self._rows.emit(row)

    def _long_key(self, key: Any) -> list[int]:
        """Written once, since any number of containers may share it."""
        if key not in self._keys:
            self._keys[key] = len(self._keys)
            self._rows.emit(["key", key])
        return [self._keys[key]]


def _entries(domain: Any, value: Any) -> Iterable[tuple[Any, Any]]:
    try:
        for key, entry in domain.entries(value):  # noqa: UP028 (unpacking checks each pair)
            yield key, entry
    except Exception as error:
        raise unsaved(domain, error) from error
