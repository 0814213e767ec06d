"""The value domains of lists, tuples, dicts and sets: how they are shown, measured and saved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from guvm import LimitError
from guvm.plugin import Handle

from ..objects.live_dicts import with_entries
from ..objects.mappings import DICTS
from ..objects.model import type_name
from ..objects.printing import container
from ..objects.types import DICT, FROZENSET, LIST, SET, TUPLE
from .iterators import KeyCursor, SetCursor, opening
from .keys import UNMETERED, Quietly, check_restored
from .set_order import fill_in_order, same_order, slots_of

Pieces = Iterator[str | tuple[Any]]


def listed(opening: str, items: Iterable[Any], closing: str) -> Pieces:
    """The pieces of a `repr` that has commas between the items."""
    yield opening
    for index, item in enumerate(items):
        if index:
            yield ", "
        yield (item,)
    yield closing


def paired(opening: str, items: Iterable[tuple[Any, Any]], closing: str) -> Pieces:
    yield opening
    for index, (key, value) in enumerate(items):
        if index:
            yield ", "
        yield from ((key,), ": ", (value,))
    yield closing


def lasting_items(table: dict[Any, Any]) -> Iterator[tuple[Any, Any]]:
    """A `__repr__` may change the dict that is being shown, and that is no error."""
    try:
        yield from dict.items(with_entries(table))
    except RuntimeError as error:
        if not str(error).startswith("dictionary"):
            raise


def _set_pieces(self: Any) -> Iterable[Any]:
    if not self:
        return (f"{type_name(self)}()",)
    return (
        listed("{", list(self), "}")
        if type(self) is set
        else listed(type_name(self) + "({", list(self), "})")
    )


container(LIST, lambda self: listed("[", self, "]"), "[...]")
container(TUPLE, lambda self: listed("(", self, ",)" if len(self) == 1 else ")"), "(...)")
container(DICT, lambda self: paired("{", lasting_items(self), "}"), "{...}")
container(SET, _set_pieces, "set(...)")
container(FROZENSET, _set_pieces, "frozenset(...)")


def _check_keys(handle: Handle, keys: Any) -> None:
    try:
        check_restored(handle, keys)
    except TypeError as error:
        raise ValueError(str(error)) from None
    except LimitError as error:
        if "key" not in str(error):  # one of the run's own limits
            raise
        raise ValueError(str(error)) from None


def dict_contents(table: dict[Any, Any]) -> list[Any]:
    return [*table, *table.values()]


def fill_dict(handle: Handle, table: dict[Any, Any], contents: list[Any]) -> None:
    count = len(contents) >> 1
    keys = contents[:count]
    if {*map(type, keys)} <= {str}:
        table.update(zip(keys, contents[count:], strict=True))
        return
    with Quietly():
        _check_keys(handle, keys)
        table.update(zip(keys, contents[count:], strict=True))


def _fill_set(handle: Handle, members: set[Any], contents: list[Any]) -> None:
    """Until now a set from a snapshot has held just the size of its table."""
    slots = next(iter(members), 0)
    members.clear()
    with Quietly():
        _check_keys(handle, contents)
        fill_in_order(members, contents, slots)


def _decode_frozenset(slots: int, *order: Any) -> frozenset[Any]:
    with Quietly():
        _check_keys(UNMETERED, order)
        members = frozenset(order)
        if same_order(members, order):
            return members
        fill_in_order(arranged := set[Any](), order, int.__int__(slots))
        return frozenset(arranged)


def _itself(value: Any) -> Any:
    return value


def _nothing(value: Any) -> None:
    return None


LIST.describe(
    host_types=(list,),
    contents=_itself,
    fill=lambda handle, items, contents: items.extend(contents),
    encode=_nothing,
    decode=lambda _: [],
)
TUPLE.describe(host_types=(tuple,), needs=_itself, encode=_nothing, decode=lambda _, *items: items)
DICT.describe(
    host_types=(dict,),
    fast=opening(DICTS, KeyCursor),
    contents=dict_contents,
    fill=fill_dict,
    encode=_nothing,
    decode=lambda _: {},
)
SET.describe(
    host_types=(set,),
    fast=opening((set, frozenset), SetCursor),
    contents=_itself,
    fill=_fill_set,
    encode=slots_of,
    decode=lambda slots: {int.__int__(slots)},
)
FROZENSET.describe(host_types=(frozenset,), needs=list, encode=slots_of, decode=_decode_frozenset)
