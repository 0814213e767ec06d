"""Built-in states: Python's own scalars, lists, tuples and dicts, around the machine's values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

from .envelope import expect, pick

_CONTAINERS = (list, tuple, dict)
#: The scalars that JSON would not keep exactly go as hexadecimal text.
_TO_TEXT: dict[type, Callable[[Any], str]] = {int: hex, float: float.hex, bytes: bytes.hex}
_FROM_TEXT: dict[str, Callable[[str], Any]] = {
    "int": lambda text: int(text, 16),
    "float": float.fromhex,
    "bytes": bytes.fromhex,
}
_AS_JSON = (type(None), bool, str)
_PLAIN = {*_CONTAINERS, *_TO_TEXT, *_AS_JSON}
_LONGEST_KEY = 16
_MOST_COLLISIONS = 256


def values_in(state: Any, values: Mapping[int, int]) -> Iterator[Any]:
    """What a state holds that is no plain data. `values` has the ids of those that are known already."""
    seen, pending = set(), [state]
    while pending:
        item = pending.pop()
        if id(item) not in values and id(item) not in seen:
            seen.add(id(item))
            if type(item) in _CONTAINERS:
                pending += _parts(item)
            elif type(item) not in _PLAIN:
                yield item


def _parts(container: Any) -> Iterable[Any]:
    return chain.from_iterable(container.items()) if type(container) is dict else container


def _check_key(key: Any) -> None:
    # Hashing a tuple recurses in C with no check of the depth.
    if isinstance(key, tuple) and (len(key) > _LONGEST_KEY or any(isinstance(part, tuple) for part in key)):
        raise ValueError(f"a tuple that is a key must be flat, with at most {_LONGEST_KEY} parts")


class DataWriter:
    """A list or a dict that the script can reach too is written as that value, so it stays shared."""

    def __init__(self, values: Mapping[int, int], emit: Callable[[list[Any]], None]) -> None:
        self._values, self._emit = values, emit
        self._numbers: dict[int, int] = {}

    def write(self, state: Any) -> int:
        unfilled: list[Any] = []
        number = self._define(state, unfilled)
        while unfilled:
            container = unfilled.pop()
            for key in container if type(container) is dict else ():
                _check_key(key)
            parts = [self._define(part, unfilled) for part in _parts(container)]
            self._emit(["data", "fill", self._numbers[id(container)], *parts])
        return number

    def _define(self, root: Any, unfilled: list[Any]) -> int:
        numbers, pending = self._numbers, [root]
        while pending:
            item = pending.pop()
            kind = type(item)
            if id(item) in numbers:
                continue
            if id(item) in self._values:
                row = ["value", self._values[id(item)]]
            elif kind is tuple:
                if missing := [part for part in item if id(part) not in numbers]:
                    pending += [item, *missing]
                    continue
                row = ["tuple", *(numbers[id(part)] for part in item)]
            elif kind in _CONTAINERS:
                row = [kind.__name__]
                unfilled.append(item)
            else:
                row = [kind.__name__, _TO_TEXT[kind](item)] if kind in _TO_TEXT else ["json", item]
            numbers[id(item)] = len(numbers)
            self._emit(["data", *row])
        return numbers[id(root)]


class DataReader:
    def __init__(self, values: list[Any]) -> None:
        self._values = values
        self.table: list[Any] = []
        #: The plain lists and dicts that are still empty. No other may be filled: it could be a value.
        self._unfilled: set[int] = set()

    def read(self, kind: str, *fields: Any) -> Any:
        """Apply one row, and return what it made or filled."""
        if kind == "fill":
            return self._fill(*fields)
        item: Any
        if kind == "tuple":
            item = tuple(pick(self.table, number) for number in fields)
        elif kind in ("list", "dict") and not fields:
            item = [] if kind == "list" else {}
            self._unfilled.add(len(self.table))
        elif kind == "value" and len(fields) == 1:
            item = pick(self._values, fields[0])
        elif kind == "json" and len(fields) == 1 and type(fields[0]) in _AS_JSON:
            item = fields[0]
        elif kind in _FROM_TEXT and len(fields) == 1:
            item = _FROM_TEXT[kind](expect(str, fields[0], f"the text of a {kind}"))
        else:
            raise ValueError("a row of data has no known form")
        self.table.append(item)
        return item

    def _fill(self, number: int, *numbers: int) -> Any:
        container = pick(self.table, number)
        if number not in self._unfilled:
            raise ValueError("only a plain list or dict can be filled, and only once")
        self._unfilled.remove(number)
        parts = [pick(self.table, part) for part in numbers]
        if type(container) is list:
            container += parts
            return container
        keys = parts[::2]
        for key in keys:
            _check_key(key)
        if keys and max(Counter(map(hash, keys)).values()) > _MOST_COLLISIONS:
            raise ValueError("too many keys of a dict have one hash")  # filling it would take quadratic time
        container.update(zip(keys, parts[1::2], strict=True))
        return container
