"""What is checked before CPython hashes a script's value, and after it has added one to a dict or a set.

CPython walks a key as a tree, on the C stack, and compares it with every key that has the same hash. None
of that can be interrupted, so each of the three has a limit. Instances need none: their `__hash__` and
`__eq__` call back into the run, which keeps to its own limits.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from typing import Any

from guvm import LimitError
from guvm.plugin import Handle

from ..objects.costs import pay_items
from ..objects.light import COMPARED, KEY_BITS, are_light, are_plain_keys, is_other_plain_key, is_short_key
from ..objects.model import Classed, Instance, Probe, quiet, type_name, type_of
from ..objects.runtime import runtime
from ..objects.subtypes import Keyed

#: How deep the tuples and frozen sets of one key may nest.
MAX_KEY_DEPTH = 200
#: The same inside the `__hash__` or the `__eq__` of another key, divided by the number of such calls in
#: progress, since all of them share the thread's stack. This much is always allowed.
MIN_KEY_DEPTH = 8
#: The most values in one key, where each is counted as often as it is met, and long ones count for more.
MAX_KEY_WEIGHT = 1 << 20
#: The most keys of one dict or set that may have the same hash. Heavy keys are allowed fewer.
MAX_COLLISIONS = 256

SLICES_HASH = sys.version_info >= (3, 12)

#: The most keys, and the most weight, that CPython is given in one call.
_WHOLE, _PLAIN_PIECE, _OTHER_PIECE, _PIECE_WEIGHT = 1 << 15, 2048, 256, 4096
#: A key of so few light values is not weighed, and is taken to have this weight.
_FEW, _LIGHT_WEIGHT = 32, 256
_BYTES = 64  # of text or of an integer, for each unit of weight


class _Unmetered:
    """Stands in for the handle in a domain's `decode`, which has none."""

    def charge(self, amount: int) -> None:
        pass

    reserve = charge


UNMETERED: Any = _Unmetered()


class Quietly:
    """Inside this block, an instance gives the hash that it gave last, and equals only itself."""

    __slots__ = ("_before",)

    def __enter__(self) -> None:
        self._before = quiet.active
        quiet.active = True

    def __exit__(self, *_: object) -> None:
        quiet.active = self._before


