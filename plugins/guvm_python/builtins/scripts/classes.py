"""The script code of `classes.py`. As in CPython, whatever has a tuple for `__bases__` is a class."""

from __hidden__ import _bases_of, _has_among_bases, _is_type


def matches_any(function, subject, choices):
    for choice in tuple.__iter__(choices):
        if function(subject, choice):
            return True
    return False


def call_check(method, wanted, subject):
    return True if method(wanted, subject) else False


def bases_of(cls):
    bases = getattr(cls, "__bases__", None)
    return bases if isinstance(bases, tuple) else None


def claims_to_be(value, wanted):
    if not _is_type(wanted) and _bases_of(wanted) is None:
        raise TypeError("isinstance() arg 2 must be a type, a tuple of types, or a union")
    cls = getattr(value, "__class__", None)
    if _is_type(wanted):
        return _is_type(cls) and type.__subclasscheck__(wanted, cls)
    return _bases_of(cls) is not None and _has_among_bases(cls, wanted)


def has_among_bases(cls, wanted):
    if _bases_of(cls) is None:
        raise TypeError("issubclass() arg 1 must be a class")
    if _bases_of(wanted) is None:
        raise TypeError("issubclass() arg 2 must be a class, a tuple of classes, or a union")
    pending = [cls]
    while pending:
        if (cls := pending.pop()) is wanted:
            return True
        pending += reversed(_bases_of(cls) or ())
    return False
