"""The iterators that `Next` steps through in constant time.

Those of sequences are CPython's own. One over a dict or a set cannot be made until its container is filled,
which in a restore comes late, so it is held in a `Cursor`.
"""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from operator import length_hint
from typing import Any

from guvm.plugin import FastPath, Handle
from guvm_core import integers

from ..objects.costs import FREE
from ..objects.errors import failure, new_exception
from ..objects.model import NAMED_TYPES
from ..objects.natives import DeclaredType, Table
from ..objects.types import BUILTINS, BYTES, ITERATOR, LIST, STR, TUPLE
from .buffers import BYTEARRAY
from .displaced import deferring


def iterator_type(table: Table, name: str, *python_types: type, visible: bool = False) -> DeclaredType:
    """Its values have these Python types, or are generators of script source that have its name."""
    NAMED_TYPES[name] = declared = table.type(name, *python_types, bases=[ITERATOR], visible=visible)
    return declared


# Sequences


def _source(iterator: Any, kind: Any) -> tuple[Any]:
    """One that is exhausted has let go of its sequence."""
    source = iterator.__reduce__()[1][0]
    return (source if isinstance(source, kind) else (kind[0] if type(kind) is tuple else kind)(),)


def _position(iterator: Any) -> int | None:
    """`None` if it has nothing more to give, as things stand."""
    reduced = iterator.__reduce__()
    return reduced[2] if len(reduced) > 2 and length_hint(iterator) else None


def _move(iterator: Any, position: Any) -> Any:
    if position is None:
        iterator.__setstate__(-1 if type(iterator) is reversed else sys.maxsize)
        next(iterator, None)
    else:
        iterator.__setstate__(int.__int__(position))
    return iterator


def _opened(source: Any, kind: Any, open_: Callable[[Any], Any]) -> Any:
    if not isinstance(source, kind):
        raise ValueError("an iterator does not fit its sequence")
    return open_(source)


def _over_immutable(declared: DeclaredType, kind: Any, open_: Callable[[Any], Any]) -> None:
    declared.describe(
        iterator=True,
        needs=lambda iterator: _source(iterator, kind),
        encode=_position,
        decode=lambda position, source: _move(_opened(source, kind, open_), position),
    )


def _over_list(name: str, open_: Callable[[Any], Any], position: Callable[[Any], int]) -> DeclaredType:
    declared = iterator_type(BUILTINS, name, type(open_([])))

    def decode(exhausted: Any, source: Any) -> Any:
        iterator = _opened(source, list, open_)
        if exhausted:
            next(iterator, None)
        return iterator

    def fill(handle: Handle, iterator: Any, contents: list[Any]) -> None:
        (index,) = contents
        iterator.__setstate__(int.__int__(index))

    declared.describe(
        iterator=True,
        needs=lambda iterator: _source(iterator, list),
        encode=lambda iterator: len(iterator.__reduce__()) < 3,
        decode=decode,
        contents=lambda iterator: (position(iterator),),
        fill=fill,
        fill_last=True,
    )
    return declared


def _forward_position(iterator: Any) -> int:
    index: int = (*iterator.__reduce__(), 0)[2]
    return index


_over_list("list_iterator", iter, _forward_position)
_over_list("list_reverseiterator", reversed, lambda iterator: length_hint(iterator) - 1)

for _name, _kind, _samples in (
    ("tuple_iterator", tuple, [()]),
    ("str_iterator", str, ["", "\xe9"]),
    ("bytes_iterator", bytes, [b""]),
    ("bytearray_iterator", bytearray, [bytearray()]),
):
    _declared = iterator_type(BUILTINS, _name, *dict.fromkeys(type(iter(each)) for each in _samples))
    _over_immutable(_declared, _kind, _kind.__iter__)

REVERSED = iterator_type(BUILTINS, "reversed", reversed, visible=True)
_over_immutable(REVERSED, (tuple, str, bytes, bytearray), reversed)

for _owner in (LIST, TUPLE, STR, BYTES):
    _owner.method(FREE, "__iter__", calls=False)(lambda handle, self, /: iter(self))
BYTEARRAY.method(FREE, "__iter__")(deferring("__iter__", lambda handle, self, /: iter(self)))
LIST.method(FREE, "__reversed__", calls=False)(lambda handle, self, /: reversed(self))

# Ranges


def is_narrow(numbers: range) -> bool:
    """Whether arithmetic on its numbers is free."""
    bits = numbers.start.bit_length() | numbers.stop.bit_length() | numbers.step.bit_length()
    return bits < integers.FREE_BITS


def _encode_range_iterator(iterator: Any) -> list[Any]:
    _, (numbers,), position = iterator.__reduce__()
    rest = numbers[position:]
    return [integers.encode(number) for number in (rest.start, rest.stop, rest.step)]


def _decode_range_iterator(data: Any) -> Iterator[int]:
    start, stop, step = numbers = [*map(integers.decode, data)]
    if max(map(int.bit_length, numbers)) > 2 * integers.FREE_BITS:
        raise ValueError("the numbers of a range's iterator are too large")
    return iter(range(start, stop, step))


