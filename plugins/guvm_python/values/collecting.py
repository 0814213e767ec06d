"""Reading an iterable at CPython's own speed, where that runs no script code."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from guvm.plugin import Handle

from ..objects.costs import pay_items
from ..objects.model import MISSING, Classed, as_type, type_of
from ..objects.natives import runs_script
from ..objects.protocols import is_native, items_of
from ..objects.types import BUILTINS
from .iterators import Cursor, ItemCursor

_SCRIPTS = BUILTINS.scripts(__name__)

PIECE = 4096

KEYS: Any = type({}.keys())
VALUES: Any = type({}.values())
ITEMS_VIEW: Any = type({}.items())
#: Their items exist already, so a list of those takes no other memory.
HOLDERS = frozenset({list, tuple, set, frozenset, dict, KEYS, VALUES})
_REFERRING = frozenset(map(type, (iter([]), iter(()), iter(""), iter(b""), iter(bytearray()), reversed([]))))

COLLECT = _SCRIPTS["collect"]


def inherits(value: Any, name: str) -> bool:
    """Whether it has this method from the built-in type that it is a value of."""
    kind = type_of(value)
    return kind.lookup.get(name) is kind.solid.lookup.get(name, MISSING)


def native_iterator(handle: Handle, iterable: Any) -> Any:
    """An iterator that is a value and that runs no script code. `None` if the iterable has no such one."""
    method: Any = type_of(iterable).lookup.get("__iter__")
    if not is_native(method) or runs_script(iterable) or as_type(iterable):
        return None
    if isinstance(iterable, Classed) and not inherits(iterable, "__iter__"):
        return None
    iterator = method.function(handle, iterable)
    domain = handle.domain(iterator)
    return iterator if domain is not None and domain.iterator else None


def item_bytes(iterator: Any) -> int:
    """What each of its items takes, in a list."""
    if type(iterator) in _REFERRING or (isinstance(iterator, Cursor) and type(iterator) is not ItemCursor):
        return 8
    return 40 * getattr(iterator, "width", 1) + 32 * isinstance(iterator, Cursor)


def pieces_of(handle: Handle, iterator: Any) -> Iterator[list[Any]]:
    """The items of a `native_iterator`, in lists. The caller reserves what it keeps."""
    native, each = iter(iterator), item_bytes(iterator)
    while piece := list(islice(native, PIECE)):
        handle.charge(len(piece) * each >> 9)
        yield piece


def drained(handle: Handle, iterator: Any) -> list[Any]:
    """A list of the items of a `native_iterator`."""
    items: list[Any] = []
    reserved = 0
    for piece in pieces_of(handle, iterator):
        items += piece
        # The memory walk cannot see this list, so ask for all of it each time that it has grown by a half.
        if len(items) > reserved + reserved // 2 + 64:
            handle.reserve((reserved := len(items)) * item_bytes(iterator))
    return items


def native_list(handle: Handle, iterable: Any) -> list[Any] | None:
    """A new list of the items; or `None`, with nothing done, if script code would have to run."""
    if type(iterable) in HOLDERS:
        pay_items(handle, len(iterable))
        if type(iterable) is not list and type(iterable) is not tuple:
            handle.charge(0)  # a table that was once large is slow to go through
        return list(iterable)
    iterator = native_iterator(handle, iterable)
    return None if iterator is None else drained(handle, iterator)


def list_of(handle: Handle, iterable: Any) -> list[Any]:
    """A new list of any iterable's items, for a function that is declared with `consumes`."""
    items = native_list(handle, iterable)
    return items_of(handle, iterable) if items is None else items
