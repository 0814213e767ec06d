"""`count` and `repeat`, which read no other iterator, and so can be CPython's own."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable, Iterator
from operator import length_hint
from typing import Any

from guvm.plugin import Handle

from ...builtins.iterators import held_by
from ...objects.costs import FREE, METERED
from ...objects.errors import left_out
from ...objects.model import METHOD, type_name, type_of
from ...objects.natives import DeclaredType
from ...objects.printing import repr_of
from ...objects.records import require
from ...objects.types import OBJECT
from ...values.sequences import size_of
from .table import TABLE, declare


class Count:
    """Of integers that are small enough to add for free, however long it goes on."""

    __slots__ = ("native", "step")

    def __init__(self, start: int, step: int) -> None:
        if require(start, int).bit_length() > 192 or require(step, int).bit_length() > 64:
            raise ValueError("the numbers of a count are too large")
        self.native, self.step = itertools.count(start, step), step

    def __iter__(self) -> Iterator[int]:
        return self.native

    def arguments(self) -> tuple[Any, ...]:
        start = int(repr(self.native)[len("count(") : -1].partition(",")[0])  # Nothing else tells it.
        return (start,) if self.step == 1 else (start, self.step)


class Repeat:
    __slots__ = ("item", "native")

    def __init__(self, item: Any, times: int | None = None) -> None:
        self.item = item
        self.native = itertools.repeat(item) if times is None else itertools.repeat(item, times)

    def __iter__(self) -> Iterator[Any]:
        return self.native

    def times(self) -> int | None:
        return None if (left := length_hint(self.native, -1)) < 0 else left

    def arguments(self) -> tuple[Any, ...]:
        return (self.item,) if self.times() is None else (self.item, self.times())


COUNT, REPEAT = declare("count", Count), declare("repeat", Repeat)
COUNT.describe(
    iterator=True,
    size=lambda _: 128,
    needs=lambda self: (self.arguments()[0], self.step),
    encode=lambda _: None,
    decode=lambda _, start, step: Count(start, step),
)
REPEAT.describe(
    iterator=True,
    size=lambda _: 128,
    needs=Repeat.arguments,
    encode=lambda _: None,
    decode=lambda _, item, *times: Repeat(item, *(require(each, int) for each in times)),
)


@TABLE.hidden(FREE, calls=False)
def small_count(handle: Handle, start: Any, step: Any) -> Count | None:
    is_small = type(start) is int is type(step) and start.bit_length() <= 128 and step.bit_length() <= 64
    return Count(start, step) if is_small else None


@TABLE.hidden(METERED)
def new_repeat(handle: Handle, item: Any, times: Any) -> Repeat:
    return Repeat(item, None if times is ... else size_of(handle, times))


TABLE.scripts(__name__)


def _method(kind: DeclaredType, name: str, function: Callable[[Handle, Any, Any], Any]) -> None:
    """`function` is also given the `Count` or `Repeat`, or `None` if `self` is a generator or holds one."""

    def apply(handle: Handle, self: Any, /) -> Any:
        held = held_by(self)
        return function(handle, self, held if type(held) in kind.python_types else None)

    kind.define(name, TABLE.declare(f"{kind.name}.{name}", apply, METERED, tag=METHOD))


def _text(handle: Handle, self: Any, held: Any) -> Any:
    if held is None:
        return handle.tail_call(OBJECT.lookup["__repr__"], self)
    return f"{type_name(self)}({', '.join(repr_of(handle, each) for each in held.arguments())})"


def _reduce(handle: Handle, self: Any, held: Any) -> Any:
    if held is None:
        raise TypeError(f"cannot pickle {type_name(self)!r} object: {left_out('copies of this iterator')}")
    return type_of(self).value, held.arguments()


def _length_hint(handle: Handle, self: Any, held: Any) -> int:
    return int((held or Repeat(None)).native.__length_hint__())


_method(REPEAT, "__length_hint__", _length_hint)
for _kind in (COUNT, REPEAT):
    _method(_kind, "__repr__", _text)
    if sys.version_info < (3, 14):
        _method(_kind, "__reduce__", _reduce)
