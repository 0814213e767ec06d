"""Several calls of the host open at once, from the core's own tasks."""

import asyncio
import gc
import threading
import warnings
from io import StringIO

import pytest

import guvm
from guvm import Done, Waiting
from tests.support.workshop import agreed, assemble

ASK = {"ask": guvm.external()}


def fan_out(count, call="ask(n)"):
    """Starts this many tasks, and returns the list of their results."""
    return f"""
        local n, tasks, results, each, more
        work = function work
        tasks = list()
        n = 0
    again:
        each = @spawn(work, n)
        append(tasks, each)
        n = @add(n, 1)
        more = @less(n, {count})
        if more goto again
        results = list()
        tasks = @iter(tasks)
    collect:
        each = next tasks else done
        each = @join(each)
        append(results, each)
        goto collect
    done:
        return results
    function work(n)
        catch n goto failed
        shared = {call}
        n = shared
    failed:
        return n
    """


def started(source, **options):
    machine = assemble(**{"functions": ASK, **options})
    context = machine.context(stdout=StringIO())
    context.start(source)
    return machine, context


def test_the_host_answers_in_any_order_across_snapshots(engine):
    machine, context = started(fan_out(4, "ask(n, tag=n)"), engine=engine)
    assert context.waiting == []
    assert context.resume() == Waiting("ask", (0,), {"tag": 0})
    calls = context.waiting
    assert calls == [Waiting("ask", (n,), {"tag": n}) for n in range(4)]
    context.reply("two", to=calls[2])
    context = machine.restore(context.snapshot())
    context.fail("refused", to=calls[0])
    context = machine.restore(context.snapshot())
    context.reply("three", to=Waiting("ask", (3,), {"tag": 3}))
    assert context.resume() == calls[1] and context.waiting == [calls[1]]
    context.reply("one")
    assert context.resume() == Done(["refused", "one", "two", "three"])
    assert context.waiting == []


def test_a_host_that_knows_one_call_at_a_time_answers_in_order(engine):
    _, context = started(fan_out(3), engine=engine)
    seen = []
    while isinstance(status := context.resume(), Waiting):
        seen += status.arguments
        context.reply(10 * status.arguments[0])
    assert (seen, status) == ([0, 1, 2], Done([0, 10, 20]))


def test_equal_calls_are_told_apart_and_an_answer_counts_once():
    machine, context = started(fan_out(2, "ask()"))
    context.resume()
    first, second = context.waiting
    context.reply("second", to=second)
    for each in (context, machine.restore(context.snapshot())):
        with pytest.raises(guvm.Error, match="not open"):
            each.reply("again", to=second)
    with pytest.raises(guvm.Error, match=r"context\.waiting"):
        context.reply(1, to=0)
    context.reply("first", to=first)
    assert context.resume() == Done(["first", "second"])


def test_an_old_call_is_not_taken_for_a_later_one():
    machine, context = started("ask()\nask()")
    old = context.resume()
    context = machine.restore(context.snapshot())
    context.reply(1, to=old)
    context.resume()
    with pytest.raises(guvm.Error, match="not open"):
        machine.restore(context.snapshot()).reply(1, to=old)


def test_open_calls_are_limited():
    machine, context = started(fan_out(3), limits=guvm.Limits(calls=3))
    context.resume()
    with pytest.raises(guvm.SnapshotError, match="open calls exceed"):
        assemble(functions=ASK, limits=guvm.Limits(calls=2)).restore(context.snapshot())
    for count, limits in ((4, machine.limits), (1001, guvm.Limits())):
        _, context = started(fan_out(count), limits=limits)
        with pytest.raises(guvm.LimitError) as raised:
            context.resume()
        assert (raised.value.limit, context.waiting) == ("calls", [])


@pytest.mark.parametrize(
    ("limit", "limits"),
    [("fuel", guvm.Limits(fuel=2000)), ("memory", guvm.Limits(memory="2MB"))],
)
def test_tasks_share_the_limits(engine, limit, limits):
    context = assemble(engine=engine, limits=limits).context()
    with pytest.raises(guvm.LimitError) as raised:
        context.run(fan_out(10**9, "@suspend()"))
    assert raised.value.limit == limit
    assert context.run(fan_out(2, "n")) == [0, 1]


def test_a_paused_run_keeps_its_tasks_while_the_host_calls_in(engine):
    _, context = started(fan_out(2), engine=engine)
    context.resume()
    assert context.run("t = @spawn(@add, 1, 2)\n@spawn(print, 0)\nt = @join(t)\nreturn t") == 3
    context.reply("a")
    context.reply("b")
    assert context.resume() == Done(["a", "b"])


