"""The script code of `exceptions.py`."""

from __hidden__ import _instantiate_exception, _is_exception_class, _raise_, _raise_from


def instantiate_exception(value):
    if not _is_exception_class(value):
        return value
    made = value()
    if not issubclass(type(made), BaseException):
        kind = type(made)
        raise TypeError(f"calling {value!r} should have returned an instance of BaseException, not {kind!r}")
    return made


def raise_new(cls):
    _raise_(_instantiate_exception(cls))


def raise_new_from(value, cause):
    _raise_from(_instantiate_exception(value), _instantiate_exception(cause))
