"""Objects that stay in their process, and that the other one knows by number.

The borrower reports each number that it has dropped, with how often it had received it. So the lender keeps
an object that it has lent again in the meantime.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from itertools import count
from typing import Any

_NUMBERS = count(1)


class Lent:
    """`lasting` has what was lent for a worker's whole life."""

    __slots__ = ("_lasting", "_loans", "_numbers")

    def __init__(self, lasting: Lent | None = None) -> None:
        self._lasting = lasting
        #: By number, the object and how many of its loans are open; and the numbers by id.
        self._loans: dict[int, list[Any]] = {}
        self._numbers: dict[int, int] = {}

    def lend(self, value: object) -> int:
        if self._lasting and id(value) in self._lasting._numbers:
            return self._lasting._numbers[id(value)]
        number = self._numbers.setdefault(id(value), next(_NUMBERS))
        self._loans.setdefault(number, [value, 0])[1] += 1
        return number

    def has(self, value: object) -> bool:
        return id(value) in self._numbers

    def get(self, number: int) -> Any:
        if type(number) is not int:
            raise TypeError("a loan is known by a number")
        return (
            self._lasting.get(number)
            if self._lasting and number not in self._loans
            else self._loans[number][0]
        )

    def take_back(self, dropped: list[int]) -> None:
        """`dropped` has each number, followed by its count."""
        for number, times in zip(dropped[::2], dropped[1::2], strict=True):
            if loan := self._loans.get(number):
                loan[1] -= times
                if loan[1] <= 0:
                    del self._loans[number], self._numbers[id(loan[0])]


class _Receipt(weakref.ref[Any]):
    __slots__ = ("number", "times")
    number: int
    times: int


class Borrowed:
    __slots__ = ("_dropped", "_receipts")

    def __init__(self) -> None:
        self._receipts: dict[int, _Receipt] = {}
        self._dropped: list[_Receipt] = []

    def __bool__(self) -> bool:
        return any(receipt() is not None for receipt in self._receipts.values())

    def receive(self, number: int, make: Callable[[], Any]) -> Any:
        """The one stand-in for this number, from `make` if there is none now."""
        if type(number) is not int or not 0 < number < 1 << 59:
            raise TypeError("a loan is known by a number")
        receipt = self._receipts.get(number)
        if receipt is None or (value := receipt()) is None:
            # The callback runs no Python code, in which a signal handler would lose its exception.
            receipt = self._receipts[number] = _Receipt(value := make(), self._dropped.append)
            receipt.number, receipt.times = number, 0
        receipt.times += 1
        return value

    def dropped(self) -> list[int] | None:
        """What to tell the lender's `take_back`."""
        if not self._dropped:
            return None
        report = []
        while self._dropped:
            receipt = self._dropped.pop()
            report += [receipt.number, receipt.times]
            if self._receipts.get(receipt.number) is receipt:
                del self._receipts[receipt.number]
        return report
