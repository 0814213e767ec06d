"""`copy`.

A deep copy is a walk with a stack of its own, which is made of a script's lists. It stops at each value that
has a `__deepcopy__`, and script source calls that, so a run can pause and be saved in the middle of a copy.
"""

from __future__ import annotations

from operator import is_
from typing import Any

from guvm.plugin import Bound, Exports, Function, Handle

from ..objects.attributes import LEFT_OUT_NAMES
from ..objects.costs import METERED, pay_items
from ..objects.errors import left_out
from ..objects.fields import all_fields
from ..objects.light import SCALARS
from ..objects.mappings import DICTS, DefaultDict, Deque
from ..objects.model import MISSING, Class, ExceptionValue, Instance, type_name, type_of
from ..objects.natives import Table
from ..objects.protocols import new_slice, special
from ..objects.types import COROUTINE, FROZENSET, GENERATOR, ITERATOR, MODULE
from ..values.collecting import ITEMS_VIEW, KEYS, VALUES
from ..values.dicts import merge, store_all
from ..values.sets import add_all

TABLE = Table("copy")
TABLE.members["error"] = TABLE.exception("Error", Exception).value
LEFT_OUT_NAMES["copy"] = frozenset({"replace", "dispatch_table"})

#: CPython copies an instance through these, if its class has any.
_PICKLING = frozenset({"__reduce__", "__reduce_ex__", "__getstate__", "__setstate__"})


class Identity:
    """A key of the memo. An address would mean nothing after a restore."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value) >> 4

    def __eq__(self, other: object) -> bool:
        return type(other) is Identity and other.value is self.value


TABLE.type("identity", Identity, visible=False).describe(
    needs=lambda self: (self.value,), encode=lambda _: None, decode=lambda _, value: Identity(value)
)


def _is_own(kind: Any, name: str) -> bool:
    return any(name in base.attributes for base in kind.mro if type(base) is Class)


def _empty(value: Any) -> Any:
    """Another of its kind with nothing in it, if it can change; or else `None`."""
    kind = type(value)
    if kind is list or kind is set or kind in DICTS:
        made: Any = kind()
        if kind is DefaultDict:
            made.factory, made.make = value.factory, value.make
        return made
    if kind is Deque:
        return Deque(maxlen=value.maxlen)
    if kind is Instance or kind is ExceptionValue:
        for name in sorted(name for name in _PICKLING if _is_own(value.cls, name)):
            raise TypeError(f"cannot copy {type_name(value)!r} object: {left_out(name)}")
        return kind(value.cls, {} if kind is Instance else ())
    if type_of(value) in (GENERATOR, COROUTINE, MODULE) or kind in (KEYS, VALUES, ITEMS_VIEW):
        raise TypeError(f"cannot pickle {type_name(value)!r} object")
    if ITERATOR in type_of(value).mro:
        raise TypeError(f"cannot copy {type_name(value)!r} object: {left_out('copies of iterators')}")
    return None


def _parts(handle: Handle, value: Any) -> list[Any] | None:
    """The values in it. `None` for one that stands for its own copy."""
    if isinstance(value, (list, tuple, set, frozenset, Deque)):
        pay_items(handle, len(value))
        return list(value)
    if type(value) in DICTS or isinstance(value, Instance):
        table = all_fields(value) if isinstance(value, Instance) else value
        pay_items(handle, 2 * len(table))
        return [*table, *table.values(), *([value.args] if type(value) is ExceptionValue else ())]
    if type(value) is slice:
        return [value.start, value.stop, value.step]
    return [value.receiver] if type(value) is Bound and type(value.function) is Function else None


def _fill(handle: Handle, made: Any, parts: list[Any]) -> Any:
    pay_items(handle, len(parts))
    half = len(parts) >> 1
    if type(made) is list or type(made) is Deque:
        made.extend(parts)
    elif type(made) is set:
        add_all(handle, made, parts)
    elif type(made) in DICTS:
        store_all(handle, made, parts[:half], parts[half:])
    elif isinstance(made, Instance) and {*map(type, parts[:half])} <= {str}:
        made.fields.update(zip(parts[:half], parts[half:], strict=False))
        if type(made) is ExceptionValue and type(parts[-1]) is tuple:
            made.args = parts[-1]
    return made


def _rebuild(handle: Handle, value: Any, parts: list[Any]) -> Any:
    """For a value that cannot change."""
    pay_items(handle, len(parts))
    if type(value) is tuple:
        return value if all(map(is_, value, parts)) else tuple(parts)
    if type(value) is frozenset:
        return handle.call(FROZENSET.value, parts)
    if type(value) is slice:
        return new_slice(*parts)
    if type(value) is Bound:
        return Bound(value.function, *parts)
    made = handle.call(handle.builtin("python.get_attribute"), value, "_make")
    return handle.call(made, parts)


@TABLE.function(METERED)
def copy(handle: Handle, /, x: Any) -> Any:
    if method := special(type_of(x), "__copy__"):
        return handle.tail_call(method, x)
    if type(x) is dict:
        return merge(handle, {}, x)
    if type(x) is set:
        return add_all(handle, set(), x)
    made = _empty(x)
    return x if made is None else _fill(handle, made, _parts(handle, x) or [])


@TABLE.hidden(METERED)
def remember(handle: Handle, memo: Any, value: Any, made: Any) -> Any:
    dict.__setitem__(memo, Identity(value), made)
    return made


def _top(stack: Any) -> list[Any]:
    entry = stack[-1] if type(stack) is list else None
    if type(entry) is not list or type(entry[2]) is not list or type(entry[3]) is not int or entry[3] < 0:
        raise TypeError("expected a copy in progress")
    return entry


@TABLE.hidden(METERED)
def advance(handle: Handle, stack: Any, memo: Any) -> bool:
    """Copy until a value has a `__deepcopy__`; or to the end, and then give False.

    Each entry of the stack has a value, its empty copy or `None`, its parts, and how many of those have been
    replaced by their copies.
    """
    if not isinstance(memo, dict):
        raise TypeError(f"the memo must be a dict, not {type_name(memo)!r}")
    while True:
        entry = _top(stack)
        value, made, parts, done = entry
        handle.charge(2)
        for index in range(done, min(done + 64, len(parts))):
            part = parts[index]
            if type(part) in SCALARS:
                continue
            handle.charge(1)
            if (known := memo.get(key := Identity(part), MISSING)) is not MISSING:
                parts[index] = known
                continue
            entry[3] = index
            if "__deepcopy__" in type_of(part).lookup:
                return True
            empty = _empty(part)
            if (inner := _parts(handle, part)) is not None:
                if empty is not None:
                    memo[key] = empty
                stack.append([part, empty, inner, 0])
                break
        else:
            entry[3] = done + 64
            if done + 64 < len(parts):
                continue
            if len(stack) == 1:
                return False
            if made is not None:
                _fill(handle, made, parts)
            elif (made := memo.get(key := Identity(value), MISSING)) is MISSING:  # or it is inside itself
                made = memo[key] = _rebuild(handle, value, parts)
            stack.pop()
            outer = _top(stack)
            outer[2][outer[3]] = made
            outer[3] += 1


TABLE.script(
    """
def deepcopy(x, memo=None):
    if memo is None:
        memo = {}
    stack = [[None, None, [x], 0]]
    while _copy.advance(stack, memo):
        entry = stack[-1]
        _, _, parts, index = entry
        value = parts[index]
        parts[index] = _copy.remember(memo, value, value.__deepcopy__(memo))
        entry[3] = index + 1
    return stack[0][2][0]
""",
    visible=True,
)


def exports() -> Exports:
    return TABLE.exports()
