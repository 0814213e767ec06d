"""`random`. It draws from the Mersenne Twister just as CPython does, so a seed gives CPython's numbers."""

from __future__ import annotations

import sys
from collections.abc import Callable
from random import Random
from typing import Any

from guvm.plugin import Exports, Handle
from guvm_core.integers import FREE_BITS, add, check_size, divide, multiply, pay, subtract

from ...objects.attributes import LEFT_OUT_NAMES
from ...objects.costs import FREE, METERED, pay_items
from ...objects.protocols import index_of
from ...objects.records import require
from ...values.numbers.conversion import float_of
from .generator import RANDOM, TABLE, SystemRandom, offer, offer_script

LEFT_OUT_NAMES["random"] = frozenset({"binomialvariate"})
LEFT_OUT_NAMES["random.Random"] = frozenset({"VERSION", "binomialvariate", "gauss_next"})

offer(FREE, "random", calls=False)(lambda handle, self, /: self.random())


@offer(METERED)
def getrandbits(handle: Handle, self: Random, k: Any, /) -> int:
    count = index_of(handle, k)
    if count > FREE_BITS:
        check_size(count)
        handle.reserve(count >> 2)
        handle.charge(count >> 11)
    return self.getrandbits(count)


@offer(METERED)
def randbytes(handle: Handle, self: Random, n: Any) -> bytes:
    count = index_of(handle, n)
    if count < 0:
        raise ValueError("number of bits must be non-negative")
    handle.reserve(2 * count)
    pieces = []
    for start in range(0, count, 1 << 16):
        handle.charge(min(count - start, 1 << 16) >> 8)
        pieces.append(self.randbytes(min(count - start, 1 << 16)))
    return b"".join(pieces)


def _below(self: Random, limit: int) -> int:
    """From 0 up to a positive limit."""
    bits = limit.bit_length()
    while (drawn := self.getrandbits(bits)) >= limit:
        pass
    return drawn


@TABLE.hidden(METERED, calls=False)
def below(handle: Handle, self: Any, limit: Any) -> int:
    if require(limit, int) <= 0:
        raise ValueError("empty range for randrange()")
    pay(handle, limit)
    return _below(require(self, Random, SystemRandom), limit)


@RANDOM.method(METERED, "_randbelow")
def _below_any(handle: Handle, self: Random, n: Any, /) -> Any:
    """`secrets` calls it."""
    return below.function(handle, self, index_of(handle, n))


def _whole(handle: Handle, value: Any) -> int:
    if type(value) in (float, str) and sys.version_info < (3, 12):
        if type(value) is str or not value.is_integer():
            raise ValueError("non-integer argument for randrange()")
        return int(value)
    return index_of(handle, value)


@offer(METERED)
def randrange(handle: Handle, self: Random, start: Any, stop: Any = None, step: Any = 1) -> int:
    start = _whole(handle, start)
    if stop is None:
        if type(step) is not int or step != 1:
            raise TypeError("Missing a non-None stop argument")
        return below.function(handle, self, start)  # type: ignore[no-any-return]
    stop, step = _whole(handle, stop), _whole(handle, step)
    if max(start.bit_length(), stop.bit_length(), step.bit_length()) <= FREE_BITS:
        return self.randrange(start, stop, step)
    if step == 0:
        raise ValueError("zero step for randrange()")
    count, rest = divide(handle, subtract(handle, stop, start), step)
    count += bool(rest) and (rest > 0) == (step > 0)
    return add(handle, start, multiply(handle, step, below.function(handle, self, count)))


@offer(METERED)
def randint(handle: Handle, self: Random, a: Any, b: Any) -> int:
    if type(a) is int and type(b) is int and -(1 << 60) < a <= b < 1 << 60:
        return a + _below(self, b - a + 1)
    return randrange(handle, self, a, add(handle, _whole(handle, b), 1))


_CHOOSE = TABLE.script("""
def choose(self, sequence):
    if not len(sequence):
        raise IndexError("Cannot choose from an empty sequence")
    return sequence[_random.below(self, len(sequence))]
""")


@offer(METERED)
def choice(handle: Handle, self: Random, seq: Any) -> Any:
    if type(seq) in (list, tuple, str) and seq:
        return seq[_below(self, len(seq))]
    return handle.tail_call(_CHOOSE, self, seq)


_SHUFFLE = TABLE.script("""
def shuffle_any(self, items):
    for index in range(len(items) - 1, 0, -1):
        other = _random.below(self, index + 1)
        items[index], items[other] = items[other], items[index]
""")


