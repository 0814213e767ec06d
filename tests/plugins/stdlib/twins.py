"""Running one script here and on CPython, and what the tests of the leaves share besides."""

import time
from functools import cached_property

import pytest

import guvm

MACHINE = guvm.assemble("python", functions={"pause": guvm.external()})

_ATTEMPT = """
def attempt(function, *arguments, **keywords):
    try:
        return function(*arguments, **keywords)
    except Exception as error:
        return type(error).__name__, str(error)
"""


class Twins:
    """The functions of a script, which can use `attempt` to get a result or an error."""

    def __init__(self, source):
        self.source = _ATTEMPT + source

    @cached_property
    def _both(self):
        exec(self.source, names := {})
        context = MACHINE.context(limits=guvm.Limits(seconds=60))
        context.run(self.source)
        return context, names

    def results(self, function, *arguments):
        context, names = self._both
        return context.call(function, *arguments), names[function](*arguments)

    def check(self, function, *arguments):
        ours, theirs = self.results(function, *arguments)
        assert repr(ours) == repr(theirs)


def check_alike(setup, *expressions):
    twins = Twins(setup + "\ndef value(text):\n    return repr(attempt(eval, text, globals()))")
    for expression in expressions:
        ours, theirs = twins.results("value", expression)
        assert (expression, ours) == (expression, theirs)


def across_snapshots(source, **given):
    """The result of a script that is saved and restored at each call of `pause`."""
    context, pauses = MACHINE.context(given), 0
    context.start(source)
    status = context.resume()
    while context.waiting:
        context, pauses = MACHINE.restore(context.snapshot()), pauses + 1
        context.reply(None)
        status = context.resume()
    assert pauses
    return status.value


def limit_of(setup, source, **limits):
    """The limit that ends a script, which must be soon."""
    context = MACHINE.context(limits=guvm.Limits(**{"memory": "16MB", "seconds": 60, **limits}))
    context.run(f"{setup}\npass")
    started = time.process_time()
    with pytest.raises(guvm.LimitError) as stopped:
        context.run(source)
    assert time.process_time() - started < 5
    return stopped.value.limit
