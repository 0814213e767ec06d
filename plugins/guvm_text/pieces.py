"""Searching and building long strings a piece at a time, so that the limits hold throughout."""

from __future__ import annotations

from collections.abc import Iterator

from guvm.plugin import Handle
from guvm_core import FREE_TEXT

#: Characters handled between two looks at the clock.
PIECE = 1 << 16
#: The longest text that Python is asked to search for. Its worst case grows with this.
_HEAD = 1024
_STRING_BYTES = 64  # a string's header, and its place in a list


def width(text: str) -> int:
    """The most bytes that one of its characters takes."""
    return 1 if text.isascii() else 4


class Room:
    """Reserves for a result that grows. The memory limit cannot see it yet, so each request is for all."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        self._needed, self._reserved = 0, FREE_TEXT

    def add(self, size: int, strings: int = 1) -> None:
        self._needed += size + strings * _STRING_BYTES
        if self._needed > self._reserved:
            self._reserved = self._needed + self._needed // 8
            self._handle.reserve(self._reserved)


def cut(handle: Handle, text: str, start: int, end: int) -> str:
    if FREE_TEXT <= end - start < len(text):
        handle.charge((end - start) // FREE_TEXT)
        handle.reserve((end - start) * width(text))
    return text[start:end]


def joined(handle: Handle, strings: list[str], separator: str = "") -> str:
    """Python's `join`, paid for. The strings may themselves be new, so there must be room for them too."""
    if len(strings) == 1:
        return strings[0]
    length = sum(map(len, strings)) + len(separator) * (len(strings) - 1)
    if length >= FREE_TEXT:
        handle.charge(length // FREE_TEXT)
        handle.reserve(length * (width(separator) if all(map(str.isascii, strings)) else 4))
    return separator.join(strings)


def search(handle: Handle, text: str, part: str, at: int = 0) -> int:
    """Where `part` first starts, or -1."""
    head, last = part[:_HEAD], len(text) - len(part)
    while at <= last:
        stop = min(at + PIECE, last + 1)
        found = text.find(head, at, stop + len(head) - 1)
        handle.charge(((stop if found < 0 else found) - at + len(head) - 1) // FREE_TEXT)
        if found >= 0 and (len(part) <= _HEAD or _matches(handle, text, part, found)):
            return found
        at = stop if found < 0 else found + 1
    return -1


def _matches(handle: Handle, text: str, part: str, at: int) -> bool:
    for offset in range(0, len(part), PIECE):
        piece = part[offset : offset + PIECE]
        handle.charge(1 + len(piece) // FREE_TEXT)
        if not text.startswith(piece, at + offset):
            return False
    return True


def stretches(handle: Handle, text: str, separator: str) -> Iterator[list[str]]:
    """The text as stretches that no separator straddles, each split at its separators."""
    at = 0
    if len(separator) > _HEAD:
        while (found := search(handle, text, separator, at)) >= 0:
            yield [cut(handle, text, at, found), ""]
            at = found + len(separator)
        yield [cut(handle, text, at, len(text))]
        return
    while at < len(text):
        end = min(at + PIECE, len(text))
        parts = text[at:end].split(separator)
        handle.charge((end - at) // FREE_TEXT + len(parts) // 16)
        # The last few characters may start a separator, so the next stretch gets them.
        left = min(len(parts[-1]), len(separator) - 1) if end < len(text) else 0
        parts[-1] = parts[-1][: len(parts[-1]) - left]
        yield parts
        at = end - left
