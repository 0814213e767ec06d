"""`all`, `any`, `max`, `min` and `sum`.

CPython does the work on a container of plain values. On meeting anything else each starts again in script
source, where the run can pause; nothing that it did until then has had an effect.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

from guvm.plugin import Coroutine, FastPath, Handle
from guvm_core import integers

from ..objects import fast
from ..objects.costs import METERED
from ..objects.light import COMPARED, are_light, are_plain_keys
from ..objects.model import MISSING
from ..objects.protocols import PLAIN_TRUTH
from ..objects.types import BUILTINS
from ..values.collecting import HOLDERS, list_of
from ..values.numbers.arithmetic import fitted
from ..values.text.pieces import kind_of

_SCRIPTS = BUILTINS.scripts(__name__)

_FEW, _PIECE = 256, 1024
_NUMBERS = frozenset({int, float, bool})
_EMPTY = "iterable argument is empty" if sys.version_info >= (3, 12) else "arg is an empty sequence"


def _pieces(handle: Handle, items: Any, size: int = _PIECE) -> Iterator[Any]:
    """The first are of this size, for a caller that may not need the rest."""
    start = 0
    while piece := items[start : start + size]:
        handle.charge(len(piece) // COMPARED)
        yield piece
        start, size = start + size, min(2 * size, _PIECE)


def _sequence(handle: Handle, iterable: Any) -> Any:
    """Its items, if it has them all at hand."""
    if type(iterable) is list or type(iterable) is tuple:
        return iterable
    short = type(iterable) is range and not iterable[_PIECE:] and iterable.stop.bit_length() < 64
    return list_of(handle, iterable) if short or type(iterable) in HOLDERS else None


def _are_few_numbers(handle: Handle, items: Any) -> bool:
    """If they are, this has paid for one pass over them."""
    if not 0 < len(items) <= _FEW or not _NUMBERS.issuperset(map(type, items)):
        return False
    handle.charge(len(items) // COMPARED)
    return True


def _declare_test(name: str, native: Any, decisive: bool) -> None:
    each = _SCRIPTS[f"{name}_of_each"]

    def test(handle: Handle, iterable: Any, /) -> Any:
        if type(iterable) is not list and type(iterable) is not tuple:
            return handle.tail_call(each, iterable)
        for piece in _pieces(handle, iterable, 2 * COMPARED):
            if not PLAIN_TRUTH.issuperset(map(type, piece)):
                return handle.tail_call(each, iterable)
            if native(piece) is decisive:
                return decisive
        return not decisive

    BUILTINS.function(METERED, name, fast=[fast.forward((Coroutine,), "each", "a", each=each)])(test)


_declare_test("all", all, False)
_declare_test("any", any, True)


def _declare_extreme(name: str, native: Any, sign: str) -> None:
    empty = f"{name}() {_EMPTY}"
    each = _SCRIPTS[f"{name}_of_each"]

    def extreme(handle: Handle, /, *arguments: Any, key: Any = None, default: Any = MISSING) -> Any:
        if not arguments:
            raise TypeError(f"{name} expected at least 1 argument, got 0")
        if len(arguments) > 1 and default is not MISSING:
            raise TypeError(f"Cannot specify a default for {name}() with multiple positional arguments")
        iterable = arguments if len(arguments) > 1 else arguments[0]
        if key is None and type(iterable) in HOLDERS and _are_few_numbers(handle, iterable):
            return native(iterable)
        if key is None and (items := _sequence(handle, iterable)):
            if len(items) < COMPARED and are_light(items):
                return native(items)
            best = items[0]
            for piece in _pieces(handle, items):
                if not are_light(piece):
                    break
                best = native(best, *piece)
            else:
                return best
        return handle.tail_call(each, iterable, key, () if default is MISSING else (default,), empty)

    numbers = [(int, int, "ab"), (float, float, ""), (int, float, "a"), (float, int, "b")]
    paths = [
        FastPath((a, b), f"b if b {sign} a else a", a if a is b else object, guard=integers.small(names))
        for a, b, names in numbers
    ]
    paths += [FastPath((int,) * 3, f"{name}(a, b, c)", int, guard=integers.small("abc"))]
    few: dict[str, Any] = {
        "guard": f"0 < len(a) < {COMPARED} and are_light(a)",
        "names": {"are_light": are_light},
    }
    paths += [FastPath((kind,), f"{name}(a)", **few) for kind in (list, tuple)]
    paths += [fast.forward((Coroutine,), "each", "a, None, (), empty", each=each, empty=empty)]
    BUILTINS.function(METERED, name, fast=paths)(extreme)


_declare_extreme("max", max, ">")
_declare_extreme("min", min, "<")


# From 3.12, CPython carries the rounding error of each float that it adds (Neumaier's summation).
_COMPENSATES = sys.version_info >= (3, 12)


def _sum_of_numbers(handle: Handle, items: Any, total: Any) -> Any:
    """`None` if there is anything else."""
    for piece in _pieces(handle, items):
        if not _NUMBERS.issuperset(map(type, piece)):
            return None
        total = sum(piece, total)
        if type(total) is int and total.bit_length() > integers.FREE_BITS:
            return None
        if _COMPENSATES and type(total) is float and len(items) > _PIECE:
            return None
    return total


_SUM_EACH = _SCRIPTS["compensated_sum"] if _COMPENSATES else _SCRIPTS["sum_of_each"]


_SUMS = [
    FastPath(
        (kind,),
        "sum(a)",
        guard=f"len(a) < {COMPARED} and plain(a)",
        partial=True,
        names={"plain": are_plain_keys},
    )
    for kind in (list, tuple)
]


@BUILTINS.function(METERED, fast=[*_SUMS, fast.forward((Coroutine,), "each", "a, 0", each=_SUM_EACH)])
def sum_(handle: Handle, iterable: Any, /, start: Any = 0) -> Any:
    if type(start) is int and type(iterable) in HOLDERS and _are_few_numbers(handle, iterable):
        total = sum(iterable, start)
        return fitted(total) if type(total) is int else total
    if isinstance(start, str | bytes | bytearray):
        sort, empty = ("strings", "''") if isinstance(start, str) else (kind_of(start).__name__, "b''")
        raise TypeError(f"sum() can't sum {sort} [use {empty}.join(seq) instead]")
    items = _sequence(handle, iterable) if type(start) in _NUMBERS else None
    total = None if items is None else _sum_of_numbers(handle, items, start)
    if total is None:
        return handle.tail_call(_SUM_EACH, iterable, start)
    return total