def check_key(handle: Handle, key: Any) -> int:
    """Pay for one look-up. Gives the weight for `check_added`, or 0 for a key that cannot crowd a table."""
    kind = type(key)
    if kind is str or kind is bytes:
        if len(key) >= 512:
            handle.charge(len(key) >> 9)
        return 0
    if (kind is int and key.bit_length() <= KEY_BITS) or (kind is tuple and is_short_key(key)):
        return 0
    if kind is Instance or is_other_plain_key(key):
        return 0
    if kind is int and key.bit_length() <= 1024:
        handle.charge(0)
        return _LIGHT_WEIGHT
    if kind is tuple or kind is frozenset:
        if len(key) <= _FEW and (are_light(key, 1) if kind is tuple else are_plain_keys(key)):
            handle.charge(len(key) // COMPARED)
            return _LIGHT_WEIGHT
    elif isinstance(key, tuple) and is_short_key(key):  # a named tuple with its own `__eq__` or `__hash__`
        _require_hashable(key)
        return 0
    return _weigh(handle, key)


def _weigh(handle: Handle, key: Any) -> int:
    weight = paid = 0
    frozen: list[frozenset[Any]] = []
    level: list[Any] = [key]
    deepest = MAX_KEY_DEPTH
    for depth in range(MAX_KEY_DEPTH + 1):
        below: list[Any] = []
        for start in range(0, len(level), 8192):
            for value in level[start : start + 8192]:
                kind = type(value)
                if kind is int:
                    weight += value.bit_length() >> 7
                elif kind is str or kind is bytes:
                    weight += len(value) // _BYTES
                elif kind is tuple or isinstance(value, tuple | frozenset):
                    if (weight := weight + 2 + len(value)) > MAX_KEY_WEIGHT:
                        raise _too_heavy()
                    below += value
                    if kind is not tuple:
                        _require_hashable(value)
                        frozen += [value] * isinstance(value, frozenset)
                elif kind is slice and SLICES_HASH:
                    weight += 3
                    below += value.start, value.stop, value.step
                elif not (kind is float or kind is bool or value is None):
                    weight += _weigh_other(value)
            handle.charge(weight // 8 - paid)
            paid = weight // 8
        if not (level := below):
            break
        if depth == MIN_KEY_DEPTH and handle is not UNMETERED:
            deepest = max(MAX_KEY_DEPTH // (1 + runtime(handle).key_calls), MIN_KEY_DEPTH)
        if depth == deepest:
            raise LimitError(f"the key is nested too deeply: the depth limit is {deepest}", "depth")
    if frozen:
        weight = _with_collisions(handle, weight, frozen)
    if weight > MAX_KEY_WEIGHT:
        raise _too_heavy()
    return weight + 1


def _too_heavy() -> LimitError:
    return LimitError(f"the key is too large: the size limit is {MAX_KEY_WEIGHT:,} values", "memory")


def _require_hashable(value: Any) -> None:
    if type_of(value).lookup.get("__hash__", True) is None or type(value).__hash__ is None:
        raise TypeError(f"unhashable type: {type_name(value)!r}")


def _weigh_other(value: Any) -> int:
    kind = type(value)
    if kind is list or kind is dict or kind is set or isinstance(value, Instance):
        return 0  # CPython refuses the first three when it comes to them
    _require_hashable(value)
    if isinstance(value, int):
        return value.bit_length() >> 7
    if isinstance(value, str | bytes):
        return len(value) // _BYTES
    if isinstance(value, Classed):
        return 0  # It has its own `__hash__`, or is a number of a fixed size.
    if kind is range:
        return 3 + (sum(map(int.bit_length, (value.start, value.stop, value.step))) >> 7)
    return sys.getsizeof(value) // 256


def _with_collisions(handle: Handle, weight: int, frozen: list[frozenset[Any]]) -> int:
    """Comparing two frozen sets compares each member with all of the other's that have its hash.

    `frozen` has the outermost first. A set inside another is compared again for each such attempt.
    """
    repeats: dict[int, int] = {}
    for members in reversed(frozen):
        if id(members) not in repeats:
            repeats[id(members)] = 1
            if not are_plain_keys(members):
                repeats[id(members)] = _most_alike(handle, members) * _most_inside(handle, members, repeats)
                if repeats[id(members)] > MAX_KEY_WEIGHT:
                    raise _too_heavy()
    return weight * max(repeats.values())


def _most_inside(handle: Handle, members: frozenset[Any], repeats: dict[int, int]) -> int:
    most, pending, count = 1, list(members), 0
    while pending:
        if isinstance(value := pending.pop(), tuple):
            pending += value
        elif type(value) is slice:
            pending += value.start, value.stop, value.step
        elif isinstance(value, frozenset):
            most = max(most, repeats.get(id(value), 1))
        if not (count := count + 1) & 4095:
            handle.charge(0)
    return most


def _most_alike(handle: Handle, keys: Any) -> int:
    """The size of the largest group with one hash. Each has been hashed before."""
    counts: dict[int, int] = {}
    with Quietly():
        for index, key in enumerate(keys):
            hashed = hash(key)
            counts[hashed] = counts.get(hashed, 0) + 1
            if not index & 255:
                handle.charge(0)
    return max(counts.values(), default=1)


def _probe(table: Any, key: Any) -> Probe:
    """For a key that has just been hashed."""
    before, quiet.active = quiet.active, True  # as `Quietly`, in half the time
    try:
        table.__contains__(probe := Probe(hash(key)))
    finally:
        quiet.active = before
    return probe


def check_added(handle: Handle, table: Any, key: Any, weight: int) -> None:
    """For a key that may be new. If too many share its hash, it is taken out again and the run stops."""
    most = _most_collisions(weight)
    if len(table) <= most:
        return
    probe = _probe(table, key)
    if len(probe.met) > most:
        with Quietly():
            _withdraw(table, key)
        raise _crowded(most)
    handle.charge(0)


def stored_key(table: Any, key: Any) -> Any:
    """The table's own key that equals this one, which has just been found in it."""
    *others, last = _probe(table, key).met.values() or [key]
    return next((other for other in others if other is key or other == key), last) if others else last


def _most_collisions(weight: int) -> int:
    return min(MAX_COLLISIONS, 2 * MAX_KEY_WEIGHT // weight)


def _withdraw(table: Any, key: Any) -> None:
    if isinstance(table, dict):
        dict.pop(table, key, None)
    elif isinstance(table, set):
        table.discard(key)


def _crowded(most: int) -> LimitError:
    return LimitError(f"too many keys have the same hash: the limit is {most}", "time")


def store(handle: Handle, table: dict[Any, Any], key: Any, value: Any) -> None:
    """`table[key] = value`."""
    weight = check_key(handle, key)
    before = weight and len(table)  # a module's dict is slow to count
    table[key] = value
    if weight and len(table) > before:
        check_added(handle, table, key, weight)


def add(handle: Handle, table: set[Any], key: Any) -> None:
    weight, before = check_key(handle, key), len(table)
    table.add(key)
    if weight and len(table) > before:
        check_added(handle, table, key, weight)


def key_pieces(handle: Handle, keys: Any, table: Any = None) -> Iterator[Any]:
    """The checked keys of a list, a tuple, a set or a dict, as many at a time as CPython can look up.

    A set or a dict of plain keys is given whole if it can be, which keeps CPython's order and its hashes.
    If the caller adds the keys to a `table`, each piece is checked there before the next one is given.
    """
    if type(keys) is not list and type(keys) is not tuple:
        handle.charge(0)  # a table that was once large is slow to go through, however few keys it has
        if len(keys) <= _WHOLE and are_plain_keys(keys):
            if len(keys) >= COMPARED:
                handle.charge(len(keys) // COMPARED)
                _reserve_growth(handle, table or (), len(keys))
            yield keys
            return
        pay_items(handle, len(keys))
        keys = list(keys)
    for start in range(0, len(keys), _PLAIN_PIECE):
        piece = keys[start : start + _PLAIN_PIECE]
        handle.charge(len(piece) // COMPARED)
        if table is not None and len(piece) >= 64:
            _reserve_growth(handle, table, len(piece))
        if are_plain_keys(piece):
            yield piece
            continue
        first, total, weights = 0, 0, []
        for count, key in enumerate(piece, 1):
            weights.append(weight := check_key(handle, key))
            total += weight + (len(key) // _BYTES if type(key) is str or type(key) is bytes else 0)
            if total >= _PIECE_WEIGHT or len(weights) == _OTHER_PIECE or count == len(piece):
                handle.charge(len(weights) >> 2)
                yield piece[first:count]
                if table is not None:
                    _check_all_added(handle, table, piece[first:count], weights)
                first, total, weights = count, 0, []


def _reserve_growth(handle: Handle, table: Any, count: int) -> None:
    """The memory walk may be unable to see the table yet, so ask for all of it whenever it has doubled."""
    doubles = (len(table) + count).bit_length() > len(table).bit_length()
    handle.reserve(48 * (len(table) + count if doubles else count))


def _check_all_added(handle: Handle, table: Any, keys: Sequence[Any], weights: list[int]) -> None:
    try:
        for key, weight in zip(keys, weights, strict=True):
            if weight:
                check_added(handle, table, key, weight)
    except LimitError:
        # The context may run again, and must not find a crowded table.
        with Quietly():
            for key, weight in zip(keys, weights, strict=True):
                if weight and len(table) > MAX_COLLISIONS:
                    _withdraw(table, key)
        raise


def check_restored(handle: Handle, keys: Sequence[Any]) -> None:
    """For the keys of one table from a snapshot or from the host. Call it inside `Quietly`."""
    if are_plain_keys(keys):
        return
    counts: dict[int, int] = {}
    for key in keys:
        if type(key) is int and key.bit_length() <= KEY_BITS:
            continue  # A run can add these few to a table that has all the collisions that it may.
        weight = check_key(handle, key) or 1
        hashed = hash(key)
        counts[hashed] = counts.get(hashed, 0) + 1
        # A run puts no limit on instances, but takes a minute to crowd this many together.
        most = 16 * MAX_COLLISIONS if isinstance(key, Instance | Keyed) else _most_collisions(weight)
        if counts[hashed] > most:
            raise _crowded(most)
