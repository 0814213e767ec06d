"""The script code of `awaiting.py`."""

from __hidden__ import (
    _await_host,
    _awaited,
    _delegate,
    _is_iterator,
    _pass_thrown,
    _pass_turn,
    _raw,
    _special,
    _take_result,
    _type_name,
)


def open_awaitable(method, awaitable):
    iterator = method(awaitable)
    if _type_name(iterator) == "coroutine":
        raise TypeError("__await__() returned a coroutine")
    if not _is_iterator(iterator):
        raise TypeError(f"__await__() returned non-iterator of type {_type_name(iterator)!r}")
    return _delegate(iterator)


# This is the bottom of each task: a top-level `await`, `asyncio.run`, or an argument of `asyncio.gather`.
def run_awaitable(awaitable, owner=None):
    iterator = _awaited(awaitable)
    for item in _raw(iterator):
        try:
            if item is None:
                _pass_turn()
            elif hasattr(item, "_block"):
                item._block(owner)
            else:
                raise RuntimeError(f"Task got bad yield: {item!r}")
        except BaseException as error:
            _pass_thrown(iterator, error)
    return _take_result(iterator)


async def host_coroutine(function, /, *arguments, **keywords):
    return _await_host(function, *arguments, **keywords)


def async_iterate(iterable):
    method = _special(iterable, "__aiter__")
    if method is None:
        raise TypeError(f"'async for' requires an object with __aiter__ method, got {_type_name(iterable)}")
    iterator = method()
    if _special(iterator, "__anext__") is None:
        problem = f"that does not implement __anext__: {_type_name(iterator)}"
        raise TypeError(f"'async for' received an object from __aiter__ {problem}")
    return iterator


async def ready(value):
    return value
