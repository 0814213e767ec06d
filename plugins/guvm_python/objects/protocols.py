"""Special methods, for native functions that need an answer at once. The run cannot pause inside these."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from types import NoneType
from typing import Any

from guvm import LimitError
from guvm.plugin import Bound, Builtin, Function, Handle

from .costs import ITEMS
from .mappings import DICTS, Deque
from .model import METHOD, MISSING, TYPES, Classed, Type, type_name, type_of
from .types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)

#: The values that CPython can test for truth in constant time.
PLAIN_TRUTH = frozenset(
    {NoneType, bool, int, float, str, bytes, list, tuple, set, frozenset, range, Deque, *DICTS}
)

#: A class sets one of these to `None` to say that it has no such method. Any other is called all the same.
_REFUSABLE = frozenset({"__hash__", "__iter__", "__reversed__", "__contains__"})
MAX_SLICES = 32

_PLAIN_ITERABLES = frozenset({list, tuple, str, bytes, dict, set, frozenset})


THEN = _SCRIPTS["then"]


def special(kind: Type, name: str) -> Any:
    """A type's special method as a callable that takes the instance first, or `None`."""
    found = kind.lookup.get(name)
    if type(found) is Function or (type(found) is Builtin and found.tag is METHOD):
        return found
    if found is None and (name not in kind.lookup or name in _REFUSABLE):
        return None
    return Bound(_SCRIPTS["call_special"], found)


def is_native(method: Any) -> bool:
    """Whether `method.function(handle, ...)` can be called in its place. That may give a tail call."""
    return type(method) is Builtin and method.tag is METHOD and not method.source


def bare_method(kind: type, name: str) -> Any:
    """A built-in type's native special method, with no wrapper; `None` for any other Python type or method.

    It is for a native function to call, since that has a wrapper to convert what the method raises.
    """
    method: Any = TYPES[kind].lookup.get(name) if kind in TYPES else None
    return method.function.bare if is_native(method) else None


class BareMethods(dict[type, Any]):
    """`bare_method` for one name, by Python type."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __missing__(self, kind: type) -> Any:
        method = bare_method(kind, self.name)
        if kind in TYPES or issubclass(kind, Classed):  # The host's types must not be kept alive.
            self[kind] = method
        return method


def call_special(handle: Handle, value: Any, name: str, *arguments: Any) -> Any:
    """The result of a special method, or `MISSING` if the value has none."""
    method = special(type_of(value), name)
    return MISSING if method is None else handle.call(method, value, *arguments)


def perform(handle: Handle, name: str, *arguments: Any) -> Any:
    """Call a hidden function of the built-ins, such as `add`, `lt`, `get_item` or `get_attribute`."""
    return handle.call(handle.builtin(f"python.{name}"), *arguments)


def truth(handle: Handle, value: Any) -> bool:
    return bool(value) if type(value) in PLAIN_TRUTH else perform(handle, "truth", value) is True


def index_of(handle: Handle, value: Any) -> int:
    """An exact `int`, as `operator.index` gives."""
    if isinstance(value, int):
        return value if type(value) is int else int.__int__(value)
    result = call_special(handle, value, "__index__")
    if result is MISSING:
        raise TypeError(f"{type_name(value)!r} object cannot be interpreted as an integer")
    if not isinstance(result, int):
        raise TypeError(f"__index__ returned non-int (type {type_name(result)})")
    return int.__int__(result)


def has_index(value: Any) -> bool:
    return isinstance(value, int) or "__index__" in type_of(value).lookup


def new_slice(start: Any, stop: Any, step: Any) -> slice:
    """CPython frees a slice inside a slice by recursion, which could overflow the C stack."""
    if type(start) is slice or type(stop) is slice or type(step) is slice:
        bounds = [start, stop, step]
        for bound in bounds:
            if type(bound) is slice:
                bounds += bound.start, bound.stop, bound.step
                if len(bounds) > 3 * MAX_SLICES:
                    raise LimitError(
                        f"slices are nested too deeply: the limit is {MAX_SLICES} in one", "depth"
                    )
    return slice(start, stop, step)


def iterate(handle: Handle, iterable: Any) -> Iterator[Any]:
    """The items of any iterable, at a unit of fuel for every few. The caller reserves what it keeps."""
    if type(iterable) in _PLAIN_ITERABLES:
        handle.charge(0)  # A table that was once large is slow to go through, however few keys it has.
        return iter(iterable) if len(iterable) < 8 else _charged(handle, iter(iterable))
    iterator = perform(handle, "iterate", iterable)
    if handle.domain(iterator) is not None:
        return _charged(handle, iter(iterator))
    return _resumed(handle, iterator)


def _charged(handle: Handle, iterator: Iterator[Any]) -> Iterator[Any]:
    for item in iterator:
        handle.charge(1)
        yield item
        yield from islice(iterator, 7)


def _resumed(handle: Handle, generator: Any) -> Iterator[Any]:
    step = handle.builtin("python.step")
    while (item := handle.call(step, generator, MISSING)) is not MISSING:
        yield item


def items_of(handle: Handle, iterable: Any) -> list[Any]:
    """A new list of an iterable's items."""
    if type(iterable) is list or type(iterable) is tuple:
        handle.reserve(8 * len(iterable))
        handle.charge(len(iterable) // ITEMS)
        return list(iterable)
    items: list[Any] = []
    iterator = iterate(handle, iterable)
    while True:
        before = len(items)
        items += islice(iterator, 4096)
        if len(items) - before < 4096:
            return items
        # The memory walk cannot see this list, so ask for all of it, with new items, as it doubles.
        if not len(items) & (len(items) - 1) or not len(items) % (1 << 17):
            handle.reserve(48 * len(items))
