"""A script reaches nothing of the host, and nothing of another context."""

import gc
import signal
from collections import deque
from io import StringIO
from itertools import islice

import pytest

import guvm
from guvm.core.context import GLOBAL
from guvm.engines import driver
from guvm.plugin import Bound, Builtin, Function, Namespace
from guvm_python.objects.model import MISSING, Classed, as_type, type_of

from .arguments import ORDINARY, PRELUDE
from .trials import HOST_TEXT

MACHINE = guvm.assemble("python", limits=guvm.Limits(fuel=20_000))
_CONTAINERS = (list, tuple, set, frozenset, dict, deque)


class Explorer:
    """Makes calls as a script would, and gives the values unconverted."""

    def __init__(self):
        context = guvm.assemble("python", engine="reference").context(stdout=StringIO())
        context.run(f"{PRELUDE}\nimport __future__\nsamples = [{', '.join(ORDINARY)}]")
        self.run = context._run
        context.run(f"import {', '.join(self.run.parts.modules)}")
        self.run.meter.fuel = 20_000
        modules = [self.run.context.modules[name] for name in sorted(self.run.parts.modules)]
        self.roots = [*self.run.parts.prelude.values(), *modules, *self.run.namespace[GLOBAL + "samples"]]

    def call(self, callee, *arguments):
        callee = self.run.parts.builtin(f"python.{callee}") if type(callee) is str else callee
        try:
            return driver.call_frame(self.run, driver.frame_for(self.run, callee, arguments), False)
        except guvm.ScriptError as error:
            assert not HOST_TEXT.search(error.message)
        return MISSING

    def neighbours(self, value, names):
        """Each attribute, the result of calling it, and the first few items."""
        found = [self.call("getattr", value, name, MISSING) for name in names]
        if self.call("callable", value):
            found += [self.call(Bound(self.run.parts.builtin("python.spread_call"), value), [], {})]
        items = (
            islice(value.values() if isinstance(value, dict) else value, 3)
            if isinstance(value, _CONTAINERS)
            else ()
        )
        return [*found, *items]


def _sort_of(value):
    """Values of one sort have the same attributes and behave alike."""
    if type(value) is Bound:
        return _sort_of(value.function), type_of(value.receiver).title
    if type(value) is Builtin:
        return value.id
    name = getattr(value, "qualified_name" if type(value) is Function else "name", "")
    return type(value), type_of(value).title, name if type(name) is str else ""


def _names(value, first_of_its_type):
    kind = as_type(value)
    names = {*(kind.attributes if kind else ()), *(value.names() if type(value) is Namespace else ())}
    names |= {*value.fields} if isinstance(value, Classed) else set()
    if first_of_its_type:  # with those of the object that implements it, and those that CPython would have
        names |= {*type_of(value).lookup, *dir(value), *dir(type)}
    return sorted(names)


@pytest.fixture(scope="module")
def reached():
    """Every sort of value that can be reached, as two contexts find it by the same path."""
    first, second = Explorer(), Explorer()
    pending = [*zip(first.roots, second.roots, strict=True)]
    sorts, types = set(), set()
    for ours, theirs in pending:
        if ours is not MISSING and (sort := _sort_of(ours)) not in sorts:
            sorts.add(sort)
            names = _names(ours, (kind := (type(ours), type_of(ours).title)) not in types)
            types.add(kind)
            pending += zip(first.neighbours(ours, names), second.neighbours(theirs, names), strict=False)
    assert len(sorts) > 2000
    return first, {id(ours): (ours, theirs) for ours, theirs in pending if ours is not MISSING}.values()


def test_only_the_machines_own_values_can_be_reached(reached):
    explorer, pairs = reached
    assert {type(value) for value, _ in pairs if type_of(value).name == "foreign"} == set()
    for value in {_sort_of(value): value for value, _ in pairs}.values():
        text = explorer.call("repr", value)
        assert text is MISSING or not HOST_TEXT.search(text)
    assert not [value for value, _ in pairs if type(value) is str and HOST_TEXT.search(value)]


def test_what_two_contexts_both_reach_cannot_be_changed(reached):
    explorer, pairs = reached
    for value in {_sort_of(ours): ours for ours, theirs in pairs if ours is theirs}.values():
        domain = explorer.run.handle.domain(value)
        assert type(value) not in (Function, Namespace) and not (domain and (domain.fill or domain.put)), (
            value
        )
        for setter in ("setattr", "object.__setattr__"):
            assert explorer.call(setter, value, "mark", 1) is MISSING, value


