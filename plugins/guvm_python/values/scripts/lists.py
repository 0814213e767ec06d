"""The script code of `lists.py`."""

from __hidden__ import _list


# A generator may look at the list as it grows, so its items are added one by one.
def extend_each(items, iterable, result):
    for item in iterable:
        _list.append(items, item)
    return result


def assign_slice(items, key, iterable):
    _list.__setitem__(items, key, [item for item in iterable])
