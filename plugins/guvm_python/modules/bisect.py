"""`bisect`."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Handle

from ..objects.costs import METERED
from ..objects.natives import Table
from ..values.comparing import less
from ..values.sequences import size_of

TABLE = Table("bisect")

_SEARCH = TABLE.script("""
def search(items, wanted, low, high, key, right):
    if high == -1:
        high = len(items)
    while low < high:
        middle = (low + high) // 2
        item = items[middle] if key is None else key(items[middle])
        if wanted < item if right else not item < wanted:
            high = middle
        else:
            low = middle + 1
    return low
""")


def _declare(side: str) -> None:
    right = side == "right"

    def bisect(handle: Handle, /, a: Any, x: Any, lo: Any = 0, hi: Any = None, *, key: Any = None) -> Any:
        low, high = size_of(handle, lo), -1 if hi is None else size_of(handle, hi)
        if low < 0:
            raise ValueError("lo must be non-negative")
        if key is not None or (type(a) is not list and type(a) is not tuple):
            return handle.tail_call(_SEARCH, a, x, low, high, key, right)
        high = len(a) if high == -1 else high
        handle.charge(1 + (len(a).bit_length() >> 3))
        number = type(x) if type(x) is int or type(x) is float else None
        while low < high:
            item = a[middle := (low + high) >> 1]
            if type(item) is number:
                before = x < item if right else not item < x
            else:
                before = less(handle, x, item) if right else not less(handle, item, x)
            if before:
                high = middle
            else:
                low = middle + 1
        return low

    TABLE.function(METERED, f"bisect_{side}")(bisect)
    TABLE.script(
        f"""
def insort_{side}(a, x, lo=0, hi=None, *, key=None):
    index = _bisect.bisect_{side}(a, x if key is None else key(x), lo, hi, key=key)
    a.insert(index, x)
""",
        visible=True,
    )


_declare("left")
_declare("right")
TABLE.members.update(bisect=TABLE.members["bisect_right"], insort=TABLE.members["insort_right"])


def exports() -> Exports:
    return TABLE.exports()