CHANGE = """
import collections, decimal, functools, json, math, random, re, string, typing
math.pi = string.digits = json.loads = len = 0
decimal.getcontext().prec = 3
random.seed(1)
for change in [
    lambda: setattr(int, "mark", 1),
    lambda: setattr(sorted, "mark", 1),
    lambda: setattr(functools.reduce, "mark", 1),
    lambda: setattr(functools.wraps, "__name__", "mark"),
    lambda: setattr(collections.Counter, "mark", 1),
    lambda: setattr(re.I, "mark", 1),
    lambda: setattr(json.JSONDecodeError, "mark", 1),
    lambda: setattr(decimal.DefaultContext, "prec", 3),
    lambda: collections.abc.Sequence.register(set),
]:
    try:
        change()
    except (TypeError, AttributeError):
        pass
re.compile("a+"), hash(object()), repr(lambda: 0), sorted([2, 1], key=abs)
try:
    1 / 0
except ZeroDivisionError:
    exit()
"""

OBSERVE = """
import collections.abc, decimal, functools, json, math, random, re, string
marked = int, sorted, functools.reduce, collections.Counter, re.I, json.JSONDecodeError
try:
    raise KeyError
except KeyError as error:
    context = error.__context__
[
    (math.pi, string.digits, json.loads("1"), len("a"), functools.wraps.__name__),
    str(decimal.Decimal(1) / 3),
    [hasattr(each, "mark") for each in marked],
    (random.random() == random.Random(1).random(), isinstance({1}, collections.abc.Sequence)),
    (re.compile("a+").pattern, hash(object()), repr(lambda: 0), context),
]
"""


def test_a_context_sees_nothing_that_another_did(engine):
    machine = guvm.assemble("python", engine=engine)
    before = (first := machine.context()).run(OBSERVE)
    machine.context().run(CHANGE)
    assert (second := machine.context()).run(OBSERVE) == before
    assert second.fuel_used == first.fuel_used


def test_an_emptied_context_keeps_nothing(engine):
    machine = guvm.assemble("python", engine=engine)
    before = machine.context().run(OBSERVE)
    for _ in range(3):
        machine.run(CHANGE)
        assert machine.run(OBSERVE) == before
    assert len(machine._idle) == 1


class Secret(KeyError):
    password = "hidden"

    def __str__(self):
        return "it failed"


def fail():
    raise Secret(fail)


class FailingStream(StringIO):
    def write(self, text):
        fail()

    readline = write


SHOW = """
try:
    {}
except KeyError as error:
    shown = type(error).__name__, error.args, error.__cause__, error.__context__, hasattr(error, "password")
shown
"""


@pytest.mark.parametrize("call", ["fail()", "print(1)", "input()"])
def test_an_exception_of_the_host_shows_only_its_text_and_its_nearest_built_in_class(engine, call):
    machine = guvm.assemble("python", engine=engine, functions={"fail": fail})
    context = machine.context(stdout=FailingStream(), stdin=FailingStream())
    assert context.run(SHOW.format(call)) == ("KeyError", ("it failed",), None, None, False)
    with pytest.raises(guvm.ScriptError, match="KeyError: it failed") as failed:
        context.run(call)
    assert type(failed.value.__cause__) is Secret


SWALLOW = """
import datetime, decimal, json, re
def work():
    int("12"), float("1.5"), json.loads("[1]"), re.findall("a", "aaa"), decimal.Decimal("1") / 3
    {(1, 2.5): 1}, sorted([[3], [2]] * 50), "{:5}".format(1), datetime.date(2020, 1, 2), getattr(1, "a", 0)
work()
def spin():
    while True:
        try:
            work()
        except BaseException:
            pass
"""


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer's signal")
@pytest.mark.parametrize(
    "kind", [ValueError, TypeError, KeyError, RuntimeError, TimeoutError, KeyboardInterrupt]
)
def test_no_script_catches_what_a_signal_handler_raises(engine, kind):
    def handler(number, frame):
        raise kind("the job is over")

    context = guvm.assemble("python", engine=engine, limits=guvm.Limits(seconds=10)).context()
    context.run(SWALLOW)
    gc.disable()  # Python discards what is raised in a finalizer.
    before = signal.signal(signal.SIGVTALRM, handler)
    try:
        for _ in range(5):
            with pytest.raises(kind, match="the job is over"):
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.002, 0.5)
                context.call("spin")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
        gc.enable()
    assert context.run("1 + 1") == 2
