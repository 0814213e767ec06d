"""Getting an iterator that `Next` can advance, and unpacking."""

from __future__ import annotations

import sys
from itertools import islice
from typing import Any

from guvm.plugin import Coroutine, FastPath, Handle

from . import fast
from .attributes import LEFT_OUT_NAMES
from .costs import FREE, METERED
from .model import NAMED_TYPES, Classed, Instance, as_type, type_name, type_of
from .natives import runs_script
from .protocols import is_native, items_of, iterate, special
from .types import BUILTINS, FOREIGN, ITERATOR, LIST, TUPLE

_SCRIPTS = BUILTINS.scripts(__name__)


def can_advance(handle: Handle, value: Any) -> bool:
    """Whether `Next` can step through it as it is."""
    if type(value) is Coroutine:
        return value.kind not in ("coroutine", "async_generator")
    domain = handle.domain(value)
    return domain is not None and domain.iterator is True


STEP = _SCRIPTS["step"]

RESUME = _SCRIPTS["resume"]

_GENERATOR = FastPath((Coroutine,), "True", bool, guard='a.kind == "generator"')
_ITERATORS = [_GENERATOR, *(FastPath((type(iter(kind())),), "True", bool) for kind in (list, tuple))]
BUILTINS.hidden(FREE, calls=False, fast=[*_ITERATORS, FastPath((Instance,), "False", bool)])(can_advance)
BUILTINS.hidden(FREE, "is_iterator", calls=False, fast=_ITERATORS)(
    lambda handle, value: "__next__" in type_of(value).lookup
)
BUILTINS.hidden(FREE, "type_name", calls=False)(lambda handle, value: type_name(value))


@BUILTINS.hidden(METERED, fast=[fast.special("__iter__", 1, "script", script=_SCRIPTS["open_iterator"])])
def get_iterator(handle: Handle, iterable: Any) -> Any:
    """What `iter` gives."""
    kind = type_of(iterable)
    method = special(kind, "__iter__")
    if is_native(method) and kind.handle is None:
        return method.function(handle, iterable)
    if method is not None:
        return handle.tail_call(_SCRIPTS["open_iterator"], method, iterable)
    if "__iter__" not in kind.lookup and isinstance(iterable, Classed) and "__getitem__" in kind.lookup:
        return handle.tail_call(_SCRIPTS["iterate_by_index"], iterable)
    raise TypeError(f"{type_name(iterable)!r} object is not iterable")


def _is_plain_tuple(value: Any) -> bool:
    """Whether it is a tuple, or a named tuple that iterates as one."""
    return isinstance(value, tuple) and type_of(value).lookup["__iter__"] is TUPLE.lookup["__iter__"]


def _is_plain_list(value: Any) -> bool:
    return isinstance(value, list) and type_of(value).lookup["__iter__"] is LIST.lookup["__iter__"]


_OF_CLASSES = [
    fast.forward((Instance,), "script", "a", script=_SCRIPTS["adapt_iterator"]),
    *(
        FastPath((object,), "iter(a)", guard="test(a)", names={"test": test})
        for test in (_is_plain_tuple, _is_plain_list)
    ),
]


_UNPACK_PATHS = [FastPath((kind, int), "a", kind, guard="len(a) == b") for kind in (tuple, list)]
_ITEM_PATHS = [FastPath((kind, int), "a[b]", partial=True) for kind in (tuple, list)]
_OWN_ITERATOR = (
    'a.kind in named and named[a.kind].lookup.get("__iter__") is named["iterator"].lookup["__iter__"]'
)
ITERATE = [
    *(FastPath((kind,), "iter(a)", type(iter(kind()))) for kind in (list, tuple)),
    fast.over_range("iter"),
    FastPath((str,), "iter(a)"),
    FastPath((Coroutine,), "a", Coroutine, guard='a.kind == "generator"'),
    FastPath((Coroutine,), "a", Coroutine, guard=_OWN_ITERATOR, names={"named": NAMED_TYPES}),
    FastPath((bytes,), "iter(a)", type(iter(b""))),
]


