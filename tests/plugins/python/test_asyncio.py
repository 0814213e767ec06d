"""`async def`, `await` and `asyncio`, against CPython's."""

import asyncio
import functools
import selectors
import sys
from contextlib import redirect_stdout
from functools import cache
from io import StringIO
from itertools import count
from random import Random
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from attrs import evolve

import guvm
from guvm.engines.compiled import driver

from .oracle import assert_agrees_everywhere

SCRIPTS = {
    "results keep their order": """
async def work(name, rounds):
    for n in range(rounds):
        print(name, n)
        await asyncio.sleep(0)
    return name
async def main():
    twice = work("twice", 1)
    print(await asyncio.gather(work("a", 3), twice, asyncio.gather(work("b", 2)), twice))
    print(await asyncio.gather(), await asyncio.sleep(0, "slept"))
    print(await asyncio.gather(asyncio.sleep(0.02, "late"), asyncio.sleep(0.001, "soon")))
asyncio.run(main())
""",
    "a poller lets a sleeper wake": """
flag = []
async def sleeper():
    await asyncio.sleep(0.001)
    flag.append(1)
async def poller():
    while not flag:
        await asyncio.sleep(0)
    return "seen"
async def main():
    return await asyncio.gather(poller(), sleeper())
print(asyncio.run(main()))
""",
    "the end of the loop cancels what is left": """
async def bad():
    raise KeyError("tea")
async def slow():
    try:
        await asyncio.sleep(3600)
    except asyncio.CancelledError:
        await asyncio.sleep(0)
        print("cancelled")
        raise
async def main():
    await asyncio.gather(slow(), bad())
try:
    asyncio.run(main())
except KeyError as error:
    print(repr(error))
asyncio.run(main())
""",
    "each task handles its own exception": """
async def work(name):
    try:
        try:
            raise ValueError(name)
        except ValueError:
            await asyncio.sleep(0)
            raise
    except ValueError as error:
        print(error, error.__context__)
async def main():
    await asyncio.gather(work("a"), work("b"))
asyncio.run(main())
""",
    "a coroutine can be driven by hand": """
class Ask:
    def __await__(self):
        try:
            return (yield "question")
        except KeyError:
            return "no answer"
async def inner():
    return await Ask()
async def outer():
    print(await inner(), await inner())
coroutine = outer()
print(coroutine.send(None), coroutine.send(42))
try:
    coroutine.throw(KeyError())
except StopIteration as stop:
    print(stop.value)
""",
    "protocols": """
class Lock:
    async def __aenter__(self):
        await asyncio.sleep(0)
        return "in"
    async def __aexit__(self, kind, error, trace):
        print("out", kind)
        return True
class Count:
    n = 0
    def __aiter__(self):
        return self
    async def __anext__(self):
        self.n += 1
        if self.n > 2:
            raise StopAsyncIteration
        return await asyncio.sleep(0, self.n)
class Turn:
    def __await__(self):
        yield
        return "turned"
async def main():
    async with Lock() as state:
        print(state, [n async for n in Count()], [await Turn() for _ in "ab"])
        print(await asyncio.gather(Turn(), Turn()))
        1 / 0
asyncio.run(main())
""",
    "mistakes": """
class Bad:
    def __await__(self):
        yield 5
class Worse:
    def __await__(self):
        return 5
async def nothing():
    pass
async def nested():
    asyncio.run(inner)
async def wait(thing):
    await thing
async def gathered():
    asyncio.gather(1)
inner, once = nothing(), nothing()
for main in (wait(1), wait(Bad()), wait(Worse()), wait(once), wait(once), nested(), gathered(), 7):
    try:
        print(asyncio.run(main))
    except Exception as error:
        print(repr(error))
inner.close()
""",
    "tasks are named, cancelled and asked": """
async def work(name):
    try:
        await asyncio.sleep(3600)
    except asyncio.CancelledError as error:
        print(name, error.args)
        raise
async def give_up():
    asyncio.current_task().cancel("myself")
    await asyncio.sleep(3600)
async def main():
    started, unstarted = asyncio.create_task(work("a"), name="first"), asyncio.create_task(work("b"))
    unstarted.cancel()
    started.add_done_callback(lambda task: print("done", task.get_name(), task.cancelled()))
    await asyncio.sleep(0)
    print(len(asyncio.all_tasks()), started.done(), started.cancel("why"), started.cancelling())
    for task in (started, unstarted, asyncio.create_task(give_up())):
        try:
            await task
        except asyncio.CancelledError as error:
            print(error.args, task.cancelled(), task.cancel())
    last = asyncio.ensure_future(asyncio.sleep(0, 5))
    try:
        last.result()
    except asyncio.InvalidStateError as error:
        print(error)
    print(await last, last.result(), last.exception(), isinstance(last, asyncio.Task), asyncio.isfuture(last))
asyncio.run(main())
try:
    asyncio.get_running_loop()
except RuntimeError as error:
    print(error)
""",
    "futures and the loop's timers": """
async def main():
    loop = asyncio.get_running_loop()
    future, failing = loop.create_future(), asyncio.Future()
    loop.call_later(0.002, future.set_result, "later")
    loop.call_later(0.001, print, "never").cancel()
    loop.call_soon(failing.set_exception, KeyError)
    print(future, await future, future, repr(failing.exception()))
    print(await asyncio.to_thread(max, 1, 2), await loop.run_in_executor(None, abs, -3))
loop = asyncio.new_event_loop()
loop.run_until_complete(main())
loop.close()
print(loop.is_closed(), asyncio.iscoroutinefunction(main))
""",
    "waiting for some": """
async def work(delay, error=None):
    await asyncio.sleep(delay)
    if error:
        raise error
    return delay
def tasks(*arguments):
    return [asyncio.create_task(work(*each)) for each in arguments]
async def main():
    for options in ({"return_when": asyncio.FIRST_COMPLETED}, {"return_when": asyncio.FIRST_EXCEPTION}):
        done, pending = await asyncio.wait(tasks([0], [0.1, KeyError], [3600]), **options)
        print(sorted(repr(task.exception()) for task in done), len(pending))
    print([len(part) for part in await asyncio.wait(tasks([0], [3600]), timeout=0.01)])
    print([await each for each in asyncio.as_completed(tasks([0.05], [0]))])
    try:
        for each in asyncio.as_completed(tasks([3600], [0]), timeout=0.05):
            print(await each)
    except TimeoutError:
        print("late")
asyncio.run(main())
""",
    "time-outs": """
async def slow():
    try:
        await asyncio.sleep(3600)
    finally:
        print("stopped")
async def main():
    print(await asyncio.wait_for(asyncio.sleep(0, "soon"), 3600))
    for limit in (0.001, 0):
        try:
            await asyncio.wait_for(slow(), limit)
        except asyncio.TimeoutError as error:
            print(repr(error))
    kept = asyncio.create_task(slow())
    try:
        async with asyncio.timeout(3600) as outer:
            async with asyncio.timeout(None) as inner:
                outer.reschedule(asyncio.get_running_loop().time() + 0.01)
                await asyncio.shield(kept)
    except TimeoutError:
        print(outer.expired(), inner.expired(), kept.done(), asyncio.current_task().cancelling())
asyncio.run(main())
""",
    "a task group ends together": """
async def work(name, error=None):
    try:
        await asyncio.sleep(0 if error else 3600)
    except asyncio.CancelledError:
        print("cancelled", name)
        raise
    raise error
async def main():
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(asyncio.sleep(0, n)) for n in range(3)]
    print([task.result() for task in tasks])
    try:
        async with asyncio.TaskGroup() as group:
            group.create_task(work("a"))
            group.create_task(work("b", KeyError("b")))
            await work("parent")
    except* KeyError as errors:
        print(errors.exceptions)
asyncio.run(main())
""",
    "locks and queues": """
async def worker(name, queue, gate, seats, lock):
    await gate.wait()
    while True:
        item = await queue.get()
        async with seats:
            await asyncio.sleep(0)
            async with lock:
                print(name, item, seats.locked())
                await asyncio.sleep(0)
        queue.task_done()
async def main():
    queue, gate = asyncio.Queue(2), asyncio.Event()
    shared = queue, gate, asyncio.Semaphore(2), asyncio.Lock()
    workers = [asyncio.create_task(worker(name, *shared)) for name in "abc"]
    gate.set()
    for item in range(6):
        await queue.put(item)
    await queue.join()
    print([task.cancel() for task in workers], await asyncio.gather(*workers, return_exceptions=True))
asyncio.run(main())
""",
    "each task has its own context variables": """
import contextvars
user = contextvars.ContextVar("user", default="nobody")
async def work(name):
    inherited = user.get()
    user.set(name)
    await asyncio.sleep(0)
    return inherited, user.get()
async def main():
    user.set("main")
    print(await asyncio.gather(work("a"), work("b")), user.get())
asyncio.run(main())
print(user.get())
""",
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_agrees_with_cpython(name):
    source = "import asyncio" + SCRIPTS[name]
    assert_agrees_everywhere(source, snapshots=5)


# Random scripts, and a host that answers at random


def random_script(random):
    names, functions = count(), []

    def function(depth):
        name, lines = f"f{next(names)}", []
        for _ in range(random.randint(1, 3)):
            steps = ["print(AWAIT ask(next(keys)))"] * 3 + ["await asyncio.sleep(0)"] * 2
            step = random.choice(
                [*steps, "raise KeyError(next(keys))", *["gather", "call"] * 2 * (depth > 0)]
            )
            if step == "gather":
                children = "".join(f"{function(depth - 1)}(), " for _ in range(random.randint(1, 3)))
                step = f"print(await asyncio.gather({children}return_exceptions={random.random() < 0.4}))"
            elif step == "call":
                step = f"print(await {function(depth - 1)}())"
            if random.random() < 0.4:
                lines += ["try:", f"    {step}", "except Exception as error:", "    await asyncio.sleep(0)"]
                step = "    print('caught', repr(error))"
            lines += step, f"print({name!r})"
        body = "".join(f"        {line}\n" for line in lines)
        ending = f"    except asyncio.CancelledError:\n        print('cancelled {name}')\n        raise\n"
        functions.append(f"async def {name}():\n    try:\n{body}{ending}    return {name!r}\n")
        return name

    main = f"async def main():\n    return await asyncio.gather({function(2)}(), {function(2)}())\n"
    ending = "try:\n    print(asyncio.run(main()))\nexcept Exception as error:\n    print(repr(error))\n"
    return "import asyncio\nkeys = iter(range(10000))\n" + "".join(functions) + main + ending


def answers(random, keys):
    """Some of the open calls, each with whether it fails."""
    print("open", keys)
    return [
        (key, random.random() < 0.15) for key in random.sample(keys, random.randint(1, min(len(keys), 2)))
    ]


def on_cpython(source, random):
    calls = {}

    async def ask(key):
        calls[key] = asyncio.get_running_loop().create_future()
        return await calls[key]

    class Host(selectors.SelectSelector):
        def select(self, timeout=None):
            """The loop waits with no timeout only when no task can go on."""
            if timeout is None:
                for key, fails in answers(random, [key for key in calls if not calls[key].done()]):
                    calls[key].set_exception(RuntimeError("no")) if fails else calls[key].set_result(-key)
            return []

    def run(main):
        with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(Host())) as runner:
            return runner.run(main)

    module = SimpleNamespace(**{**vars(asyncio), "run": run})
    with patch.dict(sys.modules, asyncio=module):
        exec(source.replace("AWAIT", "await"), {"ask": ask})