@offer(METERED)
def shuffle(handle: Handle, self: Random, x: Any) -> Any:
    if type(x) is not list:
        return handle.tail_call(_SHUFFLE, self, x)
    for index in range(len(x) - 1, 0, -1):
        if not index & 31:
            handle.charge(8)
        other = _below(self, index + 1)
        x[index], x[other] = x[other], x[index]
    return None


@TABLE.hidden(METERED)
def sample_indexes(handle: Handle, self: Any, size: Any, count: Any) -> list[int]:
    size, count = index_of(handle, size), index_of(handle, count)
    if not 0 <= count <= size:
        raise ValueError("Sample larger than population or is negative")
    pay_items(handle, count, 160)
    # CPython draws from a list of what is left where that list is smaller than a set of what was drawn.
    table = 1
    while count > 5 and table < 3 * count:
        table *= 4
    from_pool = size <= 21 + (table if count > 5 else 0)
    moved: dict[int, int] = {}
    drawn = []
    for done in range(count):
        if not ~done & 15:
            handle.charge(8)
        index = below.function(handle, self, size - done if from_pool else size)
        while not from_pool and index in moved:
            handle.charge(1)
            index = below.function(handle, self, size)
        drawn.append(moved.get(index, index))
        moved[index] = moved.get(last := size - done - 1, last)
    return drawn


offer_script("""
def sample(self, population, k, *, counts=None):
    if isinstance(population, (dict, set, frozenset)) or not hasattr(population, "__getitem__"):
        raise TypeError("Population must be a sequence.  For dicts or sets, use sorted(d).")
    if counts is None:
        return [population[index] for index in _random.sample_indexes(self, len(population), k)]
    totals = _random.running_totals(counts)
    if len(totals) != len(population):
        raise ValueError("The number of counts does not match the population")
    if not isinstance(totals[-1], int):
        raise TypeError("Counts must be integers")
    if totals[-1] <= 0:
        raise ValueError("Total of counts must be greater than zero")
    drawn = _random.sample_indexes(self, totals[-1], k)
    return [population[_random.locate(totals, each)] for each in drawn]
""")

offer_script("""
def choices(self, population, weights=None, *, cum_weights=None, k=1):
    size = len(population)
    if weights is None and cum_weights is None:
        return [population[int(self.random() * size)] for _ in range(k)]
    if weights is not None and cum_weights is not None:
        raise TypeError("Cannot specify both weights and cumulative weights")
    if isinstance(weights, int):
        raise TypeError(f"The number of choices must be a keyword argument: k={weights}")
    totals = cum_weights if weights is None else _random.running_totals(weights)
    if len(totals) != size:
        raise ValueError("The number of weights does not match the population")
    total = totals[-1] + 0.0
    if total <= 0.0:
        raise ValueError("Total of weights must be greater than zero")
    if total - total != 0.0:
        raise ValueError("Total of weights must be finite")
    return [population[_random.locate(totals, self.random() * total)] for _ in range(k)]
""")

TABLE.script("""
def running_totals(amounts):
    totals = []
    for amount in amounts:
        totals.append(totals[-1] + amount if totals else amount)
    return totals
""")

TABLE.script("""
def locate(totals, drawn):
    low, high = 0, len(totals) - 1
    while low < high:
        middle = (low + high) // 2
        if drawn < totals[middle]:
            high = middle
        else:
            low = middle + 1
    return low
""")


class _Metered:
    """Stands in for a generator in CPython's distributions, which draw until they are content."""

    normalvariate, gammavariate = Random.normalvariate, Random.gammavariate

    def __init__(self, handle: Handle, source: Random) -> None:
        self._charge, self._draw = handle.charge, source.random

    def random(self) -> float:
        self._charge(1)
        return self._draw()


def _distribution(name: str, draws_again: bool) -> None:
    method: Callable[..., Any] = getattr(Random, name)

    def number(handle: Handle, value: Any) -> Any:
        return (
            value
            if value is None or (type(value) is int and abs(value) < 1 << 53)
            else float_of(handle, value)
        )

    def draw(handle: Handle, self: Random, /, *arguments: Any, **keywords: Any) -> Any:
        source = _Metered(handle, self) if draws_again else self
        named = {key[:100]: number(handle, value) for key, value in keywords.items()}
        result = method(source, *[number(handle, value) for value in arguments[:8]], **named)
        if type(result) is complex:
            raise ValueError("math domain error")
        return result

    offer(METERED, name)(draw)


for _name in ("uniform", "triangular", "gauss", "expovariate", "paretovariate", "weibullvariate"):
    _distribution(_name, False)
for _name in ("normalvariate", "lognormvariate", "vonmisesvariate", "gammavariate", "betavariate"):
    _distribution(_name, True)


def exports() -> Exports:
    return TABLE.exports()
