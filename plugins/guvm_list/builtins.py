"""Making and changing lists."""

from __future__ import annotations

from itertools import islice
from typing import Any

from guvm.plugin import Failure, FastPath, Handle, builtin

from .sorting import sorted_copy
from .values import PIECE


@builtin(fast=[FastPath((), "[]", list)])
def list_() -> list[Any]:
    return []


@builtin(takes=[list, object], fast=[FastPath((list, object), "a", list, effect="a.append(b)")])
def append(items: list[Any], value: Any) -> list[Any]:
    items.append(value)
    return items


@builtin(takes=[list], fast=[FastPath((list,), "a[-1]", effect="del a[-1]", combined="a.pop()")])
def pop(items: list[Any]) -> Any:
    if not items:
        raise Failure("cannot pop an empty list")
    return items.pop()


@builtin(handle=True, takes=[list])
def sort(handle: Handle, items: list[Any]) -> list[Any]:
    items[:] = sorted_copy(handle, items)  # so that a sort that fails or is stopped changes nothing
    return items


@builtin(handle=True, takes=[dict])
def keys(handle: Handle, record: dict[Any, Any]) -> list[str]:
    handle.reserve(72 * len(record))  # a key that is held as an integer needs a new string
    found: list[str] = []
    texts = map(str, record)
    for start in range(0, len(record), PIECE):
        handle.charge(min(PIECE, len(record) - start) >> 3)
        found += islice(texts, PIECE)
    return found


BUILTINS = [list_, append, pop, sort, keys]
