"""What is known about a value at a point in the code: its type and, for a number, its range."""

from __future__ import annotations

from math import inf
from typing import NamedTuple, TypeAlias

Limit: TypeAlias = int | float  # a float is an infinity

#: CPython compares integers fastest when both are within this.
SMALL = (1 << 30) - 1
#: The longest tuple whose items have facts.
MOST_ITEMS = 6
_WIDEST = 1 << 400  # the product of two bounds must still mix with a float


class Fact(NamedTuple):
    """`type` is None where it is unknown; a `bool` ranges over 0 and 1."""

    type: type | None = None
    low: Limit = -inf
    high: Limit = inf
    #: Which built-in it is, or which `Body` a function has, if that is known.
    callee: object = None
    #: For a short tuple whose length is known: a fact for each item.
    items: tuple[Fact, ...] | None = None

    def within(self, low: Limit, high: Limit) -> Fact:
        return Fact(self.type, max(self.low, low), min(self.high, high))

    def join(self, other: Fact) -> Fact:
        if self.type is not other.type:
            return UNKNOWN
        callee = self.callee if self.callee is other.callee else None
        items = None
        if self.items is not None and other.items is not None and len(self.items) == len(other.items):
            items = tuple(map(Fact.join, self.items, other.items))
        return Fact(self.type, min(self.low, other.low), max(self.high, other.high), callee, items)


UNKNOWN = Fact()
BOOLEAN = Fact(bool, 0, 1)


def integer(low: Limit, high: Limit) -> Fact:
    return Fact(
        int, -inf if low < -_WIDEST else min(low, _WIDEST), inf if high > _WIDEST else max(high, -_WIDEST)
    )


def widen(old: Fact, joined: Fact, integers: Fact) -> Fact:
    """At a loop's head, a range that grew jumps to the machine's whole range, so that analysis ends."""
    if joined == old:
        return joined
    if joined.type is not int:
        return joined._replace(items=None)
    low = joined.low if joined.low == old.low else min(integers.low, joined.low)
    return Fact(int, low, joined.high if joined.high == old.high else max(integers.high, joined.high))


def arithmetic(sign: str, a: Fact, b: Fact) -> Fact | None:
    """The range of an operation on two integers; None unless it is sure to succeed."""
    if sign == "+":
        return integer(a.low + b.low, a.high + b.high)
    if sign == "-":
        return integer(a.low - b.high, a.high - b.low)
    if sign == "*":
        corners = [x * y if x and y else 0 for x in (a.low, a.high) for y in (b.low, b.high)]
        return integer(min(corners), max(corners))
    if sign == "//" and b.low > 0:
        high = a.high // b.low if 0 <= a.high < inf else max(a.high, 0)
        return integer(min(a.low, 0), high)
    if sign == "%" and b.low > 0:
        return integer(0, min(b.high - 1, a.high if a.low >= 0 else inf))
    if sign == ">>" and b.low >= 0:
        return integer(min(a.low, 0), max(a.high, 0))
    if sign == "<<" and b.low >= 0 and b.high <= 64:
        return arithmetic("*", a, integer(2**b.low, 2**b.high))
    if sign == "&":
        masks = [side.high for side in (a, b) if side.low >= 0]
        return integer(0, min(masks)) if masks else Fact(int)
    if sign not in ("|", "^"):
        return None
    high = max(a.high, b.high)
    return integer(0, 2 ** int(high).bit_length() - 1) if min(a.low, b.low) >= 0 and high < inf else Fact(int)


def decide(sign: str, a: Fact, b: Fact) -> bool | None:
    """A comparison of two integers, where their ranges settle it."""
    if sign in (">", ">="):
        return decide(MIRRORED[sign], b, a)
    if sign == "<":
        return True if a.high < b.low else False if a.low >= b.high else None
    if sign == "<=":
        return True if a.high <= b.low else False if a.low > b.high else None
    if a.high < b.low or b.high < a.low:
        return sign == "!="
    return sign == "==" if a.low == a.high == b.low == b.high else None


def given(a: Fact, sign: str, b: Fact) -> Fact:
    """What an integer's range becomes once this comparison is known to hold."""
    if sign == "!=":
        if b.low != b.high:
            return a
        return a.within(a.low + (a.low == b.low), a.high - (a.high == b.low))
    low = b.low + 1 if sign == ">" else b.low if sign in (">=", "==") else -inf
    high = b.high - 1 if sign == "<" else b.high if sign in ("<=", "==") else inf
    narrowed = a.within(low, high)
    return narrowed if narrowed.low <= narrowed.high else a


MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
