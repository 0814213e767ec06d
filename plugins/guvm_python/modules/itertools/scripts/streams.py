"""The script code of `streams.py`."""

# ruff: noqa: UP028 (these must not pass on `send` or `close`)

from __hidden__ import _iterate, _own, _raw, _send_into, _step

__all__ = ["tee"]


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

    size = _own.size(n)
    if size < 1:
        raise ValueError("n must be at least one")
    return batched(_iterate(iterable), size, strict)


def chain(*iterables):
    return _own.from_iterable(iterables)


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

    start, stop, step = _own.slice_bounds(first, *more)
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


def from_iterable(iterable, /):
    def chain(iterables):
        for iterable in _raw(iterables):
            for item in iterable:
                yield item

    return chain(_iterate(iterable))


def tee(iterable, n=2, /):
    n = _own.size(n)
    if n < 0:
        raise ValueError("n must be >= 0")
    source, first = _iterate(iterable) if n else None, []
    return tuple([_own.branch(source, first) for _ in range(n)])


# The copies walk down one chain of links. Each link is empty, or has an item and the next link.
def branch(source, link):
    def _tee(source, link):
        item = None
        while True:
            while (asked := (yield item)) is not None:
                asked += source, link
            if not link:
                for item in _raw(source):
                    link.extend((item, []))
                    break
                else:
                    return
            item, link = link

    _step(made := _tee(source, link), None)
    return made


class _tee:
    def __copy__(self):
        _send_into(self, place := [])
        if _step(self, place) is place:
            return _own.branch(_iterate(()), [])
        if not place:  # It is from a snapshot of an older release.
            raise TypeError("guvm leaves out copies of this iterator")
        return _own.branch(*place)
