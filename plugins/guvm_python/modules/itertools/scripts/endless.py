"""The script code of `endless.py`."""

from __hidden__ import _own


def count(start=0, step=1):
    def count(number, step):
        while True:
            yield number
            number = number + step

    if (small := _own.small_count(start, step)) is not None:
        return small
    _own.require_number(start)
    _own.require_number(step)
    return count(start, step)


def repeat(object, times=...):
    return _own.new_repeat(object, times)
