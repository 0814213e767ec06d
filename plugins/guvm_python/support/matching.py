"""Taking a subject apart for a pattern. Each function gives a list of the parts, or `None` on a mismatch."""

from __future__ import annotations

from typing import Any

from guvm.plugin import FastPath, Handle

from ..objects import types
from ..objects.costs import FREE
from ..objects.model import as_type, type_of
from ..objects.types import BUILTINS
from ..values.buffers import BYTEARRAY
from ..values.memory_views import MEMORYVIEW

BUILTINS.scripts(__name__)

#: A class pattern of one of these matches its one positional pattern against the subject itself.
_SELF_MATCHING = (
    *(types.INT, types.FLOAT, types.STR, types.BYTES, types.LIST, types.TUPLE, types.DICT, types.SET),
    *(types.FROZENSET, BYTEARRAY),
)

for _kind in (types.LIST, types.TUPLE, types.RANGE, MEMORYVIEW):
    _kind.define("<pattern>", "sequence")
types.DICT.define("<pattern>", "mapping")


_FITS_PATTERN_PATHS = [
    FastPath((kind, str), f"b == {sort!r}", bool)
    for kind, sort in ((tuple, "sequence"), (list, "sequence"), (dict, "mapping"))
]


@BUILTINS.hidden(FREE, calls=False, fast=_FITS_PATTERN_PATHS)
def fits_pattern(handle: Handle, subject: Any, sort: str) -> bool:
    found = type_of(subject).lookup.get("<pattern>")
    return type(found) is str and found == sort


@BUILTINS.hidden(FREE, calls=False)
def matches_itself(handle: Handle, cls: Any) -> bool:
    kind = as_type(cls)
    if kind is None:
        raise TypeError("called match pattern must be a type")
    return "__match_args__" not in kind.lookup and any(base in kind.mro for base in _SELF_MATCHING)
