"""`range` and `slice`."""

from __future__ import annotations

from typing import Any

from guvm import LimitError
from guvm.plugin import FastPath, Handle
from guvm_core import integers

from ..objects.costs import FREE, METERED
from ..objects.model import MISSING, type_name
from ..objects.printing import container, repr_of
from ..objects.protocols import has_index, index_of, new_slice, perform
from ..objects.types import BUILTINS, RANGE, SLICE
from .containers import listed
from .iterators import is_narrow
from .keys import SLICES_HASH

_SCRIPTS = BUILTINS.scripts(__name__)

#: CPython multiplies and divides a range's numbers in single calls, so they have a size limit of their own.
MAX_RANGE_BITS = 1 << 15

_TOO_LARGE = f"the integer is too large for a range or a slice: the size limit is {MAX_RANGE_BITS:,} bits"


def _pay(handle: Handle, *numbers: int | None) -> None:
    bits = 0
    for number in numbers:
        if number and number.bit_length() > bits:
            bits = number.bit_length()
    if bits > MAX_RANGE_BITS:
        raise LimitError(_TOO_LARGE, "integer")
    if bits > integers.FREE_BITS:
        handle.charge(1 + (bits * bits >> 19))


def _pay_range(handle: Handle, self: range, /, *others: Any) -> None:
    if not is_narrow(self):
        _pay(handle, self.start, self.stop, self.step)


def _checked(numbers: range) -> range:
    if max(map(int.bit_length, (numbers.start, numbers.stop, numbers.step))) > MAX_RANGE_BITS:
        raise ValueError(_TOO_LARGE)
    return numbers


_NEW = [
    FastPath((int,), "range(a)", range, guard=integers.small("a")),
    FastPath((int, int), "range(a, b)", range, guard=integers.small("ab")),
    FastPath((int, int, int), "range(a, b, c)", range, guard=f"c != 0 and {integers.small('abc')}"),
]


@RANGE.construct(METERED, fast=_NEW)
def _range(handle: Handle, /, *arguments: Any) -> range:
    if len(arguments) > 3:
        raise TypeError(f"range expected at most 3 arguments, got {len(arguments)}")
    for number in arguments:
        if type(number) is not int or number.bit_length() > integers.FREE_BITS:
            arguments = tuple([index_of(handle, each) for each in arguments])
            _pay(handle, *arguments)
            break
    return range(*arguments)


BUILTINS.iterator_type("longrange_iterator")


def count_of(numbers: range) -> int:
    """Its length, which `len` refuses if it is large."""
    return (numbers[-1] - numbers.start) // numbers.step + 1 if numbers else 0


@RANGE.method(METERED)
def __iter__(handle: Handle, self: range, /) -> Any:
    if is_narrow(self):
        return iter(self)
    _pay_range(handle, self)
    return handle.tail_call(_SCRIPTS["iterate_long_range"], self.start, count_of(self), self.step)


@RANGE.method(_pay_range)
def __reversed__(handle: Handle, self: range, /) -> Any:
    return reversed(self) if is_narrow(self) else __iter__.function(handle, self[::-1])


@RANGE.method(_pay_range)
def __getitem__(handle: Handle, self: range, key: Any, /) -> Any:
    if type(key) is slice:
        key = plain_slice(handle, key)
        _pay(handle, key.start, key.stop, key.step)
        part = self[key]
        _pay_range(handle, part)
        return part
    if not has_index(key):
        raise TypeError(f"range indices must be integers or slices, not {type_name(key)}")
    integers.pay(handle, index := index_of(handle, key))
    return self[index]


def _searching(question: str) -> Any:
    def search(handle: Handle, self: range, item: Any, /) -> Any:
        if type(item) is float and item.is_integer() and int(item) in self:
            item = int(item)
        elif type(item) in (float, str, type(None)):
            self = range(0)  # none of its numbers can equal that
        if type(item) is not int and type(item) is not bool:
            return handle.tail_call(_SCRIPTS["search_range"], self, item, question)
        integers.pay(handle, item)
        if question == "index" and item not in self:
            raise ValueError(f"{repr_of(handle, item)} is not in range")
        return getattr(self, question)(item)

    return search


