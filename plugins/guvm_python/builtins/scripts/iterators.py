"""The script code of `iterators.py`."""

from __hidden__ import _check_zipped, _holding, _iterate, _map_many, _map_one, _named, _raw, _step, _zip_many


def enumerate_each(iterable, start):
    def enumerate(source, count):
        for item in _raw(source):
            yield count, item
            count += 1

    return enumerate(_iterate(iterable), start)


def zip_each(iterables, strict):
    def zip(first, second):
        for left in _raw(first):
            for right in _raw(second):
                break
            else:
                return
            yield left, right

    sources = [_iterate(iterable) for iterable in iterables]
    if len(sources) == 2 and not strict:
        return zip(sources[0], sources[1])
    return _zip_many(sources, strict)


@_named("zip")
def zip_many(sources, strict):
    while sources:
        items = []
        for source in sources:
            for item in _raw(source):
                items.append(item)
                break
            else:
                if strict:
                    _check_zipped(sources, len(items))
                return
        yield tuple(items)


def check_zipped(sources, index):
    problem = "shorter"
    if not index:
        problem = "longer"
        for index in range(1, len(sources)):
            if _step(sources[index], sources) is not sources:
                break
        else:
            return
    others = "argument 1" if index == 1 else f"arguments 1-{index}"
    raise ValueError(f"zip() argument {index + 1} is {problem} than {others}")


def map(function, iterable, /, *more):
    if more:
        return _map_many(function, zip(iterable, *more))
    return _map_one(function, _iterate(iterable))


@_named("map")
def map_one(function, source):
    for item in _raw(source):
        yield function(item)


@_named("map")
def map_many(function, source):
    for item in _raw(source):
        yield function(*item)


def filter(function, iterable, /):
    def filter(function, source):
        for item in _raw(source):
            if item if function is None else function(item):
                yield item

    return filter(function, _iterate(iterable))


def reverse_by_index(sequence):
    def reversed(sequence, index):
        while index:
            index -= 1
            try:
                item = sequence[index]
            except (IndexError, StopIteration):
                return
            yield item

    return reversed(sequence, len(sequence))


def new_holder(cls, base, arguments, keywords):
    return _holding(cls, _iterate(base(*arguments, **keywords)))
