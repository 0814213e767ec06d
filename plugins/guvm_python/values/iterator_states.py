"""How far an iterator has come: `__length_hint__`, `__reduce__` and `__setstate__`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from operator import length_hint
from typing import Any

from guvm.plugin import Handle

from ..objects.costs import FREE, METERED, pay_items
from ..objects.errors import left_out
from ..objects.model import METHOD, NAMED_TYPES, type_name
from ..objects.natives import DeclaredType
from ..objects.protocols import index_of
from ..objects.types import BUILTINS
from .iterators import REVERSED, Cursor, Resumed, remaining

_OF_SEQUENCES = "list_iterator list_reverseiterator tuple_iterator str_iterator bytes_iterator"
_OF_SEQUENCES += " bytearray_iterator range_iterator reversed"
_OF_TABLES = "dict_keyiterator dict_valueiterator dict_itemiterator set_iterator"


def _length_hint(self: Any) -> Any:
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


def declare_reduce(kind: DeclaredType, reduce: Callable[[Handle, Any], Any]) -> None:
    """A value of the type may also be a generator of script code, whose state cannot be read."""

    def checked(handle: Handle, self: Any, /) -> Any:
        if type(self) not in kind.python_types:
            raise TypeError(
                f"cannot pickle {type_name(self)!r} object: {left_out('copies of this iterator')}"
            )
        return reduce(handle, self)

    _define(kind, "__reduce__", checked)


def _define(kind: DeclaredType, name: str, function: Any) -> None:
    kind.define(name, BUILTINS.declare(f"{kind.name}.{name}", function, METERED, calls=False, tag=METHOD))


def _declare(kind: Any, reduce: Any) -> None:
    def hint(handle: Handle, self: Any, /) -> Any:
        return _length_hint(self) if type(self) in kind.python_types else NotImplemented

    _define(kind, "__length_hint__", hint)
    declare_reduce(kind, reduce)
    if reduce is _reduce_sequence:
        kind.method(FREE, "__setstate__", calls=False)(_set_position)


for _name in _OF_SEQUENCES.split():
    _declare(NAMED_TYPES[_name], _reduce_sequence)
for _name in _OF_TABLES.split():
    _declare(NAMED_TYPES[_name], _reduce_table)
