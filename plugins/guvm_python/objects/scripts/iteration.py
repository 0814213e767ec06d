"""The script code of `iteration.py`."""

from __hidden__ import (
    _can_advance,
    _get_iterator,
    _is_iterator,
    _raw,
    _reraise,
    _take_result,
    _throw_into,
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
            break
    return _unpack(items, count)


def close_generator(generator):
    try:
        _throw_into(generator, GeneratorExit())
        for item in _raw(generator):
            break
        else:
            _take_result(generator)
            return None
    except GeneratorExit:
        return None
    raise RuntimeError("generator ignored GeneratorExit")


def delegate_to(iterable):
    source = _get_iterator(iterable)
    if _can_advance(source):
        return source

    def generator():
        method, arguments = next, (source,)
        while True:
            try:
                item = method(*arguments)
            except StopIteration as stop:
                return stop.value
            try:
                sent = yield item
            except GeneratorExit:
                if hasattr(source, "close"):
                    source.close()
                raise
            except BaseException as error:
                if not hasattr(source, "throw"):
                    raise
                method, arguments = source.throw, (error,)
            else:
                method, arguments = (next, (source,)) if sent is None else (source.send, (sent,))

    return generator()


def close_and_raise(generator, exception):
    generator.close()
    _reraise(exception)
