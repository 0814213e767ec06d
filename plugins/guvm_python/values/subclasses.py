"""The built-in value types that scripts can inherit from."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from ..objects.costs import FREE
from ..objects.model import as_type
from ..objects.types import BOOL, BYTES, DICT, FLOAT, FROZENSET, INT, LIST, SET, STR, TUPLE
from .buffers import BYTEARRAY
from .complexes import COMPLEX

for _kind in (INT, FLOAT, COMPLEX, STR, BYTES, TUPLE, FROZENSET):
    _kind.allow_subclasses()
for _kind in (LIST, DICT, SET):
    _kind.allow_subclasses(blank=_kind.python_types[0])
BYTEARRAY.allow_subclasses(blank=bytearray, recast=lambda kind, value: kind(value))


@BOOL.static_method(FREE)
def __new__(handle: Handle, cls: Any, value: Any = False, /) -> Any:
    if as_type(cls) is not BOOL:
        raise TypeError("bool.__new__(X): X is not a subtype of bool")
    return handle.tail_call(cls, value)
