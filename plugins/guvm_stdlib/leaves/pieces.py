"""What the leaves that work on long bytes share: doing it in pieces, and saving them."""

from __future__ import annotations

from binascii import a2b_base64, b2a_base64
from collections.abc import Iterator
from typing import Any, AnyStr

from guvm import LimitError
from guvm.plugin import Handle
from guvm_python.extend import index_of, pay_scan

#: CPython cannot save a hash or a decompressor, so each keeps up to this much input to work from again.
MAX_REPLAY = 4 << 20


def pieces(handle: Handle, data: AnyStr, weight: int = 1, size: int = 1 << 18) -> Iterator[AnyStr]:
    """Consecutive slices, each paid for as `weight` scans."""
    for start in range(0, len(data), size):
        piece = data[start : start + size]
        pay_scan(handle, weight * len(piece))
        yield piece


def require_at_most(length: int, most: int, what: str) -> None:
    """For work that cannot be done in pieces."""
    if length > most:
        raise LimitError(f"{what} is too long: the limit is {most:,}", "memory")


def fixed_int(handle: Handle, value: Any, bits: int = 64) -> int:
    """An argument that CPython keeps in a signed integer of this size."""
    if not -(1 << bits - 1) <= (number := index_of(handle, value)) < 1 << bits - 1:
        raise OverflowError(f"Python int too large to convert to C {'int' if bits == 32 else 'ssize_t'}")
    return number


def encoded(data: bytes | bytearray) -> str:
    return b2a_base64(data, newline=False).decode()


def decoded(text: Any) -> bytes:
    return a2b_base64(str.__str__(text), strict_mode=True)
