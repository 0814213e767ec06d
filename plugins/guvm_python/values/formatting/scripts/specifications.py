"""The script code of `specifications.py`."""

from __hidden__ import _checked_format


def call_format(method, value, spec):
    return _checked_format(method(value, spec))
