"""The script code of `bisect.py`."""

from __hidden__ import _own

__all__ = ["insort_left", "insort_right"]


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


def insort_left(a, x, lo=0, hi=None, *, key=None):
    index = _own.bisect_left(a, x if key is None else key(x), lo, hi, key=key)
    a.insert(index, x)


def insort_right(a, x, lo=0, hi=None, *, key=None):
    index = _own.bisect_right(a, x if key is None else key(x), lo, hi, key=key)
    a.insert(index, x)
