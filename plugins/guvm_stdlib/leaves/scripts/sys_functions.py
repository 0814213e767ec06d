"""The functions of `sys`."""

from __hidden__ import _max_digits, _own, _type_name

__all__ = [
    "audit",
    "displayhook",
    "excepthook",
    "exit",
    "get_int_max_str_digits",
    "getdefaultencoding",
    "getfilesystemencodeerrors",
    "getfilesystemencoding",
    "getprofile",
    "getrecursionlimit",
    "gettrace",
    "intern",
    "is_finalizing",
    "set_int_max_str_digits",
    "setrecursionlimit",
]


def exit(status=None, /):
    raise SystemExit() if status is None else SystemExit(status)


def intern(text, /):
    if type(text) is not str:
        raise TypeError(f"intern() argument must be str, not {_type_name(text)}")
    return _own.interned().setdefault(text, text)


def getrecursionlimit():
    return _own.recursion_limit()[0]


def setrecursionlimit(limit, /):
    # It is only kept, since depth is one of the host's limits.
    if not isinstance(limit, int):
        raise TypeError(f"{_type_name(limit)!r} object cannot be interpreted as an integer")
    if limit < 1:
        raise ValueError("recursion limit must be greater or equal than 1")
    _own.recursion_limit()[:] = [limit]


def excepthook(kind, value, trace, /):
    import traceback

    traceback.print_exception(kind, value, trace)


def displayhook(value, /):
    if value is not None:
        print(repr(value))


def get_int_max_str_digits():
    return _max_digits()


def set_int_max_str_digits(maxdigits):
    _max_digits(range(maxdigits).stop)


def getdefaultencoding():
    return "utf-8"


def getfilesystemencoding():
    return "utf-8"


def getfilesystemencodeerrors():
    return "surrogateescape"


def audit(event, /, *arguments):
    pass


def gettrace():
    return None


def getprofile():
    return None


def is_finalizing():
    return False
