"""The script code of `objects.py`."""

from __hidden__ import _caller_locals, _special, _type_name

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


def dir(*values):
    if len(values) != 1:
        if values:
            raise TypeError(f"dir expected at most 1 argument, got {len(values)}")
        return sorted(_caller_locals().keys())
    method = _special(values[0], "__dir__")
    if method is None:
        raise TypeError("object does not provide __dir__")
    return sorted(method())


def vars(*values):
    if len(values) != 1:
        if values:
            raise TypeError(f"vars expected at most 1 argument, got {len(values)}")
        return _caller_locals()
    try:
        return values[0].__dict__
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