iterator_type(BUILTINS, "range_iterator", type(iter(range(0))), type(iter(range(1 << 70)))).describe(
    iterator=True, encode=_encode_range_iterator, decode=_decode_range_iterator
)

# Dicts, sets and other containers


#: In bytes. One step through a larger table is slow if most of its keys have been removed.
_SMALL_TABLE = 1 << 15


class Cursor:
    """Holds one of CPython's iterators. A compiled loop asks for that once, and then steps it directly."""

    __slots__ = ("length", "native", "source")

    def __init__(self, source: Any, native: Iterator[Any]) -> None:
        self.source = source
        self.native = native
        #: The length of the source when this was made.
        self.length = len(source)

    def __iter__(self) -> Iterator[Any]:
        return self.native


def opening(kinds: Iterable[type], cursor: type[Cursor], is_view: bool = False) -> dict[str, list[FastPath]]:
    """The fast paths of `iter`, for the domain of a table or of a view of one."""
    table = "referents(a)[0]" if is_view else "a"
    fields: dict[str, Any] = {
        "guard": f"{table}.__sizeof__() <= {_SMALL_TABLE}",  # otherwise the function looks at the clock
        "effect": f"result.source = {table}; result.native = iter(a); result.length = len(a)",
        "names": {"new": object.__new__, "cursor": cursor, "referents": gc.get_referents},
    }
    return {"iter": [FastPath((kind,), "new(cursor)", cursor, **fields) for kind in kinds]}


class Resumed:
    """Goes on from a snapshot with the items that a set or a changed container had yet to give."""

    __slots__ = ("items", "length", "message", "source")

    def __init__(self, source: Any, length: int, items: list[Any], message: str) -> None:
        self.source, self.length, self.items, self.message = source, length, iter(items), message

    def __iter__(self) -> Resumed:
        return self

    def __next__(self) -> Any:
        if len(self.source) != self.length:
            raise failure(new_exception(RuntimeError, self.message))
        try:
            return next(self.items)
        except StopIteration:
            self.source, self.length = (), 0
            raise


def _is_finished(cursor: Cursor) -> bool:
    """Whether it has reported its end, after which no change to its source is an error."""
    native: Any = cursor.native
    held = [native.source] if type(native) is Resumed else gc.get_referents(native)
    return not any(each is cursor.source for each in held)


def remaining(cursor: Cursor) -> list[Any]:
    """The items that it has yet to give."""
    native: Any = cursor.native
    if type(native) is Resumed:
        return [*native.items.__reduce__()[1][0][_start(native) :]]
    return [*native.__reduce__()[1][0]]


def cursor_type(
    table: Table,
    name: str,
    kind: type[Cursor],
    source_type: Any,
    open_: Callable[[Any], Iterator[Any]] | None,
    changed: str,
) -> None:
    """Declare a kind of `Cursor`. Without `open_`, a snapshot lists the items that it has yet to give."""

    def contents(cursor: Cursor) -> list[Any]:
        native: Any = cursor.native
        if _is_finished(cursor):
            return []
        if len(cursor.source) != cursor.length:
            return [-1]
        return [cursor.length, *([length_hint(native)] if open_ else remaining(cursor))]

    def decode(_: Any, source: Any) -> Cursor:
        if not isinstance(source, source_type):
            raise ValueError("an iterator does not fit its container")
        return kind(source, iter(()))

    def fill(handle: Handle, cursor: Cursor, contents: list[Any]) -> None:
        if not contents:
            return
        cursor.length = length = int.__int__(contents[0])
        if open_ is None or length != len(cursor.source):
            cursor.native = Resumed(cursor.source, length, [] if open_ else contents[1:], changed)
            return
        taken = length - int.__int__(contents[1])
        handle.charge(length >> 8)
        cursor.native = open_(cursor.source)
        next(islice(cursor.native, taken, taken), None)

    iterator_type(table, name, kind).describe(
        iterator=True,
        size=lambda _: 64,
        needs=lambda cursor: (cursor.source,),
        contents=contents,
        fill=fill,
        fill_last=True,
        encode=lambda _: None,
        decode=decode,
    )


def _start(resumed: Resumed) -> int:
    return _forward_position(resumed.items)


class KeyCursor(Cursor):
    __slots__ = ()


class ValueCursor(Cursor):
    __slots__ = ()


class ItemCursor(Cursor):
    __slots__ = ()


class SetCursor(Cursor):
    __slots__ = ()


DICT_CHANGED = "dictionary changed size during iteration"
cursor_type(BUILTINS, "dict_keyiterator", KeyCursor, dict, iter, DICT_CHANGED)
cursor_type(BUILTINS, "dict_valueiterator", ValueCursor, dict, lambda d: iter(d.values()), DICT_CHANGED)
cursor_type(BUILTINS, "dict_itemiterator", ItemCursor, dict, lambda d: iter(d.items()), DICT_CHANGED)
cursor_type(BUILTINS, "set_iterator", SetCursor, (set, frozenset), None, "Set changed size during iteration")
