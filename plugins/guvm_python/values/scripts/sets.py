"""The script code of `sets.py`."""

from __hidden__ import _frozenset, _set


# A generator may be far longer than the set that it makes, and may look at that set as it grows.
def add_each(members, iterables, result):
    for iterable in iterables:
        for item in iterable:
            _set.add(members, item)
    return result


def collect_set(generator):
    return {item for item in generator}


# Whether it has all of them, or none. The rest are not read once that is known.
def has_each(members, iterable, wanted):
    has = _set.__contains__ if isinstance(members, set) else _frozenset.__contains__
    for item in iterable:
        if has(members, item) is not wanted:
            return False
    return True
