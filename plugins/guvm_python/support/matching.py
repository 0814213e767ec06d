"""Taking a subject apart for a pattern. Each function gives a list of the parts, or `None` on a mismatch."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from .. import fast
from ..objects import types
from ..objects.costs import FREE
from ..objects.model import as_type, type_of
from ..objects.types import BUILTINS

#: A class pattern of one of these matches its one positional pattern against the subject itself.
_SELF_MATCHING = (
    *(types.INT, types.FLOAT, types.STR, types.BYTES, types.LIST, types.TUPLE, types.DICT, types.SET),
    types.FROZENSET,
)

for _kind in (types.LIST, types.TUPLE, types.RANGE):
    _kind.define("<pattern>", "sequence")
types.DICT.define("<pattern>", "mapping")


@BUILTINS.hidden(FREE, calls=False, fast=fast.FITS_PATTERN)
def fits_pattern(handle: Handle, subject: Any, sort: str) -> bool:
    found = type_of(subject).lookup.get("<pattern>")
    return type(found) is str and found == sort


@BUILTINS.hidden(FREE, calls=False)
def matches_itself(handle: Handle, cls: Any) -> bool:
    kind = as_type(cls)
    if kind is None:
        raise TypeError("called match pattern must be a type")
    return "__match_args__" not in kind.lookup and any(base in kind.mro for base in _SELF_MATCHING)


BUILTINS.script("""
def match_sequence(subject, count, star, wanted):
    if not _fits_pattern(subject, "sequence"):
        return None
    length = len(subject)
    if star is None:
        return _unpack(subject, count) if length == count else None
    if length < count - 1:
        return None
    if wanted:
        return _unpack_starred(subject, star, count - star - 1)
    return [None if index == star else subject[index if index < star else length - count + index]
            for index in range(count)]
""")

BUILTINS.script("""
def match_mapping(subject, keys, wants_rest):
    if not _fits_pattern(subject, "mapping") or len(subject) < len(keys):
        return None
    parts, absent, seen = [], [], set()
    for key in keys:
        if key in seen:
            raise ValueError(f"mapping pattern checks duplicate key ({key!r})")
        seen.add(key)
        part = subject.get(key, absent)
        if part is absent:
            return None
        parts.append(part)
    if wants_rest:
        parts.append({key: subject[key] for key in subject if key not in seen})
    return parts
""")

BUILTINS.script("""
def match_class(subject, cls, count, names):
    itself = _matches_itself(cls)
    if not isinstance(subject, cls):
        return None
    parts = []
    if count:
        positional = ("",) if itself else getattr(cls, "__match_args__", ())
        if not isinstance(positional, tuple):
            raise TypeError(f"{cls.__name__}.__match_args__ must be a tuple (got {_type_name(positional)})")
        most = len(positional)
        if count > most:
            plural = "" if most == 1 else "s"
            raise TypeError(f"{cls.__name__}() accepts {most} positional sub-pattern{plural} ({count} given)")
        if itself:
            parts.append(subject)
        else:
            names = positional[:count] + names
    for name in names:
        if count and names.count(name) > 1:
            raise TypeError(f"{cls.__name__}() got multiple sub-patterns for attribute {name!r}")
        part = getattr(subject, name, parts)
        if part is parts:
            return None
        parts.append(part)
    return parts
""")
