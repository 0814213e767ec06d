"""The script code of `iteration.py`."""

from __hidden__ import (
    _can_advance,
    _get_iterator,
    _is_iterator,
    _raw,
    _take_result,
    _type_name,
    _unpack,
)


def open_iterator(method, iterable):
    result = method(iterable)
    if not _is_iterator(result):
        raise TypeError(f"iter() returned non-iterator of type {_type_name(result)!r}")
    return result


def iterate_by_index(sequence):
    def iterator():
        index = 0
        while True:
            try:
                item = sequence[index]
            except (IndexError, StopIteration):
                return
            yield item
            index += 1

    return iterator()


def adapt_iterator(iterable):
    source = _get_iterator(iterable)
    if _can_advance(source):
        return source

    def iterator():
        while True:
            try:
                item = next(source)
            except StopIteration:
                return
            yield item

    return iterator()


def drain(function, index, arguments, keywords):
    arguments[index] = [item for item in arguments[index]]
    return function(*arguments, **keywords)


def drain_first(function, iterable):
    return function([item for item in iterable])


def drain_second(function, first, iterable):
    return function(first, [item for item in iterable])


def step(generator, default):
    for item in _raw(generator):
        return item
    return default


# Raises `StopIteration` with the generator's result, which it gives only once.
def resume(generator):
    for item in _raw(generator):
        return item
    result = _take_result(generator)
    if result is None:
        raise StopIteration
    raise StopIteration(result)


def take_to_unpack(iterable, count):
    items = []
    for item in iterable:
        items.append(item)
        if len(items) > count:
            return _unpack(iter(items), count)
    return _unpack(items, count)
