"""Working on long text a piece at a time, and declaring a method for all kinds of text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from guvm.plugin import FastPath, Handle

from ...objects.costs import COPIED, ITEMS, METERED, SCANNED
from ...objects.model import type_name
from ...objects.protocols import has_index, index_of
from ...objects.types import BYTES, STR
from ..buffers import BYTEARRAY, binary_of, is_bytes_like
from ..displaced import deferring

#: A `str`, a `bytes` or a `bytearray`. If one operand of a call is a `str`, all are.
Text: TypeAlias = Any

KINDS = (str, bytes, bytearray)

#: The slowest of CPython's passes takes a few milliseconds for this many characters.
PIECE = 1 << 16


def method(name: str = "", fast: Sequence[FastPath] = (), **options: Any) -> Callable[[Any], Any]:
    """Declare a method of all three kinds. The fast paths are for `str`."""

    def add(function: Any) -> Any:
        STR.method(METERED, name, fast=fast, **options)(function)
        return binary_method(name, **options)(function)

    return add


def binary_method(name: str = "", **options: Any) -> Callable[[Any], Any]:
    """Declare a method of `bytes` and of `bytearray`."""

    def add(function: Any) -> Any:
        title = name or function.__name__
        BYTES.method(METERED, title, **options)(function)
        BYTEARRAY.method(METERED, title, **options)(deferring(title, function))
        return function

    return add


def kind_of(text: Text) -> Any:
    """The class whose methods to call, so that a subclass's are passed over."""
    return str if isinstance(text, str) else bytes if isinstance(text, bytes) else bytearray


def is_like(text: Text, other: Any) -> bool:
    """Whether the methods of this text take that argument."""
    return isinstance(other, str) if isinstance(text, str) else is_bytes_like(other)


def text_like(handle: Handle, text: Text, other: Any, problem: str = "must be str, not {}") -> Text:
    """An argument for a method of this text. `problem` is for a `str`, and has room for the type."""
    if not isinstance(text, str):
        return binary_of(handle, other)
    if not isinstance(other, str):
        raise TypeError(problem.format(type_name(other)))
    return other


def characters_like(text: Text, characters: str) -> list[Text]:
    """Each of the characters, as text of the same kind."""
    return [each if isinstance(text, str) else kind_of(text)(each.encode()) for each in characters]


def width_of(*texts: Text) -> int:
    """The most bytes that a character of these can take."""
    for text in texts:
        if isinstance(text, str) and not text.isascii():
            return 4
    return 1


def pay_copy(handle: Handle, length: int, *sources: Text) -> None:
    """For making text of this length from the characters of those."""
    if length >= COPIED:
        handle.reserve(length * width_of(*sources))
        handle.charge(length // COPIED)


def pieces_of(handle: Handle, text: Text, weight: int = 1, size: int = 0) -> Iterator[Text]:
    """Consecutive parts, each paid for as `weight` scans. Empty text has one."""
    for start in range(0, len(text) or 1, size := size or PIECE):
        piece = text[start : start + size]
        handle.charge(weight * len(piece) // SCANNED)
        yield piece


def gathered(handle: Handle, pieces: Iterable[Text], empty: Text = "") -> Text:
    """Pieces that are made as they are asked for, as one text."""
    kept, length, width, reserved = [], 0, 1, COPIED
    for piece in pieces:
        kept.append(piece)
        length += len(piece)
        width = max(width, width_of(piece))
        # The memory walk cannot see the pieces, so ask for all of them each time that they have grown.
        if length * width + 64 * len(kept) > reserved:
            handle.reserve(reserved := length * width + 64 * len(kept))
            reserved += reserved // 4
    if len(kept) == 1 and type(kept[0]) is type(empty) is not bytearray:
        return kept[0]
    if length >= COPIED:
        handle.reserve(length * width)
        handle.charge(length // COPIED)
    return empty.join(kept)


def mapped(handle: Handle, text: Text, function: Callable[[Text], Text], weight: int = 1) -> Text:
    """The result of a function that treats each character by itself."""
    if weight * len(text) < SCANNED:
        return function(text)
    return gathered(handle, map(function, pieces_of(handle, text, weight)), function(text[:0])[:0])


def joined(handle: Handle, separator: Text, items: Sequence[Any]) -> Text:
    """As `separator.join(items)`."""
    kind = kind_of(separator)
    items = items if kind is str else _binary_items(handle, items)
    if len(items) < ITEMS and _length(kind, items, 0) + len(separator) * len(items) < COPIED:
        return kind.join(separator, items)
    starts = range(0, len(items), PIECE)
    length, width = len(separator) * (len(items) - 1), width_of(separator)
    for start in starts:
        batch = items[start : start + PIECE]
        handle.charge(len(batch) // 16)
        length += _length(kind, batch, start)
        width = width if kind is not str or all(map(str.isascii, batch)) else 4
    handle.reserve(max(length * width, 0))
    handle.charge(length // COPIED)
    parts = []
    for start in starts:
        handle.charge(0)
        parts.append(kind.join(separator, items[start : start + PIECE]))
    return kind.join(separator, parts)


def _length(kind: Any, items: Sequence[Any], offset: int) -> int:
    try:
        return sum(map(str.__len__ if kind is str else len, items))
    except TypeError:
        index, item = next(pair for pair in enumerate(items, offset) if not isinstance(pair[1], str))
    raise TypeError(f"sequence item {index}: expected str instance, {type_name(item)} found")


def _binary_items(handle: Handle, items: Sequence[Any]) -> Sequence[Any]:
    """With a copy in place of each buffer that is no `bytes` or `bytearray`."""
    for start in range(0, len(items), PIECE):
        if start:
            handle.charge(0)
        if not {*map(type, items[start : start + PIECE])} <= {bytes, bytearray}:
            break
    else:
        return items
    found, size, reserved = [], 0, COPIED
    for index, item in enumerate(items[:]):
        handle.charge(2)
        if not is_bytes_like(item):
            raise TypeError(f"sequence item {index}: expected a bytes-like object, {type_name(item)} found")
        found.append(binary_of(handle, item))
        if (size := size + 48 + len(found[-1])) > reserved:  # The memory walk cannot see the list.
            handle.reserve(size)
            reserved = size + size // 4
    return found


def bound_of(handle: Handle, value: Any) -> int | None:
    """A slice's bound."""
    if value is None or type(value) is int:
        return value
    if not has_index(value):
        raise TypeError("slice indices must be integers or None or have an __index__ method")
    return index_of(handle, value)


def size_of(handle: Handle, value: Any) -> int:
    """A count or a width."""
    size = value if type(value) is int else index_of(handle, value)
    if not -(1 << 63) <= size < 1 << 63:
        raise OverflowError("Python int too large to convert to C ssize_t")
    return size
