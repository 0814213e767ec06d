"""The script code of `dicts.py`."""

from __hidden__ import _dict, _update_from_pairs


def update_each(table, source, keywords, result):
    if hasattr(source, "keys"):
        for key in list(source.keys()):
            table[key] = source[key]
    else:
        _update_from_pairs(table, source, 0)
    if keywords:
        _dict.update(table, keywords)
    return result


def update_from_pairs(table, pairs, index):
    for pair in pairs:
        if not isinstance(pair, tuple):
            if not hasattr(pair, "__iter__") and not hasattr(pair, "__getitem__"):
                raise TypeError(f"cannot convert dictionary update sequence element #{index} to a sequence")
            pair = list(pair)
        if len(pair) != 2:
            problem = f"has length {len(pair)}; 2 is required"
            raise ValueError(f"dictionary update sequence element #{index} {problem}")
        table[pair[0]] = pair[1]
        index += 1