@cache
def machines(external):
    async def ask(key):
        raise AssertionError("under `resume`, the host answers")

    functions = {"ask": guvm.external(1) if external else ask}
    compiled = guvm.assemble("python", functions=functions)
    eager = evolve(compiled, execute=driver.execute_eagerly)
    return [guvm.assemble("python", functions=functions, engine="reference"), compiled, eager]


def on_guvm(source, random, chance):
    engines = machines(external := chance.random() < 0.5)

    def moved(context):
        return chance.choice(engines).restore(context.snapshot()) if chance.random() < 0.25 else context

    context = chance.choice(engines).context()
    context.start(source.replace("AWAIT", "" if external else "await"))
    while not isinstance(status := context.resume(chance.choice([None, None, 25])), guvm.Done):
        calls = {call.arguments[0]: call for call in context.waiting}
        for key, fails in answers(random, [*calls]) if status != guvm.Paused() else ():
            context = moved(context)
            context.fail("no", to=calls[key]) if fails else context.reply(-key, to=calls[key])
        context = moved(context)


def compare(seed):
    source, printed = random_script(Random(seed)), []
    for run in (on_cpython, functools.partial(on_guvm, chance=Random(-seed))):
        with redirect_stdout(StringIO()) as out:
            run(source, Random(seed))
        lines = out.getvalue().splitlines()
        # CPython cancels what is left in the order of a set.
        printed.append(sorted(lines, key=lambda line: line * line.startswith("cancelled")))
    assert printed[1] == printed[0], source