def test_a_hot_function_that_the_host_calls_can_use_tasks():
    context = assemble().context()
    context.run(
        "f = function f\nfunction f(n)\nlocal t\nt = @spawn(@add, n, 1)\n"
        "t = @join(t)\n@spawn(print, 0)\nreturn t"
    )
    assert [context.call("f", n) for n in range(500)] == list(range(1, 501))
    assert context._run.context.scheduler is None


SLEEPERS = """
    local last
    nap = function nap
    last = @spawn(nap, "slow", 2)
    @spawn(nap, "quick", 1)
    @spawn(nap, "none", 0)
    @join(last)
function nap(name, seconds)
    sleep(seconds)
    print(name)
    return None
"""


@pytest.fixture
def no_real_sleep(monkeypatch):
    monkeypatch.setattr("guvm.core.tasks.monotonic", lambda: -100.0)


def test_sleepers_wake_in_order(no_real_sleep):
    assert agreed(SLEEPERS) == (["none", "quick", "slow"], None)


def test_a_snapshot_cannot_sleep_where_that_is_denied():
    _, context = started("@spawn(sleep, 5)\nask()")
    context.resume()
    with pytest.raises(guvm.SnapshotError, match="sleeps"):
        assemble(functions=ASK, deny=["sleep"]).restore(context.snapshot())


def test_sleep_counts_as_time_and_can_be_interrupted():
    with pytest.raises(guvm.LimitError, match="out of time"):
        assemble(limits=guvm.Limits(seconds=0.02)).run("sleep(3600)")
    with pytest.raises(guvm.LimitError, match="out of time"):
        asyncio.run(assemble(limits=guvm.Limits(seconds=0.02)).context().run_async("sleep(3600)"))
    context = assemble(functions={"soon": lambda: threading.Timer(0.01, context.interrupt).start()}).context()
    with pytest.raises(guvm.LimitError, match="interrupted"):
        context.run("soon()\nsleep(3600)")


class Service:
    """Answers no call until `count` are open."""

    def __init__(self, count):
        self.count, self.open, self.cancelled, self.full = count, 0, 0, asyncio.Event()

    async def ask(self, n):
        self.open += 1
        if self.open == self.count:
            self.full.set()
        try:
            await self.full.wait()
        except asyncio.CancelledError:
            self.cancelled += 1
            raise
        if n == 3:
            raise ValueError("three")
        return n


@pytest.mark.parametrize(
    "wrap", [lambda f: f, lambda f: lambda n: f(n), lambda f: lambda n: asyncio.ensure_future(f(n))]
)
def test_async_calls_overlap(engine, wrap):
    machine = assemble(
        engine=engine, functions={"ask": wrap(Service(50).ask)}, limits=guvm.Limits(seconds=20)
    )
    results = asyncio.run(machine.context().run_async(fan_out(50)))
    assert results == [0, 1, 2, "ask raised ValueError: three", *range(4, 50)]


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("ending", ["time", "interrupt", "cancel", "return", "calls"])
def test_the_end_of_an_async_run_cancels_its_open_calls(ending, plain):
    async def main():
        service = Service(100)
        limits = guvm.Limits(seconds=0.3 if ending == "time" else 20, calls=5)
        ask = (lambda n: service.ask(n)) if plain else service.ask
        context = assemble(functions={"ask": ask}, limits=limits).context()
        source = fan_out(6 if ending == "calls" else 5)
        if ending == "return":
            source = source.replace("results = list()", "@pass_turn()\nreturn 1")
        running = asyncio.create_task(context.run_async(source))
        while service.open < 5 and not running.done():
            await asyncio.sleep(0)
        {"interrupt": context.interrupt, "cancel": running.cancel}.get(ending, list)()
        (outcome,) = await asyncio.gather(running, return_exceptions=True)
        expected = {"cancel": "CancelledError", "return": "int"}.get(ending, ending)
        assert getattr(outcome, "limit", type(outcome).__name__) == expected
        assert service.cancelled == service.open == 5 and len(asyncio.all_tasks()) == 1
        assert await context.run_async("return 2") == 2

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        asyncio.run(main())
        gc.collect()
    assert caught == []


def test_a_call_that_is_cancelled_from_elsewhere_ends_the_run():
    async def ask(n):
        raise asyncio.CancelledError

    with pytest.raises(asyncio.CancelledError):
        asyncio.run(assemble(functions={"ask": ask}).context().run_async(fan_out(2)))


def test_deadlock_ends_an_async_run():
    with pytest.raises(guvm.ScriptError, match="deadlock"):
        asyncio.run(assemble().context().run_async(fan_out(2, "@suspend()")))
