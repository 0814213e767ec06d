"""The script code of `protocols.py`."""

from __hidden__ import _bind


def call_special(attribute, instance, /, *arguments, **keywords):
    return _bind(attribute, instance)(*arguments, **keywords)


# Calls a special method where the run can pause, and hands its result to a check.
def then(check, method, value):
    return check(method(value))
