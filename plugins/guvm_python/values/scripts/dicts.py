"""The script code of `dicts.py`."""

from __hidden__ import _dict, _update_from_pairs


def update_each(table, source, keywords, result):
    if hasattr(source, "keys"):
        for key in list(source.keys()):
            _dict.__setitem__(table, key, source[key])
    else:
        _update_from_pairs(table, source, 0)
    if keywords:
        _dict.update(table, keywords)
    return result


def update_from_pairs(table, pairs, index):
    for pair in pairs:
        if type(pair) is not tuple:
            if not hasattr(pair, "__iter__") and not hasattr(pair, "__getitem__"):
                raise TypeError(f"cannot convert dictionary update sequence element #{index} to a sequence")
            pair = list(pair)
        if len(pair) != 2:
            problem = f"has length {len(pair)}; 2 is required"
            raise ValueError(f"dictionary update sequence element #{index} {problem}")
        _dict.__setitem__(table, pair[0], pair[1])
        index += 1


def with_keys(cls, iterable, value):
    table = cls()
    for key in iterable:
        table[key] = value
    return table


def united(first, second):
    table = dict(first)
    table.update(second)
    return table
