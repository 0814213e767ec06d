"""One context with two users: tasks, greenlets, copies, and a signal handler."""

import asyncio
import copy
import gc
import pickle
import signal
import subprocess
import sys
from io import StringIO
from itertools import count

import pytest

import guvm

SPIN = "spin = fun(n) { i = 0; while (i < n) { i = i + 1; } return i; };"


def test_a_second_task_is_refused_but_a_host_functions_own_tasks_are_not(engine):
    async def main():
        inside, leave = asyncio.Event(), asyncio.Event()

        async def call(function):
            return function(10)

        async def hold(function):
            inside.set()
            await leave.wait()
            return sum(await asyncio.gather(call(function), call(function)))

        machine = guvm.assemble("mitscript", functions={"hold": hold}, engine=engine)
        context = machine.context({"x": 1})
        context.run(SPIN + "spin(100);")
        first = asyncio.create_task(context.run_async("return hold(spin) + x;"))
        await inside.wait()
        for enter in (lambda: context.call("spin", 1), lambda: context.globals.update(x=2), context.resume):
            with pytest.raises(guvm.Error, match="middle of a run"):
                enter()
        assert context.globals["x"] == 1
        leave.set()
        assert (await first, context.call("spin", 3)) == (21, 3)

    asyncio.run(main())


GREENLETS = f"""
import gevent, gevent.monkey
{{}}
import guvm
{{}}
def attempt(action, *arguments):
    try:
        return action(*arguments)
    except guvm.Error as error:
        return "in use" in str(error)

def nap(function):
    gevent.sleep(0.01)
    return function(5)

context = guvm.assemble("mitscript", functions=dict(nap=nap)).context()
context.run({SPIN.replace("{", "{{").replace("}", "}}")!r})
jobs = [gevent.spawn(attempt, context.run, "return nap(spin);")]
jobs += [gevent.spawn(attempt, context.call, "spin", 7)]
print(*[job.get() for job in jobs], context.call("spin", 2))
"""
PATCH = "gevent.monkey.patch_all()"


@pytest.mark.parametrize("patches", [(PATCH, ""), ("", PATCH), ("", "")], ids=["before", "after", "never"])
def test_a_second_greenlet_is_refused_whenever_the_patch_was_applied(patches):
    pytest.importorskip("gevent")
    assert (
        subprocess.check_output([sys.executable, "-c", GREENLETS.format(*patches)], text=True) == "5 True 2\n"
    )


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_copying_points_to_snapshots_and_harms_nothing(duplicate):
    context = guvm.assemble("mitscript").context({"a": 1})
    with pytest.raises(guvm.Error, match="snapshot"):
        duplicate(context)
    assert context.run("return a;") == 1


class JobTimeout(Exception):
    pass


def ring(*_):
    raise JobTimeout


@pytest.fixture
def handler():
    before = signal.signal(signal.SIGINT, ring)
    gc.disable()  # Python discards an exception that is raised during a collection
    yield
    gc.enable()
    signal.signal(signal.SIGINT, before)


def interrupted_at(moment, action):
    """Run the handler at one of the places where Python can: on entering a function, or after a built-in."""
    moments = count()

    def profile(frame, event, _):
        finalizing = frame.f_code.co_name == "__del__" or frame.f_code.co_flags & 0x20  # a generator, too
        if event in ("call", "c_return") and not finalizing and next(moments) == moment:
            ring()

    try:
        sys.setprofile(profile)
        action()
        sys.setprofile(None)
    except JobTimeout:
        return True
    assert next(moments) <= moment, "the exception was swallowed"
    return False


@pytest.mark.parametrize("way", ["run", "call", "resume"])
def test_a_signal_handlers_exception_at_any_point_reaches_the_host(handler, way, engine):
    functions = {"apply": lambda f, r: f(r["n"])}
    machine = guvm.assemble("mitscript", functions=functions, engine=engine, limits=guvm.Limits(depth=20))
    context = machine.context(stdout=StringIO())
    context.run("g = fun(n) { return n + 1; }; f = fun(r) { print(1); return apply(g, r); };")
    program = machine.compile("return f({n: 1;});")
    action = {
        "run": lambda: context.run(program),
        "call": lambda: context.call("f", {"n": 1}),
        "resume": lambda: (context.start(program), context.resume()),
    }[way]
    for _ in range(100):
        action()
    for moment in count():
        if not interrupted_at(moment, action):
            break
        assert (context.call("f", {"n": 2}), context.run(program)) == (3, 2)
        context.snapshot()
    assert moment > 50 and not context._run.beneath and not context._run.nesting
