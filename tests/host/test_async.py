"""run_async and call_async."""

import asyncio
import threading
import time

import pytest

import guvm

SPIN = "while (true) {}"


def context_with(engine, limits=None, **functions):
    return guvm.assemble("mitscript", engine=engine, functions=functions, limits=limits).context()


async def double(number):
    await asyncio.sleep(0)
    return 2 * number


async def forever():
    await asyncio.Event().wait()


def test_awaits_host_functions(engine):
    source = "f = fun(n) { if (n == 0) { return 0; } return double(n) + f(n - 1); }; return f(200);"
    context, plain = context_with(engine, double=double), context_with(engine, double=lambda n: 2 * n)
    assert asyncio.run(context.run_async(source)) == plain.run(source) == 40200
    assert context.fuel_used == plain.fuel_used
    assert asyncio.run(context.call_async("f", 3)) == 12
    assert asyncio.run(context.call_async("double", 4)) == 8


def test_plain_run_refuses_an_async_function(engine):
    with pytest.raises(guvm.ScriptError, match=r"double is async.*run_async"):
        context_with(engine, double=double).run("double(1);")


def test_run_async_refuses_an_external_function(engine):
    with pytest.raises(guvm.ScriptError, match="ask is external"):
        asyncio.run(context_with(engine, ask=guvm.external(arity=0)).run_async("ask();"))


def test_a_host_error_is_a_script_error(engine):
    async def broken():
        raise TimeoutError("upstream")

    async def odd():
        return object()

    context = context_with(engine, broken=broken, odd=odd)
    with pytest.raises(guvm.ScriptError, match="broken raised TimeoutError: upstream") as raised:
        asyncio.run(context.run_async("\nbroken();"))
    assert (raised.value.line, type(raised.value.__cause__)) == (2, TimeoutError)
    with pytest.raises(guvm.ConversionError, match="odd"):
        asyncio.run(context.run_async("odd();"))


def test_a_thousand_scripts_wait_beside_one_that_spins(engine):
    async def main():
        everyone = asyncio.Barrier(1000)  # it opens only if all of them wait at once

        async def nap(number):
            await everyone.wait()
            await asyncio.sleep(0.01)
            return number

        machine = guvm.assemble("mitscript", engine=engine, functions={"nap": nap})
        program, spinner = machine.compile("return nap(n) + 1;"), machine.context()
        spinning = asyncio.create_task(spinner.run_async(SPIN))
        results = await asyncio.gather(*(machine.context({"n": n}).run_async(program) for n in range(1000)))
        assert results == list(range(1, 1001))
        assert not spinning.done()
        assert spinner.fuel_used > 0
        spinning.cancel()

    asyncio.run(main())


def test_the_loop_turns_between_slow_plain_functions(engine):
    """Each round is one unit of fuel, so only the clock can end the turn."""

    async def main():
        calls = []
        context = context_with(engine, slow=lambda: calls.append(time.sleep(0.005)))
        running = asyncio.create_task(context.run_async("while (true) { slow(); }"))
        while not calls:
            await asyncio.sleep(0)
        running.cancel()
        assert len(calls) < 10

    asyncio.run(main())


@pytest.mark.parametrize("source", [SPIN, "forever();"])
def test_cancellation_leaves_the_context_usable(engine, source):
    async def main():
        context = context_with(engine, forever=forever)
        running = asyncio.create_task(context.run_async("x = 5;" + source))
        while "x" not in context.globals:
            await asyncio.sleep(0)
        with pytest.raises(guvm.SnapshotError, match="middle of a run"):
            context.snapshot()
        with pytest.raises(guvm.Error, match="middle of a run"):
            await context.run_async("x = 6;")
        running.cancel()
        with pytest.raises(asyncio.CancelledError):
            await running
        assert await context.run_async("return x;") == 5

    asyncio.run(main())


@pytest.mark.parametrize("source", [SPIN, "forever();", "while (true) { double(1); }", "stubborn();"])
def test_the_time_limit_holds(engine, source):
    async def stubborn():
        try:
            await forever()
        except asyncio.CancelledError:
            return 1

    limits = guvm.Limits(seconds=0.05)
    context = context_with(engine, limits, forever=forever, double=double, stubborn=stubborn)
    with pytest.raises(guvm.LimitError) as raised:
        asyncio.run(context.run_async(source))
    assert raised.value.limit == "time"


def test_interrupt_from_another_thread_ends_a_wait(engine):
    async def wait():
        threading.Thread(target=context.interrupt).start()
        await forever()

    context = context_with(engine, wait=wait)
    with pytest.raises(guvm.LimitError) as raised:
        asyncio.run(context.run_async("wait();"))
    assert raised.value.limit == "interrupt"


def test_calls_back_share_the_fuel(engine):
    async def each(function):
        await asyncio.sleep(0)
        return function()

    context = context_with(engine, guvm.Limits(fuel=500), each=each)
    source = "f = fun() { i = 0; while (i < 200) { i = i + 1; } return i; };"
    assert asyncio.run(context.run_async(source + "return each(f) + each(f);")) == 400
    with pytest.raises(guvm.LimitError) as raised:
        asyncio.run(context.run_async("each(f); each(f); each(f);"))
    assert raised.value.limit == "fuel"


def test_a_paused_run_is_not_lost(engine):
    context = context_with(engine)
    context.start("return 1;")
    with pytest.raises(guvm.Error, match="paused run"):
        asyncio.run(context.run_async("return 2;"))
    assert context.resume() == guvm.Done(1)


def test_a_repeated_cancellation_still_waits_for_open_calls():
    """anyio and trio cancel again at every turn of the loop, until the scope is left."""
    begun, cleaned = [], []

    async def work():
        try:
            begun.append(True)
            await asyncio.sleep(60)
        finally:
            await asyncio.sleep(0.01)
            cleaned.append(True)

    async def host():
        context = guvm.assemble("python", functions={"work": work}).context()
        running = asyncio.create_task(
            context.run_async("import asyncio\nawait asyncio.gather(work(), work())")
        )
        while len(begun) < 2:
            await asyncio.sleep(0)
        while running.cancel():
            await asyncio.sleep(0)
        assert running.cancelled() and len(cleaned) == 2

    asyncio.run(host())
