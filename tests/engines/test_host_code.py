"""Nothing that compiled code does is visible to the host's code, and the host's exceptions reach the host."""

import copy
import ctypes
import signal
import sys
import threading
from contextlib import contextmanager
from functools import reduce
from itertools import count
from types import SimpleNamespace

import pytest
from attrs import evolve

import guvm
from guvm.engines.compiled.driver import Engine
from guvm.engines.compiled.translator import interning
from guvm.plugin import FastPath, builtin, hookimpl

from .harness import compiled_python

MITSCRIPT = guvm.assemble("mitscript")
BUSY = """
half = fun(n) { return n / 2; };
down = fun(n) { if (n == 0) { return 0; } return down(n - 1) + 1; };
r = {a: 1;}; n = 0; i = 0;
while (i < 12) {
    j = 0;
    while (j < 3) { j = j + 1; n = n + half(j) + r.a; r[j] = n; }
    n = n + down(2); i = i + 1;
}
return n;
"""
CATCHING = """
def values(table):
    for i in range(30):
        try:
            yield table[i % 3]
        except KeyError:
            yield -1
sum(x * 2 for x in values({0: 1, 1: 2}))
"""


class Timeout(Exception):
    def __init__(self):
        super().__init__("the job took too long")


def with_builtin(found):
    class Plugin:
        @hookimpl
        def guvm_builtins(self):
            return [found]

    return guvm.assemble("mitscript", plugins=[Plugin()])


@contextmanager
def raising_at(place, kind):
    """Raise as a signal handler would, between two bytecodes of generated code."""
    counter = count()

    def trace(frame, event, _):
        if frame.f_code.co_filename != "<guvm>":
            return None
        frame.f_trace_opcodes = True
        if event == "opcode" and next(counter) == place:
            raise kind
        return trace

    before = sys.gettrace()
    sys._getframe().f_trace_opcodes = True  # 3.12 needs this before tracing starts
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(before)


@pytest.mark.parametrize("kind", [Timeout, KeyError, AttributeError, KeyboardInterrupt])
def test_an_exception_between_any_two_bytecodes_reaches_the_host(kind):
    machine = evolve(MITSCRIPT, execute=Engine(1))
    program = machine.compile(BUSY)
    expected = machine.context().run(program)
    for place in range(0, 900, 7):
        context = machine.context()
        with pytest.raises(kind), raising_at(place, kind):
            context.run(program)
        assert context.run(program) == expected


def test_an_exception_inside_generators_and_handlers_reaches_the_host():
    machine = evolve(guvm.assemble("python"), execute=Engine(1))
    program = machine.compile(CATCHING)
    expected = machine.context().run(program)
    for place in range(0, 1500, 29):
        context = machine.context()
        with pytest.raises((KeyError, guvm.PluginError)) as caught, raising_at(place, KeyError):
            context.run(program)
        # Around a built-in's call, only an installed signal handler's exception is told from the built-in's.
        assert isinstance(caught.value.__cause__ or caught.value, KeyError)
        assert context.run(program) == expected


@pytest.mark.parametrize("kind", [Timeout, KeyError, NameError, ZeroDivisionError])
@pytest.mark.parametrize("path", ["expression", "effect"])
def test_an_exception_from_another_thread_is_not_taken_for_a_fast_paths(kind, path):
    threads = (ctypes.c_ulong(threading.get_ident() * (n == 200)) for n in count())
    names = {
        "send": ctypes.pythonapi.PyThreadState_SetAsyncExc,
        "threads": threads,
        "kind": ctypes.py_object(kind),
    }
    sending = "send(next(threads), kind)"
    fast = FastPath((int,), f"a + 0 * {sending}", int, names=names)
    if path == "effect":
        fast = FastPath((int,), "a", int, effect=sending, names=names)
    context = with_builtin(builtin("same", fast=[fast])(lambda n: n)).context()
    with pytest.raises(kind):
        context.run("i = 0; while (i < 1000) { i = same(i) + 1; }")
    assert context.run("return (150 < i) & (i < 300);") is True


