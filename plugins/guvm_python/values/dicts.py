"""Dicts. The dicts of `collections` inherit these methods."""

from __future__ import annotations

from itertools import repeat
from operator import is_
from typing import Any

from guvm.plugin import FastPath, Handle

from ..objects import fast
from ..objects.costs import FREE, METERED, pay_items
from ..objects.light import COMPARED, are_plain_keys
from ..objects.mappings import DICTS
from ..objects.model import MISSING, Classed, Instance, as_type, type_of
from ..objects.protocols import special
from ..objects.script_keys import by_script, has_script_hash
from ..objects.types import BUILTINS, DICT
from .collecting import inherits, list_of, native_iterator, pieces_of
from .comparing import UNEQUAL, Pairs, declare_equality, in_order
from .keys import check_added, check_key, key_pieces, store

_SCRIPTS = BUILTINS.scripts(__name__)
_OVER_SEQUENCES: tuple[type, ...] = (type(iter([])), type(iter(())))

DICT.define("__hash__", None)
DICT.method(FREE, "__len__", calls=False)(lambda handle, self, /: len(self))


def _keyed(operands: tuple[Any, ...], expression: str, **more: Any) -> list[FastPath]:
    return [path for kind in DICTS for path in fast.keyed((kind, ..., *operands), expression, **more)]


# One key


@DICT.method(METERED, fast=fast.keyed((dict, ...), "a[b]", guard="b in a"))
def __getitem__(handle: Handle, self: dict[Any, Any], key: Any, /) -> Any:
    check_key(handle, key)
    value = self.get(key, MISSING)
    if value is MISSING:
        missing = special(type_of(self), "__missing__")
        if missing is None:
            raise KeyError(key)
        return (
            handle.tail_call(missing, self, key)
            if isinstance(self, Classed)
            else missing.function(handle, self, key)
        )
    return value


DICT.method(METERED, "__setitem__")(lambda handle, self, key, value, /: store(handle, self, key, value))


@DICT.method(METERED)
def __delitem__(handle: Handle, self: dict[Any, Any], key: Any, /) -> None:
    check_key(handle, key)
    del self[key]


@DICT.method(METERED, fast=fast.keyed((dict, ...), "b in a", bool))
def __contains__(handle: Handle, self: dict[Any, Any], key: Any, /) -> bool:
    check_key(handle, key)
    return key in self


@DICT.method(METERED, fast=[*_keyed((object,), "a.get(b, c)"), *_keyed((), "a.get(b)")])
def get(handle: Handle, self: dict[Any, Any], key: Any, default: Any = None, /) -> Any:
    if type(key) is Instance and has_script_hash(self, key):
        return by_script(handle, "get", self, key, default)
    check_key(handle, key)
    return self.get(key, default)


_SET_DEFAULT = "a.setdefault(b, c)"


@DICT.method(
    METERED, fast=fast.keyed((dict, ..., object), "a.get(b, c)", effect=_SET_DEFAULT, combined=_SET_DEFAULT)
)
def setdefault(handle: Handle, self: dict[Any, Any], key: Any, default: Any = None, /) -> Any:
    if type(key) is Instance and has_script_hash(self, key):
        return by_script(handle, "setdefault", self, key, default)
    weight, before = check_key(handle, key), len(self)
    value = self.setdefault(key, default)
    if weight and len(self) > before:
        check_added(handle, self, key, weight)
    return value


_POPS = [
    *fast.keyed((dict, ...), "a[b]", effect="del a[b]", combined="a.pop(b)", partial=True),
    *fast.keyed((dict, ..., object), "a.get(b, c)", effect="a.pop(b, c)", combined="a.pop(b, c)"),
]


@DICT.method(METERED, fast=_POPS)
def pop(handle: Handle, self: dict[Any, Any], key: Any, default: Any = MISSING, /) -> Any:
    if self:  # an empty dict does not even hash it
        check_key(handle, key)
    return self.pop(key) if default is MISSING else self.pop(key, default)


@DICT.method(METERED, calls=False)
def popitem(handle: Handle, self: dict[Any, Any], /) -> tuple[Any, Any]:
    return self.popitem()


@DICT.method(METERED, calls=False)
def clear(handle: Handle, self: dict[Any, Any], /) -> None:
    pay_items(handle, len(self), 0)
    self.clear()


# Many keys


def store_all(handle: Handle, table: dict[Any, Any], keys: Any, values: Any) -> None:
    """`keys` is a list, and `values` an iterable that is at least as long."""
    values = iter(values)
    for piece in key_pieces(handle, keys, table):
        table.update(zip(piece, values, strict=False))


