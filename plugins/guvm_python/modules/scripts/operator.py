"""The script code of `operator.py`."""

from __hidden__ import _check_length, _library, _own, _special, _type_name

__all__ = [
    *("abs", "call", "concat", "contains", "countOf", "delitem", "iconcat", "indexOf", "length_hint"),
    "setitem",
]


def abs(a, /):
    return _library.abs(a)


def contains(a, b, /):
    return b in a


def setitem(a, b, c, /):
    a[b] = c


def delitem(a, b, /):
    del a[b]


def concat(a, b, /):
    if not hasattr(type(a), "__getitem__") or isinstance(a, dict):
        raise TypeError(f"{_type_name(a)!r} object can't be concatenated")
    return a + b


def iconcat(a, b, /):
    if not hasattr(type(a), "__getitem__") or isinstance(a, dict):
        raise TypeError(f"{_type_name(a)!r} object can't be concatenated")
    a += b
    return a


def countOf(a, b, /):
    return sum(1 for item in a if item is b or item == b)


def indexOf(a, b, /):
    for index, item in enumerate(a):
        if item is b or item == b:
            return index
    raise ValueError("sequence.index(x): x not in sequence")


def length_hint(obj, default=0, /):
    default = _own.index(default)
    try:
        return len(obj)
    except TypeError:
        pass
    method = _special(obj, "__length_hint__")
    try:
        hint = NotImplemented if method is None else method()
    except TypeError:
        return default
    if hint is NotImplemented:
        return default
    if not isinstance(hint, int):
        raise TypeError(f"__length_hint__ must be an integer, not {_type_name(hint)}")
    if hint < 0:
        raise ValueError("__length_hint__() should return >= 0")
    return _check_length(hint)


def call(obj, /, *args, **kwargs):
    return obj(*args, **kwargs)


def get_items(keys, container, /):
    return tuple([container[key] for key in keys])


def get_attributes(paths, start, /):
    found = []
    for path in paths:
        value = start
        for name in path.split("."):
            value = getattr(value, name)
        found.append(value)
    return found[0] if len(found) == 1 else tuple(found)


def call_method(name, arguments, keywords, value, /):
    return getattr(value, name)(*arguments, **keywords)


def reduce_caller(name, arguments, keywords):
    if not keywords:
        return _own.methodcaller, (name, *arguments)
    from functools import partial

    return partial(_own.methodcaller, name, **keywords), arguments
