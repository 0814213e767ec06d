"""Where in a message an instance stands that its class has refused. Only the host has the class."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from json import dumps
from reprlib import repr
from typing import Any

from ..core.crossing import Copy
from . import wire

_MOST_STEPS = 24


class Unwanted(Exception):
    """A sound worker's message holds a value that the host will not have. `keys` lead to it."""

    def __init__(self, problem: str, keys: Sequence[Any] = (), in_list: bool = False) -> None:
        self.problem, self.keys, self.in_list = problem, [*keys], in_list

    def in_result(self) -> str:
        return self._at("the result", self.keys)

    def in_call(self, function: str) -> str:
        keys = self.keys[1:] if self.in_list else self.keys  # A list holds the arguments and the keywords.
        if not keys:
            return self._at(f"an argument of {function}", [])
        return self._at(
            f"argument {keys[0] + 1 if type(keys[0]) is int else repr(keys[0])} of {function}", keys[1:]
        )

    def _at(self, name: str, keys: list[Any]) -> str:
        steps = (
            dumps(key[:60], ensure_ascii=False) if type(key) is str else repr(key)
            for key in keys[:_MOST_STEPS]
        )
        return f"{name}{''.join(f'[{step}]' for step in steps)}: {self.problem}"


def keys_to(message: bytes, most: int, ordinal: int) -> tuple[list[Any], bool]:
    """The way to the instance with this number, or no keys if it is itself in a key; and if all is a list."""
    numbers, wanted = count(), list[Copy]()

    def make(tag: str, parts: list[Any]) -> Any:
        if tag != "copy":
            return parts[0] if tag == "done" and parts else object()
        copy = Copy(parts[0] if parts else None)  # type: ignore[arg-type]
        wanted.extend([copy] * (next(numbers) == ordinal))
        return wire.Blank(copy, copy.fields)

    seen: set[int] = set()
    pending: list[tuple[Any, Any]] = [(wire.read(message, make, most), None)]
    in_list = type(pending[0][0]) is list
    for value, way in pending:
        if any(value is each for each in wanted):
            keys = []
            while way:
                way, key = way
                keys.append(key)
            return keys[::-1], in_list
        inside = value.fields if type(value) is Copy else value
        if type(inside) in (dict, list, tuple) and id(inside) not in seen:
            seen.add(id(inside))
            entries = inside.items() if type(inside) is dict else enumerate(inside)
            pending += ((each, (way, key)) for key, each in entries)
    return [], in_list
