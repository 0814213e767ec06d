"""The script code of `combinatorics.py`."""

# ruff: noqa: RUF005, UP028 (adding tuples is quicker, and these must not pass on `send` or `close`)

from __hidden__ import _own


def length(r):
    r = _own.size(r)
    if r < 0:
        raise ValueError("r must be non-negative")
    return r


def product(*iterables, repeat=1):
    def product(pools):
        if not pools:
            yield ()
            return
        if not all(pools):
            return
        last = pools.pop()
        indexes, head = [0] * len(pools), [pool[0] for pool in pools]
        while True:
            start = tuple(head)
            for item in last:
                yield start + (item,)
            place = len(pools) - 1
            while place >= 0 and indexes[place] == len(pools[place]) - 1:
                indexes[place], head[place] = 0, pools[place][0]
                place -= 1
            if place < 0:
                return
            indexes[place] += 1
            head[place] = pools[place][indexes[place]]

    repeat = _own.size(repeat)
    if repeat < 0:
        raise ValueError("repeat argument cannot be negative")
    return product([tuple(iterable) for iterable in iterables] * repeat if repeat else [])


def permutations(iterable, r=None):
    def permutations(rest, length):
        if length > len(rest):
            return
        tail = _own.tail_length(len(rest), length) if length else 0
        # The head's items, and the index that each had among the rest.
        head, indexes = [], []
        while True:
            while len(head) < length - tail:
                head.append(rest.pop(0))
                indexes.append(0)
            start = tuple(head)
            if tail == 1:
                for item in rest:
                    yield start + (item,)
            else:
                for arranged in _own.arrangements(start, rest if tail else [], tail):
                    yield arranged
            while head:
                index = indexes.pop()
                rest.insert(index, head.pop())
                if index + 1 < len(rest):
                    head.append(rest.pop(index + 1))
                    indexes.append(index + 1)
                    break
            else:
                return

    pool = list(iterable)
    if r is not None and not isinstance(r, int):
        raise TypeError("Expected int as r")
    return permutations(pool, len(pool) if r is None else _own.length(r))


def combinations(iterable, r):
    def combinations(pool, length):
        count = len(pool)
        if not length:
            yield ()
            return
        if count < length:
            return
        indexes = list(range(length - 1))
        while True:
            start = tuple([pool[index] for index in indexes])
            for index in range(indexes[-1] + 1 if indexes else 0, count):
                yield start + (pool[index],)
            place = length - 2
            while place >= 0 and indexes[place] == count - length + place:
                place -= 1
            if place < 0:
                return
            indexes[place] += 1
            for later in range(place + 1, length - 1):
                indexes[later] = indexes[later - 1] + 1

    return combinations(tuple(iterable), _own.length(r))


def combinations_with_replacement(iterable, r):
    def combinations_with_replacement(pool, length):
        if not length:
            yield ()
            return
        indexes = [0] * (length - 1) if pool else []
        while pool:
            start = tuple([pool[index] for index in indexes])
            for index in range(indexes[-1] if indexes else 0, len(pool)):
                yield start + (pool[index],)
            place = length - 2
            while place >= 0 and indexes[place] == len(pool) - 1:
                place -= 1
            if place < 0:
                return
            indexes[place:] = [indexes[place] + 1] * (length - 1 - place)

    return combinations_with_replacement(tuple(iterable), _own.length(r))
