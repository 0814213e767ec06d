"""However a run ends, its values go when the host drops the context, even if it keeps the error."""

import asyncio
import gc
import weakref
from contextlib import suppress

import pytest

import guvm
from guvm.plugin import Domain, builtin, hookimpl

ALIVE = weakref.WeakSet()
KEPT = []


class Token:
    pass


def new_token():
    ALIVE.add(token := Token())
    return token


class Tokens:
    @hookimpl
    def guvm_value_domains(self):
        return [Domain("token", (Token,))]

    @hookimpl
    def guvm_builtins(self):
        return [builtin("token")(new_token), builtin("faulty")(lambda: {}[0])]


def throw(kind):
    raise {"error": ValueError, "exit": KeyboardInterrupt}[kind]("from the host")


def attempt(*functions):
    functions = [*functions]
    try:
        functions.pop()()
    except guvm.ScriptError as error:
        KEPT[:] = [error]


async def throw_later():
    await asyncio.sleep(0)
    raise ValueError("from the host")


#: By name: the last statements of a function, and the class of what the host gets.
ENDINGS = {
    "a result": ("pass", None),
    "a failure": ("1 / 0", guvm.ScriptError),
    "an exception that holds a value": ("raise ValueError(mine)", guvm.ScriptError),
    "a call that does not fit": ("(lambda a=mine: a)(1, 2)", guvm.ScriptError),
    "a caught failure": ("try: 1 / 0\n    except Exception as error: kept.append(error)", None),
    "a caught failure, then a stop": (
        "try: 1 / 0\n    except Exception: pass\n    while 1: pass",
        guvm.LimitError,
    ),
    "fuel": ("while True: pass", guvm.LimitError),
    "memory": ("'a' * 10**9", guvm.LimitError),
    "depth": ("deep(mine)", guvm.LimitError),
    "the host's exception": ("throw('error')", guvm.ScriptError),
    "the host's exception, caught": (
        "try: throw('error')\n    except Exception as error: kept.append(error)",
        None,
    ),
    "the host's exception, raised again": ("try: throw('error')\n    finally: pass", guvm.ScriptError),
    "a keyboard interrupt": ("throw('exit')", KeyboardInterrupt),
    "a failure in a generator": ("list(1 / n for n in (1, 0) if mine)", guvm.ScriptError),
    "a failure in a callback": ("apply(lambda: [mine][1])", guvm.ScriptError),
    "a failure in a key": ("{Key(mine): 1, (Key(mine),): 2}", guvm.ScriptError),
    "a plugin's fault": ("faulty()", guvm.PluginError),
    "a result that cannot leave": ("return (each for each in [mine])", guvm.ConversionError),
    "a callback's failure that the host keeps": ("attempt(lambda: [mine][1])", None),
}
SOURCE = """
kept = [token()]
def deep(held): return deep(held) + 1
class Key:
    def __init__(self, held): self.held = held
    def __hash__(self): return 1 // 0
def work(last):
    mine = token()
    if not last: return
    {}
for _ in range({}): work(False)
"""


def enter(way, machine, source):
    if way == "Machine.run":
        return machine.run(source + "work(True)")
    holder = [machine.context()]  # so that this frame, which is in the traceback, ends up holding nothing
    try:
        if way == "run":
            return holder[0].run(source + "work(True)")
        if way == "run_async":
            return finished(holder[0].run_async(source + "work(True)"))
        holder[0].run(source)
        if way == "call":
            return holder[0].call("work", True)
        if way == "call_async":
            return finished(holder[0].call_async("work", True))
        if way == "a script's function":
            holder.append(holder[0].globals["work"])
            return holder[1](True)
        holder[0].start_call("work", True)
        while holder[0].resume(700) == guvm.Paused():
            pass
    finally:
        holder.clear()


def finished(coroutine):
    """A run that waits for nothing needs no event loop, whose own objects make cycles."""
    with suppress(StopIteration):
        while True:
            coroutine.send(None)


@pytest.fixture(scope="module")
def machines():
    functions = {"throw": throw, "throw_later": throw_later, "attempt": attempt, "apply": lambda f: f()}
    limits = guvm.Limits(fuel=20_000, memory="64MB", depth=300)
    return {
        engine: guvm.assemble("python", plugins=[Tokens()], functions=functions, limits=limits, engine=engine)
        for engine in ("compiled", "reference")
    }


@pytest.fixture
def no_collector(monkeypatch):
    monkeypatch.setattr(gc, "collect", lambda: 0)
    ALIVE.clear()
    gc.disable()
    yield
    gc.enable()


WAYS = ["Machine.run", "run", "call", "a script's function", "resume", "run_async", "call_async"]


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(("engine", "rounds"), [("reference", 0), ("compiled", 3000)])
def test_a_kept_error_holds_no_value(machines, no_collector, engine, rounds, ending):
    statements, expected = ENDINGS[ending]
    for way in WAYS:
        kept = None
        try:
            enter(way, machines[engine], SOURCE.format(statements, rounds))
        except (guvm.Error, KeyboardInterrupt) as error:
            kept = error
        assert type(kept) is (expected or type(None)), (way, kept)
        assert not ALIVE, way


@pytest.mark.parametrize(
    "source",
    [
        "await throw_later()",
        "await asyncio.gather(throw_later(), throw_later())",
        "kept += await asyncio.gather(throw_later(), throw_later(), return_exceptions=True)",
        "await asyncio.sleep(60)",
    ],
)
def test_an_async_run_that_fails_or_is_cancelled_holds_no_value(machines, no_collector, source):
    async def host():
        try:
            async with asyncio.timeout(0.2 if "sleep" in source else None):
                await machines["compiled"].context().run_async(f"import asyncio\nkept = [token()]\n{source}")
        except (guvm.Error, TimeoutError) as error:
            return error

    kept = asyncio.run(host())
    assert (kept is None) == source.startswith("kept") and not ALIVE


def test_the_hosts_exception_keeps_its_traceback_and_its_own_variables(machines):
    with pytest.raises(guvm.ScriptError) as failed:
        machines["compiled"].run("throw('error')")
    trace = failed.value.__cause__.__traceback__
    while trace.tb_next:
        trace = trace.tb_next
    assert trace.tb_frame.f_locals == {"kind": "error"}


def test_a_generator_goes_on_after_it_has_caught_the_hosts_exception(machines):
    source = """
def errors():
    while True:
        try: throw('error')
        except ValueError as error: yield error
stream, count = errors(), 0
for error in stream:
    if (count := count + 1) == 2000: raise error"""
    context = machines["compiled"].context()
    with pytest.raises(guvm.ScriptError, match="from the host"):
        context.run(source)
    assert context.run("str(next(stream))") == "from the host"
