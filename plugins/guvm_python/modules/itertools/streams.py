"""The iterators that read their inputs as they go."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Handle

from ...objects.aliases import make_generic
from ...objects.costs import FREE, METERED
from ...objects.model import StaticMethod, type_of
from ...objects.protocols import has_index, index_of
from ...values.sequences import size_of
from .table import TABLE, declare_all

TABLE.hidden(METERED, "size")(size_of)


@TABLE.hidden(FREE, calls=False)
def require_number(handle: Handle, value: Any) -> None:
    if not {"__index__", "__int__", "__float__"} & type_of(value).lookup.keys():
        raise TypeError("a number is required")


@TABLE.hidden(METERED)
def slice_bounds(handle: Handle, first: Any, *more: Any) -> tuple[int, int | None, int]:
    def checked(value: Any, least: int, problem: str) -> int | None:
        number = index_of(handle, value) if has_index(value) else -1
        if value is not None and not least <= number <= sys.maxsize:
            raise ValueError(problem)
        return None if value is None else number

    if len(more) > 2:
        raise TypeError(f"islice expected at most 4 arguments, got {len(more) + 2}")
    start, stop, step = (first, *more, None)[:3] if more else (None, first, None)
    natural = "for islice() must be None or an integer: 0 <= x <= sys.maxsize."
    stop = checked(stop, 0, f"Stop argument {natural}")
    start = checked(start, 0, f"Indices {natural}") or 0
    return start, stop, checked(step, 1, "Step for islice() must be a positive integer or None.") or 1


_DECLARED = declare_all("""
def count(start=0, step=1):
    def count(number, step):
        while True:
            yield number
            number = number + step
    _itertools.require_number(start)
    _itertools.require_number(step)
    return count(start, step)


def cycle(iterable, /):
    def cycle(source):
        saved = []
        for item in _raw(source):
            saved.append(item)
            yield item
        while saved:
            for item in saved:
                yield item
    return cycle(_iterate(iterable))


def repeat(object, times=...):
    def repeat(item, times):
        while times is None:
            yield item
        for _ in range(times):
            yield item
    return repeat(object, None if times is ... else _itertools.size(times))


def accumulate(iterable, func=None, *, initial=None):
    def accumulate(source, func, total):
        if total is None:
            for total in _raw(source):
                break
            else:
                return
        yield total
        for item in _raw(source):
            total = total + item if func is None else func(total, item)
            yield total
    return accumulate(_iterate(iterable), func, initial)


def batched(iterable, n, *, strict=False):
    def batched(source, size, strict):
        batch = []
        for item in _raw(source):
            batch.append(item)
            if len(batch) == size:
                yield tuple(batch)
                batch = []
        if batch:
            if strict:
                raise ValueError("batched(): incomplete batch")
            yield tuple(batch)
    size = _itertools.size(n)
    if size < 1:
        raise ValueError("n must be at least one")
    return batched(_iterate(iterable), size, strict)


def chain(*iterables):
    return _itertools.from_iterable(iterables)


def compress(data, selectors):
    def compress(pairs):
        for item, selected in _raw(pairs):
            if selected:
                yield item
    return compress(zip(data, selectors))


def dropwhile(predicate, iterable, /):
    def dropwhile(predicate, source):
        for item in _raw(source):
            if not predicate(item):
                yield item
                break
        else:
            return
        for item in _raw(source):
            yield item
    return dropwhile(predicate, _iterate(iterable))


def takewhile(predicate, iterable, /):
    def takewhile(predicate, source):
        for item in _raw(source):
            if not predicate(item):
                return
            yield item
    return takewhile(predicate, _iterate(iterable))


def filterfalse(function, iterable, /):
    def filterfalse(function, source):
        for item in _raw(source):
            if not (item if function is None else function(item)):
                yield item
    return filterfalse(function, _iterate(iterable))


def groupby(iterable, key=None):
    source = _iterate(iterable)
    # The item that has been read and not given, with its key; and the number of the current group.
    held, current = [], [0]

    def hold():
        if not held:
            for item in _raw(source):
                held.extend((item if key is None else key(item), item))
                break
        return len(held) > 0

    def _grouper(number, wanted):
        while current[0] == number and hold() and (held[0] is wanted or wanted == held[0]):
            item = held[1]
            held.clear()
            yield item

    def groupby():
        while hold():
            wanted = held[0]
            yield wanted, _grouper(current[0], wanted)
            current[0] += 1
            while hold() and (held[0] is wanted or wanted == held[0]):
                held.clear()
            if not held:
                return
    return groupby()


def islice(iterable, first, /, *more):
    def islice(source, wanted, stop, step):
        index = 0
        end = None if stop is None else max(wanted, stop)
        if end == 0:
            return
        for item in _raw(source):
            if index == wanted:
                yield item
                wanted += step
            index += 1
            if index == end:
                return
    start, stop, step = _itertools.slice_bounds(first, *more)
    return islice(_iterate(iterable), start, stop, step)


def pairwise(iterable, /):
    def pairwise(source):
        for previous in _raw(source):
            for item in _raw(source):
                yield previous, item
                previous = item
            return
    return pairwise(_iterate(iterable))


def starmap(function, iterable, /):
    def starmap(function, source):
        for arguments in _raw(source):
            yield function(*arguments)
    return starmap(function, _iterate(iterable))


def zip_longest(*iterables, fillvalue=None):
    def zip_longest(sources, filler):
        active = len(sources)
        while active:
            items = []
            for source in sources:
                item = filler
                if source is not None:
                    for item in _raw(source):
                        break
                    else:
                        sources[len(items)] = None
                        active -= 1
                items.append(item)
            if active:
                yield tuple(items)
    return zip_longest([_iterate(iterable) for iterable in iterables], fillvalue)
""")

_FROM_ITERABLE = TABLE.script("""
def from_iterable(iterable, /):
    def chain(iterables):
        for iterable in _raw(iterables):
            for item in iterable:
                yield item
    return chain(_iterate(iterable))
""")
_DECLARED["chain"].define("from_iterable", StaticMethod(_FROM_ITERABLE))
make_generic(_DECLARED["chain"])

# The copies walk down one chain of links. Each link is empty, or has an item and the next link.
TABLE.script(
    """
def tee(iterable, n=2, /):
    def _tee(source, link):
        while True:
            if not link:
                for item in _raw(source):
                    link.extend((item, []))
                    break
                else:
                    return
            item, link = link
            yield item
    if _itertools.size(n) < 0:
        raise ValueError("n must be >= 0")
    source, first = _iterate(iterable) if n else None, []
    return tuple([_tee(source, first) for _ in range(n)])
""",
    visible=True,
)
TABLE.iterator_type("_tee")
TABLE.iterator_type("_grouper")
