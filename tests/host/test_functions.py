"""Signatures in both directions, awaitables, and what a host function or a stream may raise."""

import asyncio
import contextlib
import functools
import inspect
import sys
from types import SimpleNamespace

import pytest

import guvm


def search(query, limit=10, *more, exact=False, **filters):
    return repr((query, limit, more, exact, filters))


def test_a_script_calls_with_defaults_and_surplus_arguments(engine):
    context = guvm.assemble("mitscript", functions={"search": search, "max": max}, engine=engine).context()
    loop = "i = 0; while (i < 100) {{ r = {}; i = i + 1; }} return r;"
    assert context.run(loop.format("search(i)")) == search(99)
    assert context.run(loop.format("search(i, 2, {a: 3;}, 4)")) == search(99, 2, {"a": 3}, 4)
    assert context.run(loop.format("max(i, 3, 200)")) == 200


def test_the_host_calls_with_keywords(engine):
    functions = {"search": search, "fixed": lambda handle, run: handle - run, "ask": guvm.external(1)}
    context = guvm.assemble("mitscript", functions=functions, engine=engine).context()
    quote = context.run("quote = fun(function, count) { return function + count; }; return quote;")
    for _ in range(50):
        assert context.call("quote", "tea", count=3) == quote(count=3, function="tea") == "tea3"
    assert context.call("search", "q", exact=True, tag={"a": 1}) == search("q", exact=True, tag={"a": 1})
    assert context.call("fixed", run=1, handle=5) == 4
    assert asyncio.run(context.call_async("quote", count=1, function="a")) == "a1"
    context.start_call("ask", 1, urgent=True)
    assert context.resume() == guvm.Waiting("ask", (1,), {"urgent": True})


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ((), {}, "lacks an argument for 'item'"),
        ((1, 2), {"item": 1}, "two arguments for 'item'"),
        ((1,), {"cuont": 1}, "no parameter named 'cuont'"),
        ((1, 2, 3), {}, "3 instead of 1 to 2"),
    ],
)
def test_a_wrong_call_names_the_parameter(arguments, keywords, message):
    context = guvm.assemble("mitscript", functions={"f": lambda item, count=1: 0}).context()
    with pytest.raises(guvm.ScriptError, match=message):
        context.call("f", *arguments, **keywords)


def test_a_keyword_that_cannot_be_converted_is_named():
    context = guvm.assemble("mitscript").context()
    context.run("f = fun(a, rate) {};")
    with pytest.raises(guvm.ConversionError, match=r"^rate: "):
        context.call("f", 1, rate=0.5)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="before 3.14 the definition itself fails")
def test_an_annotation_is_never_evaluated():
    def total(order: OnlyForTheTypeChecker) -> OnlyForTheTypeChecker:  # noqa: F821
        return order

    assert guvm.assemble("mitscript", functions={"total": total}).run("return total(1);") == 1


async def fetch(x):
    await asyncio.sleep(0)
    return x + 1


class Later:
    def __init__(self, x):
        self.x = x

    def __await__(self):
        return fetch(self.x).__await__()


async def twice_removed(x):
    return fetch(x)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: fetch(x),
        lambda x, y=0: asyncio.ensure_future(fetch(x)),
        functools.wraps(fetch)(lambda *arguments: fetch(*arguments)),
        functools.partial(fetch),
        Later,
        twice_removed,
    ],
)
def test_whatever_returns_an_awaitable_is_awaited(engine, function):
    context = guvm.assemble("mitscript", functions={"f": function}, engine=engine).context()
    assert asyncio.run(context.run_async("i = 0; while (i < 50) { i = f(i); } return i;")) == 50


def test_an_awaitable_that_a_plain_run_cannot_await_is_closed():
    made = []
    context = guvm.assemble("mitscript", functions={"f": lambda: made.append(fetch(1)) or made[-1]}).context()
    with pytest.raises(guvm.ScriptError, match="run_async"):
        context.run("f();")
    assert inspect.getcoroutinestate(made[0]) == "CORO_CLOSED"


class Unprintable(Exception):
    def __str__(self):
        raise ValueError


@pytest.mark.parametrize("raised", [ValueError("a\nb\r\nc"), RecursionError(), MemoryError(), Unprintable()])
def test_a_hosts_exception_is_the_cause_of_a_one_line_error(engine, raised):
    def fail(*_):
        raise raised

    context = guvm.assemble("mitscript", functions={"fail": fail}, engine=engine).context()
    with pytest.raises(guvm.ScriptError, match=type(raised).__name__) as caught:
        context.run("fail();")
    assert caught.value.__cause__ is raised and len(str(caught.value).splitlines()) == 1


@pytest.mark.parametrize("raised", [KeyError("k"), BrokenPipeError(32, "gone"), RecursionError()])
@pytest.mark.parametrize("source", ["print(1);", "input();"])
def test_a_stream_that_raises_is_no_plugins_fault(engine, source, raised):
    def fail(*_):
        raise raised

    stream = SimpleNamespace(write=fail, readline=fail)
    with pytest.raises(guvm.ScriptError, match="cannot") as caught:
        guvm.assemble("mitscript", engine=engine).context(stdin=stream, stdout=stream).run(source)
    assert caught.value.__cause__ is raised and caught.value.line == 1


def test_output_is_dropped_where_there_is_no_console():
    with contextlib.redirect_stdout(None):
        assert guvm.assemble("mitscript").run("print(1); return 2;") == 2


def test_every_call_takes_its_function_by_keyword_too():
    context = guvm.assemble("python").context()
    context.run("def one(): return 1\ndef same(function): return function")
    assert (context.call(function="one"), context.call("same", function=2)) == (1, 2)
    assert asyncio.run(context.call_async(function="one")) == 1
    context.start_call(function="one")
    assert context.resume() == guvm.Done(1)
    with pytest.raises(TypeError, match="needs a global's name"):
        context.call()
