"""The script code of `exceptions.py`."""

from __hidden__ import _check_initialized, _raise_, _special


def initialize(instance, arguments, keywords):
    _check_initialized(_special(instance, "__init__")(*arguments, **keywords))
    return instance


def raise_new(cls):
    _raise_(cls())
