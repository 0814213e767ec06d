"""The Python classes of the containers in `collections`. They are here so that fast paths can name them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any


class Deque(deque[Any]):
    """Freeing deeply nested deques overflows the C stack, but CPython guards against that in a subclass."""

    __slots__ = ()


class Counter(dict[Any, Any]):
    __slots__ = ()


class OrderedDict(dict[Any, Any]):
    __slots__ = ()


class DefaultDict(dict[Any, Any]):
    __slots__ = ("factory", "make")
    factory: Any
    #: Python's own `list`, `int` or the like, if the factory is that type. No call is needed then.
    make: Callable[[], Any] | None

    def __missing__(self, key: Any) -> Any:
        if self.make is None:
            raise KeyError(key)
        self[key] = value = self.make()
        return value


DICTS = (dict, DefaultDict, Counter, OrderedDict)
