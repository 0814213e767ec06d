"""The script code of `exceptions.py`."""

from __hidden__ import _set_exception_class


def with_standard_class(exception, names):
    for module, name in names:
        try:
            if _set_exception_class(exception, getattr(__import__(module, fromlist=[name]), name)):
                break
        except (ImportError, AttributeError):  # The machine lacks it, and the next one is its base.
            pass
    return exception
