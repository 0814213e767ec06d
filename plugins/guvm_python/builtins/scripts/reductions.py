"""The script code of `reductions.py`."""

from __hidden__ import _iterate, _raw


def sum_of_each(iterable, total):
    for item in iterable:
        total = total + item
    return total


def compensated_sum(iterable, total):
    error = 0.0
    for item in iterable:
        if isinstance(total, float) and isinstance(item, float):
            added = total + item
            error += (total - added) + item if abs(total) >= abs(item) else (item - added) + total
            total = added
        else:
            if error and not isinstance(item, int):
                total, error = total + error if error - error == 0.0 else total, 0.0
            total = total + item
    return total + error if error and error - error == 0.0 else total


def all_of_each(iterable):
    for item in iterable:
        if not item:
            return False
    return True


def any_of_each(iterable):
    for item in iterable:
        if item:
            return True
    return False


def max_of_each(iterable, key, default, empty):
    source = _iterate(iterable)
    for best in _raw(source):
        break
    else:
        if not default:
            raise ValueError(empty)
        return default[0]
    if key is None:
        for item in _raw(source):
            if item > best:
                best = item
        return best
    score = key(best)
    for item in _raw(source):
        other = key(item)
        if other > score:
            best = item
            score = other
    return best


def min_of_each(iterable, key, default, empty):
    source = _iterate(iterable)
    for best in _raw(source):
        break
    else:
        if not default:
            raise ValueError(empty)
        return default[0]
    if key is None:
        for item in _raw(source):
            if item < best:
                best = item
        return best
    score = key(best)
    for item in _raw(source):
        other = key(item)
        if other < score:
            best = item
            score = other
    return best
