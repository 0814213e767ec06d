"""Building lists, tuples and dicts, and calls with `*` and `**`."""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import Bound, Builtin, FastPath, Function, Handle, TailCall

from ..objects import fast
from ..objects.costs import FREE, ITEMS, METERED, pay_items
from ..objects.light import are_new_names
from ..objects.model import Classed, as_type, type_name, type_of
from ..objects.protocols import items_of, perform
from ..objects.types import BUILTINS
from ..values.keys import store

_SCRIPTS = BUILTINS.scripts(__name__)


def _display(kind: type) -> list[FastPath]:
    """A list or a tuple of a few operands."""
    opening, closing = "[]" if kind is list else "()"
    items = ["".join(f"{name}, " for name in "abcdefghijkl"[:count]) for count in range(13)]
    return [FastPath((object,) * count, opening + text + closing, kind) for count, text in enumerate(items)]


_MAKE_DICT_PATHS = [
    FastPath(
        (kind, object) * (len(names) // 2),
        "{" + ", ".join(f"{key}: {value}" for key, value in zip(names[::2], names[1::2], strict=True)) + "}",
        dict,
        guard=" and ".join(guard.format(key) for key in names[::2]),
    )
    for kind, guard, counts in ((str, fast.SHORT, range(0, 17, 2)), (int, fast.SMALL_KEY, range(2, 9, 2)))
    for names in ("abcdefghijklmnop"[:count] for count in counts)
]
_SPREAD_INTO_PATHS = [
    FastPath((list, kind), "None", NoneType, guard=f"len(b) < {ITEMS}", effect="a.extend(b)")
    for kind in (tuple, list)
]
_MERGE_KEYWORDS_PATHS = [
    FastPath((dict, dict, object), "None", NoneType, guard="not b"),
    FastPath(
        (dict, dict, object),
        "None",
        NoneType,
        guard="len(b) < 4 and b.__sizeof__() < 2048 and are_new_names(b, a)",
        effect="a.update(b)",
        names={"are_new_names": are_new_names},
    ),
]
_SPREAD_CALL_PATHS = [
    fast.forward(
        (object, list, dict),
        "a",
        ", ".join(f"b[{at}]" for at in range(count)),
        f"len(b) == {count} and not c",
    )
    for count in range(5)
]


@BUILTINS.hidden(FREE, calls=False, fast=_display(list))
def make_list(handle: Handle, /, *items: Any) -> list[Any]:
    pay_items(handle, len(items))
    return list(items)


@BUILTINS.hidden(FREE, calls=False, fast=_display(tuple))
def make_tuple(handle: Handle, /, *items: Any) -> tuple[Any, ...]:
    pay_items(handle, len(items))
    return items


@BUILTINS.hidden(METERED, fast=_MAKE_DICT_PATHS)
def make_dict(handle: Handle, /, *keys_and_values: Any) -> dict[Any, Any]:
    made: dict[Any, Any] = {}
    for index in range(0, len(keys_and_values), 2):
        store(handle, made, *keys_and_values[index : index + 2])
    return made


@BUILTINS.hidden(FREE, calls=False, fast=fast.APPEND)
def append(handle: Handle, items: Any, /, *more: Any) -> None:
    pay_items(handle, len(more))
    list.extend(items, more)


@BUILTINS.hidden(METERED, consumes=1, fast=_SPREAD_INTO_PATHS)
def spread_into(handle: Handle, items: Any, iterable: Any) -> None:
    lookup = type_of(iterable).lookup
    if "__iter__" not in lookup and not (isinstance(iterable, Classed) and "__getitem__" in lookup):
        raise TypeError(f"Value after * must be an iterable, not {type_name(iterable)}")
    more = items_of(handle, iterable)
    handle.reserve(8 * len(more))
    list.extend(items, more)


@BUILTINS.hidden(METERED)
def merge_mapping(handle: Handle, target: Any, mapping: Any) -> Any:
    if isinstance(mapping, dict):
        return handle.tail_call(handle.builtin("python.dict.update"), target, mapping)
    if "keys" not in type_of(mapping).lookup:
        raise TypeError(f"{type_name(mapping)!r} object is not a mapping")
    return handle.tail_call(_SCRIPTS["merge_keys"], target, mapping)


def _title(callee: Any) -> str:
    callee = callee.function if type(callee) is Bound else callee
    if type(callee) is Function:
        return f"{callee.module or '__main__'}.{callee.qualified_name}()"
    if kind := as_type(callee):
        return f"{kind.title}()"
    return f"{callee.name}()" if type(callee) is Builtin else f"{type_name(callee)} object"


@BUILTINS.hidden(METERED, fast=_MERGE_KEYWORDS_PATHS)
def merge_keywords(handle: Handle, keywords: Any, mapping: Any, callee: Any) -> None:
    if not isinstance(mapping, dict):
        if "keys" not in type_of(mapping).lookup:
            raise TypeError(f"{_title(callee)} argument after ** must be a mapping, not {type_name(mapping)}")
        perform(handle, "merge_keys", copy := dict[Any, Any](), mapping)
        mapping = copy
    handle.reserve(100 * len(mapping))
    for count, (name, value) in enumerate(mapping.items(), 1):
        if not isinstance(name, str):
            raise TypeError("keywords must be strings")
        if not count & 3 or len(name) > 512:
            handle.charge(1 + len(name) // 512)
        if dict.__contains__(keywords, name := str.__str__(name)):
            raise TypeError(f"{_title(callee)} got multiple values for keyword argument {name[:200]!r}")
        keywords[name] = value


@BUILTINS.hidden(METERED, fast=_SPREAD_CALL_PATHS)
def spread_call(handle: Handle, callee: Any, arguments: Any, keywords: Any) -> Any:
    if type(arguments) is not list or type(keywords) is not dict:
        raise TypeError("expected a call's arguments")
    # They are copied several times on their way to the callee.
    pay_items(handle, 4 * len(arguments) + 64 * (len(keywords) & ~7))
    if {*map(type, keywords)} - {str}:
        raise TypeError("keywords must be strings")
    return TailCall(callee, [*arguments, *keywords.values()], (*keywords,))
