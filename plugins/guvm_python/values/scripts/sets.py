"""The script code of `sets.py`."""

from __hidden__ import _set


# A generator may be far longer than the set that it makes, and may look at that set as it grows.
def add_each(members, iterables, result):
    for iterable in iterables:
        for item in iterable:
            _set.add(members, item)
    return result


def collect_set(generator):
    return {item for item in generator}