def test_a_fast_path_that_raises_in_python_code_falls_back_to_its_built_in():
    def odd(n):
        if n % 50 == 49:
            raise Timeout
        return n

    log = []
    paths = {
        "value": FastPath((int,), "odd(a)", int, names={"odd": odd}),
        "effect": FastPath((int,), "a", int, effect="log.append(odd(a))", names={"odd": odd, "log": log}),
    }
    for path in paths.values():
        context = with_builtin(builtin("same", fast=[path])(lambda n: n)).context()
        assert context.run("i = 0; while (i < 300) { i = same(i) + 1; } return i;") == 300
    assert len(log) == len(set(log)) > 200


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_a_signal_handler_sees_a_hot_loops_globals_and_can_change_them(engine):
    context = guvm.assemble("mitscript", engine=engine, limits=guvm.Limits(seconds=30)).context({"n": 0})
    seen = []

    def look(*_):
        seen.append(context._run.namespace["$n"])
        context._run.namespace["$go"] = seen[-1] < 5000

    before = signal.signal(signal.SIGVTALRM, look)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.002, 0.002)
    try:
        context.run("go = true; while (go) { n = n + 1; }")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert seen == sorted(seen) and context.globals["n"] >= seen[-1] >= 5000


def test_a_stream_sees_and_changes_the_globals_of_a_hot_loop(engine):
    seen = []

    def write(_):
        seen.append(context.globals["i"])
        context.globals["step"] = 1 + len(seen) // 100

    context = guvm.assemble("mitscript", engine=engine).context(stdout=SimpleNamespace(write=write))
    context.run("i = 0; step = 1; while (i < 200) { step = step + 0; print(i); i = i + step; }")
    assert seen == [*range(100), *range(101, 200, 2)]


def test_a_read_of_a_deleted_global_fails_even_if_its_value_is_not_used(engine):
    source = (
        "function main()\n$f = function f\nreturn None\nfunction f()\nscoped x\nx = $g\nx = 1\nreturn x\n"
    )
    context = guvm.assemble("core", engine=engine).context({"g": 5})
    context.run(source)
    assert {context.call("f") for _ in range(100)} == {1}
    del context.globals["g"]
    with pytest.raises(guvm.ScriptError, match="g is not set"):
        context.call("f")


def test_a_host_function_has_most_of_the_stack_under_any_recursion(engine):
    nested = reduce(lambda inner, _: [inner], range(200), [])
    machine = guvm.assemble(
        "mitscript", functions={"work": lambda: len(copy.deepcopy(nested))}, engine=engine
    )
    source = "f = fun(n) { if (n == 0) { return work(); } return f(n - 1) + 0; }; d = 0;"
    assert machine.context().run(source + "while (d < 1200) { f(d); d = d + 20; } return d;") == 1200


def test_code_reaches_names_that_may_not_be_interned_through_variables(monkeypatch):
    monkeypatch.setattr(interning, "_KEPT_FOR_GOOD", True)
    name = "n" * 100
    source = (
        f"{name} = 0; r = {{}}; while ({name} < 50) {{ r.{name} = {name}; {name} = r.{name} + 1; }} print(r);"
    )
    python, output = compiled_python(MITSCRIPT, source)
    assert "run.namespace[k" in python and "'k" not in python and output == f"{{{name}:49 }}\n"


def test_only_so_many_names_may_be_interned(monkeypatch):
    monkeypatch.setattr(interning, "_KEPT_FOR_GOOD", True)
    monkeypatch.setattr(interning, "_admitted", set())
    assert sum(interning.may_intern(f"name{n}") for n in range(5000)) == 2048 and interning.may_intern(
        "name0"
    )


@pytest.mark.parametrize("name", ["name", "function", "low", "high", "handle", "result", "error", "inward"])
def test_a_debugger_leaves_a_host_functions_arguments_alone(name):
    """Reading `f_locals` in a tracer makes Python 3.11 and 3.12 write the variables back by name."""

    def tracer(frame, event, argument):
        return frame.f_locals is not None and tracer

    functions = {
        "pair": eval(f"lambda {name}, other: [{name}, other]"),
        "stated": guvm.with_arity(lambda *values: values, 2),
    }
    machine, before = guvm.assemble("python", functions=functions), sys.gettrace()
    program = machine.compile(f"pair(1, 2), pair(other=[4], {name}='3'), stated(5, 6)")
    sys.settrace(tracer)
    try:
        got = machine.run(program)
    finally:
        sys.settrace(before)
    assert got == ([1, 2], ["3", [4]], (5, 6))


@pytest.mark.parametrize(("callbacks", "between"), [(49, 0), (40, 30)])
def test_callbacks_nest_at_any_depth_of_recursion(callbacks, between):
    source = f"""
    down = fun(n, k) {{
        if (n > 0) {{ return down(n - 1, k) + 0; }}
        if (k == 0) {{ return 0; }}
        return apply(nest, k - 1);
    }};
    nest = fun(k) {{ return down({between}, k); }};
    d = 0; while (d < 700) {{ down(d, {callbacks}); d = d + 23; }} return d;"""
    assert guvm.assemble("mitscript", functions={"apply": lambda f, x: f(x)}).run(source) == 713
