"""How far an iterator has come: `__length_hint__`, `__reduce__` and `__setstate__`."""

from __future__ import annotations

import sys
from operator import length_hint
from typing import Any

from guvm.plugin import Handle

from ..objects.costs import FREE, METERED, pay_items
from ..objects.model import NAMED_TYPES
from ..objects.protocols import index_of
from .iterators import REVERSED, Cursor, Resumed, remaining

_OF_SEQUENCES = "list_iterator list_reverseiterator tuple_iterator str_iterator bytes_iterator"
_OF_SEQUENCES += " bytearray_iterator range_iterator reversed"
_OF_TABLES = "dict_keyiterator dict_valueiterator dict_itemiterator set_iterator"


def _length_hint(handle: Handle, self: Any, /) -> Any:
    native: Any = self.native if isinstance(self, Cursor) else self
    if type(native) is Resumed:
        return length_hint(native.items)
    return native.__length_hint__()


def _reduce_sequence(handle: Handle, self: Any, /) -> tuple[Any, ...]:
    maker, *rest = self.__reduce__()
    return REVERSED.value if maker is reversed else handle.builtin("python.iter"), *rest


def _set_position(handle: Handle, self: Any, position: Any, /) -> None:
    if not isinstance(position, int):
        raise TypeError("an integer is required")
    self.__setstate__(max(min(index_of(handle, position), sys.maxsize), -1))


def _reduce_table(handle: Handle, self: Cursor, /) -> tuple[Any, ...]:
    pay_items(handle, len(self.source), 72)
    return handle.builtin("python.iter"), (remaining(self),)


def _declare(kind: Any, reduce: Any) -> None:
    kind.method(FREE, "__length_hint__", calls=False)(_length_hint)
    kind.method(METERED, "__reduce__", calls=False)(reduce)
    if reduce is _reduce_sequence:
        kind.method(FREE, "__setstate__", calls=False)(_set_position)


for _name in _OF_SEQUENCES.split():
    _declare(NAMED_TYPES[_name], _reduce_sequence)
for _name in _OF_TABLES.split():
    _declare(NAMED_TYPES[_name], _reduce_table)
