"""The script code of `lists.py`."""

from __hidden__ import _append


# A generator may look at the list as it grows, so its items are added one by one.
def extend_each(items, iterable, result):
    for item in iterable:
        _append(items, item)
    return result


def assign_slice(items, key, iterable):
    items[key] = [item for item in iterable]
