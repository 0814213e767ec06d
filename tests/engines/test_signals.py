"""An exception from a signal handler reaches the host as itself, wherever in guvm the signal arrives."""

import gc
import signal
import subprocess
import sys
import weakref
from contextlib import contextmanager
from itertools import count

import pytest

import guvm
from guvm.engines.compiled import sources
from guvm.plugin import holds_signals
from tests.support import ROOT

pytestmark = pytest.mark.skipif(not hasattr(signal, "pthread_sigmask"), reason="needs signal masks")

PYTHON = guvm.assemble("python")
SCRIPT = """
class Point:
    def __init__(self, x):
        self.x = x
try:
    points = [Point(int(text)) for text in "1 2 3".split()]
    total = "{}".format(sum(point.x for point in points))
except Exception:
    total = None
"""


def ring(*_):
    raise TimeoutError("the job took too long")


@contextmanager
def handled_by(handler):
    before = signal.signal(signal.SIGUSR1, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGUSR1, before)


def calls_of(action, signalled=None, chosen=lambda frame: True):
    """Count the Python functions that an action starts, and have a signal arrive at one of them."""
    counter = count()

    def trace(frame, *_):
        if frame.f_lasti <= 4 and chosen(frame) and next(counter) == signalled:
            signal.raise_signal(signal.SIGUSR1)

    before, collecting = sys.gettrace(), gc.isenabled()
    gc.disable()  # the finalizers of other tests' objects would be counted
    with handled_by(ring):
        sys.settrace(trace)
        try:
            action()
        finally:
            sys.settrace(before)
            gc.enable() if collecting else None
    return next(counter)


def is_plain_function(frame):
    return not frame.f_code.co_flags & 0x20  # a generator's frame is also entered to close it


def finished():
    context = PYTHON.context()
    context.run(SCRIPT)
    return context


SAVED = finished().snapshot()
PROGRAM = PYTHON.compile(SCRIPT)
ACTIONS = {
    "compile": lambda: PYTHON.compile(SCRIPT),
    "run": lambda: PYTHON.context().run(PROGRAM),
    "snapshot": finished().snapshot,
    "restore": lambda: PYTHON.restore(SAVED),
}


@pytest.mark.parametrize("name", ACTIONS)
def test_it_is_never_lost_or_made_into_an_error(name):
    action = ACTIONS[name]
    action()
    calls = calls_of(action, chosen=is_plain_function)
    assert calls > 50
    for place in range(0, calls * 9 // 10, calls // 50):
        with pytest.raises(TimeoutError):
            calls_of(action, place, is_plain_function)
    action()


def test_dropping_a_context_frees_its_values_and_runs_no_python_code():
    class Account:
        pass

    held = [Account()]
    alive = weakref.ref(held[0])
    held = [guvm.assemble("python", types=[guvm.expose(Account)]).context({"account": held[0]})]
    assert alive() is not None
    assert calls_of(held.clear) == 0
    assert alive() is None


FIRST_RUN = """
import guvm
from tests.engines.test_signals import calls_of

context = guvm.assemble("python").context()
try:
    calls_of(lambda: context.run({source!r}), 0, lambda frame: frame.f_code.co_name == {name!r})
except TimeoutError:
    print("raised")
"""


# The first is a callback of a weak reference, and the second is inside a `try` for `OSError`.
@pytest.mark.parametrize("name", ["cb", "_path_stat"])
@pytest.mark.parametrize("source", ["for i in range(100_000): pass", "import bisect"])
def test_it_outlasts_an_import_during_a_run(source, name):
    command = [sys.executable, "-c", FIRST_RUN.format(source=source, name=name)]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("raised\n", "")


def test_it_waits_while_generated_code_is_compiled(monkeypatch):
    def compile_and_discard(*arguments, **options):
        try:  # as CPython does while it folds constants
            signal.raise_signal(signal.SIGUSR1)
        except TimeoutError:
            pytest.fail("the handler ran inside compile()")
        return compile(*arguments, **options)

    monkeypatch.setattr(sources, "compile", compile_and_discard, raising=False)
    with handled_by(ring), pytest.raises(TimeoutError):
        PYTHON.context().run("for i in range(100_000): pass")


def test_only_handled_signals_are_held_and_only_for_the_call():
    def blocked():
        return signal.pthread_sigmask(signal.SIG_BLOCK, ())

    before = blocked()
    with handled_by(ring):
        during = holds_signals(blocked)()
        with pytest.raises(ZeroDivisionError):
            holds_signals(lambda: 1 / 0)()
    assert signal.SIGUSR1 in during and signal.SIGUSR2 not in during and blocked() == before


def test_a_handler_that_removes_itself_is_still_known():
    def once(number, frame):
        signal.signal(number, signal.SIG_IGN)
        raise ValueError

    machine = guvm.assemble("python", functions={"work": lambda: signal.raise_signal(signal.SIGUSR1)})
    with handled_by(once), pytest.raises(ValueError):
        machine.run("try:\n    work()\nexcept ValueError:\n    pass")


def test_a_host_function_may_fail_inside_eval():
    class Variables:
        def __getitem__(self, name):
            return 0

    machine = guvm.assemble("python", functions={"work": lambda: eval("1 / x", {}, Variables())})
    assert machine.run("try:\n    work()\nexcept ZeroDivisionError:\n    seen = True\nseen") is True


def test_what_the_host_has_caught_stays_caught():
    def work():
        try:
            signal.raise_signal(signal.SIGUSR1)
        except TimeoutError as error:
            raise LookupError("no answer") from error

    machine = guvm.assemble("python", functions={"work": work})
    with handled_by(ring):
        with pytest.raises(guvm.ScriptError, match="no answer"):
            machine.run("work()")
        try:
            signal.raise_signal(signal.SIGUSR1)
        except TimeoutError:
            with pytest.raises(guvm.SourceError):
                machine.compile("1 +")