@pytest.mark.parametrize("seed", range(25))
def test_answers_in_random_order_across_snapshots(seed):
    compare(seed)


# The host's async functions


class Service:
    """Answers no call until `count` are open."""

    def __init__(self, count):
        self.count, self.open, self.full = count, 0, asyncio.Event()

    async def fetch(self, n, *, scale=1):
        self.open += 1
        if self.open == self.count:
            self.full.set()
        await self.full.wait()
        if n < 0:
            raise KeyError(n)
        return n * scale


def decorated(function):
    return functools.wraps(function)(lambda *arguments, **keywords: function(*arguments, **keywords))


def run_async(source, **options):
    machine = guvm.assemble("python", limits=guvm.Limits(seconds=30), **options)
    return asyncio.run(machine.context().run_async("import asyncio\n" + source))


@pytest.mark.parametrize("wrap", [lambda function: function, decorated, functools.partial])
def test_fifty_gathered_calls_are_open_at_once(engine, wrap):
    source = "await asyncio.gather(*[fetch(n, scale=2) for n in range(50)])"
    functions = {"fetch": wrap(Service(50).fetch)}
    assert run_async(source, functions=functions, engine=engine) == list(range(0, 100, 2))


def test_a_time_out_cancels_a_call_of_the_host_with_no_loop_of_the_scripts_own(engine):
    source = """
async with asyncio.TaskGroup() as group:
    quick = group.create_task(asyncio.sleep(0, "quick"))
try:
    await asyncio.wait_for(fetch(1), 0.001)
except TimeoutError:
    outcome = quick.result(), "late"
outcome
"""
    assert run_async(source, functions={"fetch": Service(2).fetch}, engine=engine) == ("quick", "late")