def merge(handle: Handle, table: dict[Any, Any], source: dict[Any, Any]) -> dict[Any, Any]:
    if len(source) < COMPARED:
        handle.charge(0)  # a table that was once large is slow to go through
        if are_plain_keys(source):
            table.update(source)
            return table
    values = None
    for piece in key_pieces(handle, source, table):
        if piece is source:
            table.update(source)
        else:
            if values is None:  # no script code has run since the keys were listed
                values = iter(list(source.values()))
            table.update(zip(piece, values, strict=False))
    return table


def _is_plain(source: Any) -> bool:
    """Whether its own entries are what counts. CPython asks for the `keys` of one with its own `__iter__`."""
    return type(source) is dict or (isinstance(source, dict) and inherits(source, "__iter__"))


def update_from(handle: Handle, table: Any, source: Any, keywords: dict[str, Any], result: Any) -> Any:
    """What `update` does. Gives `result`, or a tail call that gives it."""
    if _is_plain(source):
        merge(handle, table, source)
    elif source is not MISSING:
        iterator = (
            None
            if isinstance(source, Classed) or "keys" in type_of(source).lookup
            else native_iterator(handle, source)
        )
        if iterator is None:
            return handle.tail_call(_SCRIPTS["update_each"], table, source, keywords, result)
        done = 0
        for pairs in pieces_of(handle, iterator):
            if {*map(type, pairs)} <= {tuple, list} and {*map(len, pairs)} == {2}:
                store_all(handle, table, [pair[0] for pair in pairs], [pair[1] for pair in pairs])
            else:
                handle.call(_SCRIPTS["update_from_pairs"], table, pairs, done)
            done += len(pairs)
    if keywords:
        merge(handle, table, keywords)
    return result


def _zips_a_row(source: Any) -> bool:
    """Whether it is `zip(keys, values)` over two lists or tuples, with few and plain keys."""
    if not hasattr(type(source), "native") or type(source.native) is not zip or len(source.sources) != 2:
        return False
    first, second = source.sources
    if type(first) not in _OVER_SEQUENCES or type(second) not in _OVER_SEQUENCES:
        return False
    keys = first.__reduce__()[1][0]
    return len(keys) < COMPARED and are_plain_keys(keys)


@DICT.construct(METERED, fast=[FastPath((), "{}", dict)])
def _dict(handle: Handle, source: Any = MISSING, /, **keywords: Any) -> Any:
    if not keywords and _zips_a_row(source):
        return dict(source.native)
    table: dict[Any, Any] = {}
    return update_from(handle, table, source, keywords, table)


@DICT.method(METERED)
def update(handle: Handle, self: dict[Any, Any], source: Any = MISSING, /, **keywords: Any) -> Any:
    return update_from(handle, self, source, keywords, None)


DICT.define("__init__", update)
_COPIES = [
    FastPath(
        (dict,),
        "a.copy()",
        dict,
        guard=f"len(a) < {COMPARED} and a.__sizeof__() < 2048 and plain(a)",
        names={"plain": are_plain_keys},
        allocates=2048,
    )
]
DICT.method(METERED, "copy", fast=_COPIES)(lambda handle, self, /: _dict.function(handle, self))
DICT.method(METERED, "__ior__")(lambda handle, self, other, /: update_from(handle, self, other, {}, self))


def _united(handle: Handle, first: Any, second: Any, /) -> Any:
    if _is_plain(first) and _is_plain(second):
        return merge(handle, merge(handle, {}, first), second)
    if isinstance(first, dict) and isinstance(second, dict):
        return handle.tail_call(_SCRIPTS["united"], first, second)
    return NotImplemented


DICT.method(METERED, "__or__")(_united)
DICT.method(METERED, "__ror__")(lambda handle, self, other, /: _united(handle, other, self))


@DICT.class_method(METERED, consumes=1)
def fromkeys(handle: Handle, cls: Any, iterable: Any, value: Any = None, /) -> Any:
    kind = as_type(cls)
    if kind is None or DICT not in kind.mro:
        raise TypeError("fromkeys() needs a type of dict")
    if kind is not DICT:
        return handle.tail_call(_SCRIPTS["with_keys"], cls, iterable, value)
    table: dict[Any, Any] = {}
    iterator = native_iterator(handle, iterable)
    for keys in [list_of(handle, iterable)] if iterator is None else pieces_of(handle, iterator):
        store_all(handle, table, keys, repeat(value))
    return table


def dict_pairs(handle: Handle, left: dict[Any, Any], right: dict[Any, Any]) -> Pairs:
    if len(left) != len(right):
        yield UNEQUAL
    pay_items(handle, len(left))
    values, done = list(left.values()), 0
    for keys in key_pieces(handle, left):
        theirs = list(map(right.get, keys, repeat(MISSING)))
        if any(map(is_, theirs, repeat(MISSING))):
            yield UNEQUAL
        yield from in_order(handle, values[done : (done := done + len(theirs))], theirs)


declare_equality(DICT, dict, dict_pairs)
