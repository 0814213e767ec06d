"""The script code of `ranges.py`."""

from __hidden__ import _named


@_named("longrange_iterator")
def iterate_long_range(start, count, step):
    while count:
        yield start
        start += step
        count -= 1


def search_range(numbers, item, question):
    count = index = 0
    for number in numbers:
        if number == item:
            if question != "count":
                return index if question == "index" else True
            count += 1
        index += 1
    if question == "index":
        raise ValueError("sequence.index(x): x not in sequence")
    return count if question == "count" else False
