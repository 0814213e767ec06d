"""The list domain. A list is a Python `list`, indexed from 0 and equal only to itself."""

from __future__ import annotations

from collections.abc import Iterator
from types import NoneType
from typing import Any

from guvm.plugin import Domain, Failure, FastPath, Handle

#: Elements handled between two looks at the clock.
PIECE = 8192
#: Elements that one unit of fuel copies.
COPIED = 64


def pieces(handle: Handle, items: list[Any], per_unit: int) -> Iterator[list[Any]]:
    """The list in short slices, each paid for."""
    for start in range(0, len(items), PIECE):
        piece = items[start : start + PIECE]
        handle.charge(len(piece) // per_unit)
        yield piece


def _check(items: list[Any], index: int) -> None:
    if not 0 <= index < len(items):
        shown = f"index {index}" if index.bit_length() <= 64 else "the index"
        raise Failure(f"{shown} is out of range for a list of {len(items)}")


def _index(handle: Handle, items: Any, index: Any) -> Any:
    if type(items) is not list or type(index) is not int:
        return NotImplemented
    _check(items, index)
    return items[index]


def _store(handle: Handle, items: Any, index: Any, value: Any) -> Any:
    if type(items) is not list or type(index) is not int:
        return NotImplemented
    _check(items, index)
    items[index] = value
    return None


def _concatenate(handle: Handle, a: Any, b: Any) -> Any:
    if type(a) is not list or type(b) is not list:
        return NotImplemented
    handle.reserve(9 * (len(a) + len(b)))
    joined: list[Any] = []
    for items in (a, b):
        for piece in pieces(handle, items, COPIED):
            joined += piece
    return joined


def _show(items: list[Any]) -> Iterator[Any]:
    yield "["
    for index, item in enumerate(items):
        if index:
            yield ", "
        yield item
    yield "]"


def _put(items: list[Any], index: Any, value: Any) -> None:
    items.append(value)


def _decode(data: object) -> list[Any]:
    if data is not None:
        raise TypeError("a list has nothing but its entries")
    return []


def _iterate(handle: Handle, items: Any) -> Any:
    return iter(items)


def _source(iterator: Any) -> tuple[Any, ...]:
    """The list and the next index. An exhausted iterator has let go of its list."""
    _, (items,), *index = iterator.__reduce__()
    return (items, *index) if index else ([], 0)


def _decode_iterator(data: object, items: Any) -> Any:
    if type(items) is not list:
        raise TypeError("expected a list")
    return iter(items)


def _place_iterator(handle: Handle, iterator: Any, values: list[Any]) -> None:
    (index,), (items, _) = values, _source(iterator)
    if type(index) is not int or index < 0:
        raise ValueError("expected an index")
    # The list may have shrunk beneath the iterator and may grow again, and Python would cut the index down.
    length = len(items)
    handle.reserve(16 * max(index - length, 0))
    handle.charge(max(index - length, 0) // COPIED)
    items += [None] * (index - length)
    iterator.__setstate__(index)
    del items[length:]


_ListIterator: type = type(iter([]))

ITERATOR: Domain[Any] = Domain(
    "iterator",
    (_ListIterator,),
    show=lambda _: "ITERATOR",
    iterator=True,
    host_types=(),
    needs=lambda iterator: _source(iterator)[:1],
    contents=lambda iterator: _source(iterator)[1:],
    fill=_place_iterator,
    fill_last=True,
    encode=lambda _: None,
    decode=_decode_iterator,
)

LIST: Domain[list[Any]] = Domain(
    "list",
    (list,),
    show=_show,
    operators={
        "index": _index,
        "store": _store,
        "len": lambda handle, items: len(items),
        "+": _concatenate,
        "iter": _iterate,
    },
    fast={
        "index": [FastPath((list, int), "a[b]", guard="b >= 0")],
        "store": [
            FastPath((list, int, object), "None", NoneType, guard="0 <= b < len(a)", effect="a[b] = c")
        ],
        "len": [FastPath((list,), "len(a)", int)],
        "iter": [FastPath((list,), "iter(a)", _ListIterator)],
    },
    host_types=(list, tuple),
    from_host=lambda _: [],
    to_host=lambda _: [],
    entries=enumerate,
    put=_put,
    plain=True,
    encode=lambda _: None,
    decode=_decode,
)