for _name in ("__contains__", "count", "index"):
    RANGE.method(_pay_range, _name)(_searching(_name))
RANGE.method(FREE, "__len__", calls=False)(lambda handle, self, /: len(self))
RANGE.method(FREE, "__bool__", calls=False)(lambda handle, self, /: bool(self))
RANGE.method(_pay_range, "__eq__", calls=False)(lambda handle, self, other, /: self.__eq__(other))
RANGE.method(_pay_range, "__ne__", calls=False)(lambda handle, self, other, /: self.__ne__(other))
RANGE.method(_pay_range, "__hash__", calls=False)(
    lambda handle, self, /: hash((count_of(self), self.start if self else 0, self.step if self[1:] else 0))
)


def _range_pieces(self: range) -> Any:
    return listed("range(", (self.start, self.stop, self.step)[: 2 + (self.step != 1)], ")")


container(RANGE, _range_pieces, "range(...)")
RANGE.describe(
    host_types=(range,),
    from_host=_checked,
    size=lambda self: 48 + 2 * sum(map(int.__sizeof__, (self.start, self.stop, self.step))),
    encode=lambda self: [*map(integers.encode, (self.start, self.stop, self.step))],
    decode=lambda data: range(*(_checked(range(integers.decode(number))).stop for number in data)),
)

# Slices


def slice_index(handle: Handle, bound: Any) -> int | None:
    if bound is None or type(bound) is int:
        return bound
    if not has_index(bound):
        raise TypeError("slice indices must be integers or None or have an __index__ method")
    return index_of(handle, bound)


def plain_slice(handle: Handle, key: slice) -> slice:
    """The same slice, with nothing in it but integers and `None`."""
    step = slice_index(handle, key.step)
    if step == 0:
        raise ValueError("slice step cannot be zero")
    return slice(slice_index(handle, key.start), slice_index(handle, key.stop), step)


@SLICE.construct(FREE, calls=False)
def _slice(handle: Handle, first: Any, stop: Any = MISSING, step: Any = None, /) -> slice:
    return new_slice(None, first, None) if stop is MISSING else new_slice(first, stop, step)


@SLICE.method(METERED)
def indices(handle: Handle, self: slice, length: Any, /) -> tuple[int, int, int]:
    length = index_of(handle, length)
    if length < 0:
        raise ValueError("length should not be negative")
    plain = plain_slice(handle, self)
    _pay(handle, length, plain.start, plain.stop, plain.step)
    return plain.indices(length)


def _parts(self: slice) -> tuple[Any, Any, Any]:
    return self.start, self.stop, self.step


def _comparison(operator: str) -> Any:
    def compare(handle: Handle, self: slice, other: Any, /) -> Any:
        return (
            perform(handle, operator, _parts(self), _parts(other)) if type(other) is slice else NotImplemented
        )

    return compare


for _name in ("eq", "ne", "lt", "le", "gt", "ge"):
    SLICE.method(METERED, f"__{_name}__")(_comparison(_name))
for _kind in (RANGE, SLICE):
    _kind.getter(FREE, "start", calls=False)(lambda handle, self: self.start)
    _kind.getter(FREE, "stop", calls=False)(lambda handle, self: self.stop)
    _kind.getter(FREE, "step", calls=False)(lambda handle, self: self.step)
if SLICES_HASH:
    SLICE.method(METERED, "__hash__")(lambda handle, self, /: perform(handle, "library.hash", _parts(self)))
else:
    SLICE.define("__hash__", None)
container(SLICE, lambda self: listed("slice(", _parts(self), ")"), "slice(...)")
SLICE.describe(needs=_parts, encode=lambda _: None, decode=lambda _, *parts: new_slice(*parts))
