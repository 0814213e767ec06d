"""The script code of `sorting.py`."""

from __hidden__ import _list, _merged_runs, _ordered_by, _sorted_run


# A callback for each comparison would be slow. Below 64 items, this compares the pairs that CPython does:
# it finds the first run, and inserts the rest by binary search.
def sort_by_script(items, keys, reverse):
    order = list(range(len(keys)))[:: -1 if reverse else 1]
    runs = [_sorted_run(order[start : start + 63], keys) for start in range(0, len(order), 63)]
    while len(runs) > 1:
        merged = [_merged_runs(runs[at - 1], runs[at], keys) for at in range(1, len(runs), 2)]
        runs = merged + runs[2 * len(merged) :]
    return [items[at] for at in runs[0][:: -1 if reverse else 1]]


def sorted_run(run, keys):
    if len(run) < 2:
        return run
    falling, end = not not keys[run[1]] < keys[run[0]], 2
    while end < len(run) and falling is (not not keys[run[end]] < keys[run[end - 1]]):
        end += 1
    ordered = run[end - 1 :: -1] if falling else run[:end]
    for at in run[end:]:
        key, low, high = keys[at], 0, len(ordered)
        while low < high:
            middle = (low + high) >> 1
            if key < keys[ordered[middle]]:
                high = middle
            else:
                low = middle + 1
        ordered.insert(low, at)
    return ordered


def merged_runs(first, second, keys):
    if not keys[second[0]] < keys[first[-1]]:
        return first + second
    merged, taken, count = [], 0, len(second)
    for at in first:
        key = keys[at]
        while taken < count and keys[second[taken]] < key:
            merged.append(second[taken])
            taken += 1
        merged.append(at)
    return merged + second[taken:]


def sorted_by_key(items, key, reverse):
    return _ordered_by(items, [key(item) for item in items], reverse)


# As in CPython, the list is empty while script code runs, and it is an error to put anything in it.
def sort_by_key(self, key, reverse):
    items = _list.copy(self)
    _list.clear(self)
    try:
        items = _ordered_by(items, items if key is None else [key(item) for item in items], reverse)
    finally:
        modified = _list.__len__(self)
        _list.__setitem__(self, slice(None), items)
    if modified:
        raise ValueError("list modified during sort")