@BUILTINS.hidden(METERED, "iterate", fast=[*ITERATE, *_OF_CLASSES], operator="iter")
def _iterate(handle: Handle, iterable: Any) -> Any:
    """What a loop steps through. A built-in type's `__iter__` must give something that `Next` can advance."""
    if _is_plain_tuple(iterable) or _is_plain_list(iterable):
        return iter(iterable)
    if isinstance(iterable, Classed) or as_type(iterable) or type_of(iterable).solid is FOREIGN:
        return handle.tail_call(_SCRIPTS["adapt_iterator"], iterable)
    return get_iterator.function(handle, iterable)


LEFT_OUT_NAMES["generator"] = frozenset({"gi_code", "gi_frame", "gi_suspended", "gi_yieldfrom"})
LEFT_OUT_NAMES["iterator"] = frozenset({"__copy__", "__length_hint__", "__setstate__"})


@ITERATOR.method(FREE, calls=False)
def __iter__(handle: Handle, self: Any, /) -> Any:
    return _checked(handle, self)


@ITERATOR.method(
    FREE, fast=[fast.forward((Coroutine,), "resume", "a", 'a.kind == "generator"', resume=RESUME)]
)
def __next__(handle: Handle, self: Any, /) -> Any:
    if type(_checked(handle, self)) is Coroutine:
        return handle.tail_call(RESUME, self)
    return next(iter(self))


def _checked(handle: Handle, iterator: Any) -> Any:
    if not can_advance(handle, iterator):
        raise TypeError(f"{type_name(iterator)!r} object is not an iterator")
    return iterator


# Unpacking


def _require_iterable(value: Any) -> None:
    lookup = type_of(value).lookup
    if "__iter__" not in lookup and not (isinstance(value, Classed) and "__getitem__" in lookup):
        raise TypeError(f"cannot unpack non-iterable {type_name(value)} object")


_UNPACK_NAMED = FastPath(
    (object, int),
    "a[:]",
    tuple,
    guard="is_plain(a) and len(a) == b < 64",
    names={"is_plain": _is_plain_tuple},
)


@BUILTINS.hidden(METERED, fast=[*_UNPACK_PATHS, _UNPACK_NAMED])
def unpack(handle: Handle, iterable: Any, count: int) -> Any:
    """A list or a tuple of exactly `count` items."""
    if _is_plain_tuple(iterable) and len(iterable) == count < 64:
        return tuple(iterable)
    if runs_script(iterable):
        _require_iterable(iterable)
        return handle.tail_call(_SCRIPTS["take_to_unpack"], iterable, count)
    items = iterable
    if type(iterable) is not tuple and type(iterable) is not list:
        _require_iterable(iterable)
        items = list(islice(iterate(handle, iterable), min(count, 1 << 20) + 1))
    if len(items) > count:
        known = sys.version_info >= (3, 14) and type(iterable) in (tuple, list, dict)
        raise ValueError(
            f"too many values to unpack (expected {count}{f', got {len(iterable)}' if known else ''})"
        )
    if len(items) < count:
        raise ValueError(f"not enough values to unpack (expected {count}, got {len(items)})")
    return items


@BUILTINS.hidden(METERED, consumes=0)
def unpack_starred(handle: Handle, iterable: Any, before: int, after: int) -> list[Any]:
    """The items, with all but the first `before` and the last `after` in a list of their own."""
    _require_iterable(iterable)
    items = items_of(handle, iterable)
    if len(items) < before + after:
        raise ValueError(
            f"not enough values to unpack (expected at least {before + after}, got {len(items)})"
        )
    head, tail = items[:before], items[len(items) - after :]
    del items[len(items) - after :], items[:before]
    return [*head, items, *tail]


@BUILTINS.hidden(FREE, calls=False, fast=_ITEM_PATHS)
def item(handle: Handle, items: Any, index: int) -> Any:
    if type(items) not in (list, tuple) or type(index) is not int:
        raise TypeError("expected unpacked items")
    return items[index]
