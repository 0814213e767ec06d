"""Splitting and replacing. Long text is split a window at a time, into batches of parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from operator import length_hint
from typing import Any

from guvm.plugin import FastPath, Handle

from ...objects.costs import COPIED, SCANNED, pay_scan
from ...objects.protocols import perform
from ..numbers.conversion import flag_of
from .layout import skip
from .pieces import (
    KINDS,
    PIECE,
    Text,
    gathered,
    joined,
    kind_of,
    method,
    pay_copy,
    pieces_of,
    size_of,
    text_like,
    width_of,
)
from .searching import ANCHOR, locate

_SHORT = 256  # characters that are split for free
_PART = 64  # bytes for each part, apart from its characters


def _cut(handle: Handle, text: Text, start: int, end: int) -> Text:
    if end - start < len(text):
        pay_copy(handle, end - start, text)
    return text[start:end]


def _at_separator(handle: Handle, text: Text, separator: Text, limit: int) -> Iterator[list[Text]]:
    start = 0
    while limit:
        parts = []
        if len(separator) <= ANCHOR:
            window = text[start : start + PIECE]
            pay_scan(handle, len(window))
            *parts, rest = window.split(separator, max(limit, -1))
            start += len(window) - len(rest)
        if not parts:
            if (found := locate(handle, text, separator, start, len(text))) < 0:
                break
            parts, start = [_cut(handle, text, start, found)], found + len(separator)
        handle.charge(1 + len(parts) // 16)
        limit -= len(parts)
        yield parts
    yield [_cut(handle, text, start, len(text))]


def _at_spaces(handle: Handle, text: Text, limit: int) -> Iterator[list[Text]]:
    start = 0
    while (start := skip(handle, text, start)) < len(text) and limit:
        window = text[start : start + PIECE]
        *words, last = window.split(None, max(limit, -1))
        if words:
            start += len(window.rstrip()) - len(last.rstrip())
        else:
            end = start + len(last)
            while len(last) == PIECE and (window := text[end : end + PIECE]) and not window[:1].isspace():
                pay_scan(handle, len(window))
                end += len(last := window.split(None, 1)[0])
            words, start = [_cut(handle, text, start, end)], end
        handle.charge(1 + len(words) // 16 + len(window) // SCANNED)
        limit -= len(words)
        yield words
    if start < len(text):
        yield [_cut(handle, text, start, len(text))]


def _at_line_ends(handle: Handle, text: Text, keep: bool) -> Iterator[list[Text]]:
    start = scanned = 0
    while start < len(text):
        window = text[scanned : scanned + PIECE]
        lines = window.splitlines(True)
        handle.charge(len(lines) // 8 + len(window) // SCANNED)
        last = scanned + len(window) == len(text)
        if len(lines) == 1 and not last:
            scanned += len(window) - 1
            continue
        # The first line may have begun in an earlier window, and the last may go on in the next one.
        first_end, end = scanned + len(lines[0]), scanned + len(window) - (0 if last else len(lines[-1]))
        tail = text[max(first_end - 2, start) : first_end]
        ending = len(tail) - len(tail.splitlines(keep)[0])
        yield [_cut(handle, text, start, first_end - ending), *text[first_end:end].splitlines(keep)]
        start = scanned = end


def listed(handle: Handle, batches: Iterable[list[Text]], width: int) -> list[Text]:
    """Batches that are made as they are asked for, as one list. A part may be `None`."""
    parts: list[Text] = []
    size, reserved = 0, COPIED
    for batch in batches:
        parts += batch
        lengths = list(map(length_hint, batch))
        shared = lengths.count(0) + (lengths.count(1) if width == 1 else 0)  # CPython has these ready.
        shared = 0 if batch and type(batch[0]) is bytearray else shared
        size += 8 * shared + _PART * (len(batch) - shared) + width * sum(lengths)
        if size > reserved:  # The memory walk cannot see the list, so ask for all of it.
            handle.reserve(size)
            reserved = size + size // 4
    return parts


def _reversed(handle: Handle, text: Text) -> Text:
    return text[::-1] if len(text) < COPIED else perform(handle, "get_item", text, slice(None, None, -1))


def _splitter(name: str) -> None:
    options: dict[str, Any] = {"guard": f"len(a) < {_SHORT}", "allocates": 100 * _SHORT}
    fast = [
        FastPath((str,), f"a.{name}()", list, **options),
        FastPath((str, str), f"a.{name}(b)", list, **options),
        FastPath((str, str, int), f"a.{name}(b, c)", list, **options),
    ]
    splits = {kind: getattr(kind, name) for kind in KINDS}

    @method(name, fast)
    def split(handle: Handle, self: Text, /, sep: Any = None, maxsplit: Any = -1) -> Any:
        limit = size_of(handle, maxsplit)
        if sep is not None:
            sep = text_like(handle, self, sep, "must be str or None, not {}")
        if len(self) < _SHORT or (sep is not None and not sep):
            return splits[kind_of(self)](self, sep, limit)
        if len(self) <= PIECE and len(sep or "") <= ANCHOR:
            parts = splits[kind_of(self)](self, sep, limit)
            handle.reserve(_PART * len(parts) + width_of(self) * len(self))
            handle.charge(len(parts) // 16 + len(self) // SCANNED)
            return parts
        if name == "rsplit":
            self, sep = _reversed(handle, self), sep and _reversed(handle, sep)
        batches = _at_spaces(handle, self, limit) if sep is None else _at_separator(handle, self, sep, limit)
        if name == "split":
            return listed(handle, batches, width_of(self))
        batches = ([_reversed(handle, part) for part in batch] for batch in batches)
        return listed(handle, batches, width_of(self))[::-1]


_splitter("split")
_splitter("rsplit")


@method(fast=[FastPath((str,), "a.splitlines()", list, guard=f"len(a) < {_SHORT}", allocates=100 * _SHORT)])
def splitlines(handle: Handle, self: Text, /, keepends: Any = False) -> Any:
    keep = flag_of(handle, keepends)
    if len(self) < _SHORT:
        return self.splitlines(keep)
    return listed(handle, _at_line_ends(handle, self, keep), width_of(self))


def _partitioner(name: str) -> None:
    backward = name == "rpartition"
    fast = [FastPath((str, str), f"a.{name}(b)", tuple, guard=f"len(a) < {SCANNED}", allocates=5 * SCANNED)]

    @method(name, fast)
    def partition(handle: Handle, self: Text, separator: Any, /) -> tuple[Text, Text, Text]:
        separator = text_like(handle, self, separator)
        if not separator:
            raise ValueError("empty separator")
        found, mutable = locate(handle, self, separator, 0, len(self), backward), isinstance(self, bytearray)
        if found >= 0 or mutable:
            pay_copy(handle, len(self), self)
        if found < 0:
            whole = self[:] if mutable else self
            return (self[:0], self[:0], whole) if backward else (whole, self[:0], self[:0])
        separator = bytearray(separator) if mutable else separator
        return self[:found], separator, self[found + len(separator) :]


_partitioner("partition")
_partitioner("rpartition")

_REPLACE_SHORT = FastPath(
    (str, str, str), "a.replace(b, c)", str, guard=f"len(a) < {SCANNED} and len(c) < 15", allocates=4 * COPIED
)


@method(fast=[_REPLACE_SHORT])
def replace(handle: Handle, self: Text, old: Any, new: Any, count: Any = -1, /) -> Text:
    old = text_like(handle, self, old, "replace() argument 1 must be str, not {}")
    new = text_like(handle, self, new, "replace() argument 2 must be str, not {}")
    limit = size_of(handle, count)
    if len(self) < SCANNED or (len(self) <= PIECE and len(old) <= ANCHOR):
        found = self.count(old) if limit < 0 else min(self.count(old), limit)
        pay_scan(handle, len(self))
        pay_copy(handle, len(self) + found * (len(new) - len(old)), self, new)
        return self.replace(old, new, limit)
    pieces = _replaced(handle, self, old, new, limit) if old else _interleaved(handle, self, new, limit)
    return gathered(handle, pieces, self[:0])


def _replaced(handle: Handle, text: Text, old: Text, new: Text, limit: int) -> Iterator[Text]:
    for index, batch in enumerate(_at_separator(handle, text, old, limit)):
        if index:
            yield new
        yield joined(handle, new, batch)


def _interleaved(handle: Handle, text: Text, new: Text, limit: int) -> Iterator[Text]:
    left = len(text) + 1 if limit < 0 else limit
    for piece in pieces_of(handle, text, 4):
        count = min(left, len(piece))
        pay_copy(handle, count * len(new), text, new)
        yield piece.replace(text[:0], new, count)
        left -= count
    if left:
        yield new
