"""The script code of `operators.py`."""

from __hidden__ import _dispatch


def attempt(method, first, second, operator, left, right, tried):
    result = method(first, second)
    if result is NotImplemented:
        return _dispatch(operator, left, right, tried)
    return result


def call_contains(method, container, item):
    return True if method(container, item) else False


def search(container, item):
    for candidate in container:
        if candidate is item or candidate == item:
            return True
    return False


def subscript_type(cls, key):
    return cls.__class_getitem__(key)
