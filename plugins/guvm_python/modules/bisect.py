"""`bisect`."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import Any

from guvm.plugin import Exports, Handle

from ..objects.costs import METERED
from ..objects.light import are_light
from ..objects.natives import Table
from ..values.comparing import plainly_less
from ..values.sequences import size_of

TABLE = Table("bisect")

#: As the `key` of CPython's own search, each of these refuses a value of any other type.
_EXACT: dict[type, Any] = {int: int.__int__, float: float.__float__}

_SEARCH = TABLE.scripts(__name__)["search"]


def _declare(side: str) -> None:
    right = side == "right"
    native = bisect_right if right else bisect_left

    def bisect(handle: Handle, /, a: Any, x: Any, lo: Any = 0, hi: Any = None, *, key: Any = None) -> Any:
        low = lo if type(lo) is int and not lo else size_of(handle, lo)
        high = -1 if hi is None else size_of(handle, hi)
        if low < 0:
            raise ValueError("lo must be non-negative")
        if key is not None or (type(a) is not list and type(a) is not tuple):
            return handle.tail_call(_SEARCH, a, x, low, high, key, right)
        high = len(a) if high == -1 else high
        handle.charge(1 + (len(a).bit_length() >> 3))
        if type(x) in _EXACT and low < high <= len(a) and type(a[low]) is type(x) and are_light((x,)):
            try:
                return native(a, x, low, high, key=_EXACT[type(x)])
            except TypeError:
                pass
        while low < high:
            item = a[middle := (low + high) >> 1]
            sooner = plainly_less(x, item) if right else plainly_less(item, x)
            if sooner is None:
                return handle.tail_call(_SEARCH, a, x, low, high, None, right)
            if sooner is right:
                high = middle
            else:
                low = middle + 1
        return low

    TABLE.function(METERED, f"bisect_{side}")(bisect)


_declare("left")
_declare("right")
TABLE.members.update(bisect=TABLE.members["bisect_right"], insort=TABLE.members["insort_right"])


def exports() -> Exports:
    return TABLE.exports()