def test_a_plain_function_that_returns_an_awaitable_blocks_only_its_task():
    service = Service(3)
    source = "async def one(n):\n    return fetch(n) + 1\nawait asyncio.gather(one(1), one(2), one(3))"
    assert run_async(source, functions={"fetch": lambda n: service.fetch(n)}) == [2, 3, 4]


def test_modules_and_exposed_objects_have_async_functions_too():
    service = Service(2)
    options = {"modules": {"shop": {"fetch": service.fetch}}, "types": [guvm.expose(Service, "fetch")]}
    source = "import shop\nawait asyncio.gather(shop.fetch(1), service.fetch(2))"
    assert run_async(source, globals={"service": service}, **options) == [1, 2]


def test_nothing_is_called_until_it_is_awaited_and_its_exception_can_be_caught():
    service = Service(1)
    source = "fetch(1)\ntry:\n    await fetch(-1)\nexcept KeyError as error:\n    text = str(error)\ntext"
    assert (run_async(source, functions={"fetch": service.fetch}), service.open) == ("-1", 1)


def test_sleep_lets_the_hosts_loop_turn_and_overlaps_with_calls():
    turns = []

    async def watch():
        while len(turns) < 3:
            await asyncio.sleep(0)
        return "watched"

    source = """
async def tick():
    for n in range(3):
        await asyncio.sleep(0.001)
        note(n)
await asyncio.gather(watch(), tick())
"""
    assert run_async(source, functions={"watch": watch, "note": turns.append}) == ["watched", None]


def test_sleep_counts_as_time_and_can_be_denied():
    source = "import asyncio\nasyncio.run(asyncio.sleep(3600))"
    machine = guvm.assemble("python")
    machine.run("import asyncio\nasyncio.run(asyncio.sleep(0))")  # Loading it is not what is timed.
    context = machine.context(limits=guvm.Limits(seconds=1))
    with pytest.raises(guvm.LimitError, match="out of time"):
        context.run(source)
    assert context.run("asyncio.run(asyncio.sleep(0, 'again'))") == "again"
    with pytest.raises(guvm.ScriptError, match="sleep is denied"):
        guvm.assemble("python", deny=["asyncio.sleep"]).run(source)


def test_tasks_that_wait_for_each_other_are_an_error():
    source = "import asyncio\nasync def wait():\n    await both\nboth = asyncio.gather(wait())\nawait both"
    with pytest.raises(guvm.ScriptError, match="deadlock") as raised:
        guvm.assemble("python").run(source)
    assert raised.value.line == 5


def test_a_failure_in_a_task_is_reported_where_it_was_raised():
    source = "import asyncio\nasync def bad():\n    1 / 0\nawait asyncio.gather(bad())"
    with pytest.raises(guvm.ScriptError, match="ZeroDivisionError") as raised:
        guvm.assemble("python").run(source)
    assert [frame.line for frame in raised.value.frames] == [4, 3]


def test_a_task_that_waits_in_a_handler_keeps_its_exception():
    machine = guvm.assemble("python", functions={"ask": guvm.external()})
    context = machine.context()
    context.start("""
import asyncio
async def work(name):
    try:
        raise ValueError(name)
    except ValueError:
        ask()
        raise
[str(error) for error in await asyncio.gather(work("a"), work("b"), return_exceptions=True)]
""")
    while isinstance(status := context.resume(), guvm.Waiting):
        assert context.run("asyncio.run(asyncio.sleep(0, 1))") == 1
        (context := machine.restore(context.snapshot())).reply(None)
    assert status == guvm.Done(["a", "b"])
