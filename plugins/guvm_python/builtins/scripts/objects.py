"""The script code of `objects.py`."""

from __hidden__ import _get_attribute, _special, _type_name

__all__ = ["aiter", "anext"]


def attribute_or(value, name, default):
    try:
        return _get_attribute(value, name)
    except AttributeError:
        return default


def has_attribute(value, name):
    try:
        _get_attribute(value, name)
    except AttributeError:
        return False
    return True


def discard_result(function, /, *arguments):
    function(*arguments)


def call_until(function, sentinel):
    def callable_iterator():
        while True:
            try:
                item = function()
            except StopIteration:
                return
            if item is sentinel or item == sentinel:
                return
            yield item

    return callable_iterator()


def next_or(method, iterator, default):
    try:
        return method(iterator)
    except StopIteration:
        return default


def aiter(iterable, /):
    method = _special(iterable, "__aiter__")
    if method is None:
        raise TypeError(f"{_type_name(iterable)!r} object is not an async iterable")
    return method()


async def anext(iterator, /, *default):
    method = _special(iterator, "__anext__")
    if method is None:
        raise TypeError(f"{_type_name(iterator)!r} object is not an async iterator")
    try:
        return await method()
    except StopAsyncIteration:
        if not default:
            raise
        return default[0]
