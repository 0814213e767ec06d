"""The script code of `heapq.py`. With `largest`, the heap has its largest item on top."""

from __hidden__ import _iterate, _ordered_by, _own, _raw

__all__ = [
    *("heapify_max", "heappop_max", "heappush_max", "heappushpop_max", "heapreplace_max"),
    *("merge", "nlargest", "nsmallest"),
]


def rise(heap, at, top, result, largest=False):
    length = len(heap)
    while at > top:
        parent = (at - 1) >> 1
        sooner = heap[parent] < heap[at] if largest else heap[at] < heap[parent]
        if len(heap) != length:
            raise RuntimeError("list changed size during iteration")
        if not sooner:
            break
        heap[at], heap[parent] = heap[parent], heap[at]
        at = parent
    return result


def sink(heap, at, top, result, largest=False):
    length = len(heap)
    while (child := 2 * at + 1) < length:
        if child + 1 < length:
            if not (heap[child + 1] < heap[child] if largest else heap[child] < heap[child + 1]):
                child += 1
            if len(heap) != length:
                raise RuntimeError("list changed size during iteration")
        heap[at], heap[child] = heap[child], heap[at]
        at = child
    return _own.rise(heap, at, top, result, largest)


def arrange(heap, largest=False):
    for top in range(len(heap) // 2 - 1, -1, -1):
        _own.sink(heap, top, top, None, largest)


def push_pop(heap, item):
    return _own.heapreplace(heap, item) if heap[0] < item else item


def heapify_max(heap, /):
    _own.arrange(_own.checked(heap, "heapify_max", ""), True)


def heappush_max(heap, item, /):
    list.append(_own.checked(heap, "heappush_max"), item)
    _own.rise(heap, len(heap) - 1, 0, None, True)


def heappop_max(heap, /):
    if not _own.checked(heap, "heappop_max", ""):
        raise IndexError("index out of range")
    last = list.pop(heap)
    return _own.heapreplace_max(heap, last) if heap else last


def heapreplace_max(heap, item, /):
    if not _own.checked(heap, "heapreplace_max"):
        raise IndexError("index out of range")
    top, heap[0] = heap[0], item
    return _own.sink(heap, 0, 0, top, True)


def heappushpop_max(heap, item, /):
    if _own.checked(heap, "heappushpop_max") and item < heap[0]:
        return _own.heapreplace_max(heap, item)
    return item


# The standard source has these four as private names, which programs use to change an item's priority.
def siftdown(heap, startpos, pos):
    _own.rise(heap, pos, startpos, None)


def siftup(heap, pos):
    _own.sink(heap, pos, pos, None)


def siftdown_max(heap, startpos, pos):
    _own.rise(heap, pos, startpos, None, True)


def siftup_max(heap, pos):
    _own.sink(heap, pos, pos, None, True)


def nsmallest(n, iterable, key=None):
    return _own.first_in_order(n, iterable, key, False)


def nlargest(n, iterable, key=None):
    return _own.first_in_order(n, iterable, key, True)


# Sorting a few more than are wanted at a time keeps a long input out of memory.
def first_in_order(n, iterable, key, reverse):
    room = len(range(n)) * 2 + 1024
    items, keys = [], []
    for item in iterable if n > 0 else ():
        items.append(item)
        keys.append(item if key is None else key(item))
        if len(items) >= room:
            kept = _ordered_by(list(range(room)), keys, reverse)[:n]
            items, keys = [items[at] for at in kept], [keys[at] for at in kept]
    return _ordered_by(items, keys, reverse)[:n]


# Each entry is the next item of one input. They are kept in order, with the one to give next at the end.
def merge(*iterables, key=None, reverse=False):
    def generator():
        entries = []

        def take(number, source):
            for item in _raw(source):
                score = item if key is None else key(item)
                low, high = 0, len(entries)
                while low < high:
                    middle = (low + high) // 2
                    other = entries[middle][0]
                    if score is other or score == other:
                        sooner = number < entries[middle][1]
                    else:
                        sooner = other < score if reverse else score < other
                    if sooner:
                        low = middle + 1
                    else:
                        high = middle
                entries.insert(low, (score, number, item, source))
                return

        for number, iterable in enumerate(iterables):
            take(number, _iterate(iterable))
        while entries:
            _, number, item, source = entries.pop()
            yield item
            take(number, source)

    return generator()
