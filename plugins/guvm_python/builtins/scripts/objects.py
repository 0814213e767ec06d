"""The script code of `objects.py`."""

from __hidden__ import _special, _type_name

__all__ = ["aiter", "anext", "dir", "vars"]


def attempt_or(default, attempt, *arguments):
    try:
        return attempt(*arguments)
    except AttributeError:
        return default


def succeeds(attempt, *arguments):
    try:
        attempt(*arguments)
    except AttributeError:
        return False
    return True


def dir(value, /):
    method = _special(value, "__dir__")
    if method is None:
        raise TypeError("object does not provide __dir__")
    return sorted(method())


def vars(value, /):
    try:
        return value.__dict__
    except AttributeError:
        pass
    raise TypeError("vars() argument must have __dict__ attribute")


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
