"""What work costs. Work below each of these sizes is free, which is what lets a fast path cover it."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import TypeAlias

from guvm.plugin import Handle

#: For one unit of fuel, about a microsecond: the items that CPython copies, the characters that it scans,
#: and the characters that it copies.
ITEMS, SCANNED, COPIED = 64, 512, 8192
#: An operator on integers is free if they have fewer bits than this together; and for `*`, `//` and `%`,
#: if the product of their bit lengths is also below the second number.
BITS, BIT_PRODUCTS = 1 << 14, 1 << 21


class Accounting(Enum):
    #: It takes constant time and memory, whatever it is given.
    FREE = "free"
    #: It charges and reserves for itself, and does long work in pieces.
    METERED = "metered"


FREE, METERED = Accounting.FREE, Accounting.METERED

#: One of those two; or a function of the handle and the arguments that charges and reserves beforehand.
Cost: TypeAlias = Accounting | Callable[..., None]


def pay_items(handle: Handle, count: int, each: int = 8) -> None:
    """For copying or making `count` items, which take `each` new bytes apiece."""
    if count >= ITEMS:
        handle.reserve(count * each)
        handle.charge(count // ITEMS)


def pay_scan(handle: Handle, length: int) -> None:
    """For reading through text."""
    if length >= SCANNED:
        handle.charge(length // SCANNED)


def pay_text(handle: Handle, length: int, ascii: bool = False) -> None:
    """For making text of this length by copying."""
    if length >= COPIED:
        handle.reserve(length if ascii else 4 * length)
        handle.charge(length // COPIED)
