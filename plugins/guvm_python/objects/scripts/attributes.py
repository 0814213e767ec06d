"""The script code of `attributes.py`."""

from __hidden__ import _fall_back


def fall_back(fallback, instance, name):
    try:
        return fallback(instance, name)
    except AttributeError as error:
        if error.name is None and error.obj is None:
            error.name, error.obj = name, instance
        raise


def attempt_or_fall_back(fallback, instance, name, attempt, *arguments):
    try:
        return attempt(*arguments)
    except AttributeError:
        pass
    return _fall_back(fallback, instance, name)


def discard_result(function, /, *arguments):
    function(*arguments)
