"""Host functions, and a context's life between runs."""

import functools
import subprocess
import sys
from io import StringIO

import pytest

import guvm
from tests.support import EXAMPLES, output_of

PRICING = EXAMPLES / "pricing"


def context_with(engine, limits=None, **functions):
    return guvm.assemble("mitscript", functions=functions, engine=engine, limits=limits).context()


class Shop:
    def __call__(self, a, b):
        return a - b

    def method(self, a, b):
        return a - b


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: a - b,
        lambda a, /, b, *, unused=1, **more: a - b,
        Shop(),
        Shop().method,
        functools.partial(lambda extra, a, b: a - b + extra, 0),
        functools.cache(lambda a, b: a - b),
        guvm.with_arity(lambda *values: values[0] - values[1], 2),
        guvm.with_arity(lambda a, b=0, c=0: a - b - c, 2),
    ],
)
def test_the_arity_comes_from_the_signature_or_is_stated(function, engine):
    context = context_with(engine, f=function)
    assert context.run("return f(7, 2);") == 5
    with pytest.raises(guvm.ScriptError, match=r"argument count mismatch \(1 instead of 2\)"):
        context.run("f(7);")


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (guvm.with_arity(lambda a, *, key: 0, 1), "it needs 'key'"),
        (3, "not callable"),
        (guvm.with_arity(lambda a: 0, 2), "cannot take 2 arguments"),
        (guvm.with_arity(max, -1), "from 0 to 255"),
    ],
)
def test_a_function_that_scripts_could_not_call_is_refused_at_assembly(function, message):
    with pytest.raises(guvm.ConfigError, match=f"'f'.*{message}"):
        guvm.assemble("mitscript", functions={"f": function})


def test_with_arity_needs_a_callable():
    with pytest.raises(guvm.ConfigError, match="takes a callable"):
        guvm.with_arity(None, 1)


def test_a_host_function_calls_back_into_the_script(engine):
    context = context_with(engine, twice=lambda f, x: f(f(x)), named=lambda x: context.call("step", x))
    context.run("n = 0; step = fun(x) { global n; n = n + 1; return x * 3; };")
    assert context.run("return twice(step, 2) + named(1) + twice(step, 1);") == 30
    assert context.globals["n"] == 5
    assert context_with(engine, apply=lambda f: f("12")).run("return apply(intcast);") == 12


def test_a_callback_spends_the_fuel_of_its_run(engine):
    def forever(f):
        while True:
            f()

    context = context_with(engine, guvm.Limits(fuel=500), forever=forever)
    with pytest.raises(guvm.LimitError) as raised:
        context.run("forever(fun() {});")
    assert raised.value.limit == "fuel"


def test_endless_recursion_through_the_host_is_a_depth_error(engine):
    context = context_with(engine, apply=lambda f: f())
    with pytest.raises(guvm.LimitError) as raised:
        context.run("f = fun() { return apply(f); }; f();")
    assert raised.value.limit == "depth"
    assert context.run("return 1;") == 1


def test_a_failing_callback_keeps_its_own_line_and_can_be_caught(engine):
    def attempt(f):
        try:
            return f()
        except guvm.ScriptError as error:
            return error.line

    context = context_with(engine, apply=lambda f: f(), attempt=attempt)
    context.run("bad = fun() {\n return 1 / 0;\n};")
    assert context.run("return attempt(bad) + 10;") == 12
    with pytest.raises(guvm.ScriptError, match="divide by zero") as raised:
        context.run("\n\n\napply(bad);")
    assert [frame.line for frame in raised.value.frames] == [4, 2]


@pytest.mark.parametrize(
    "original", [KeyError("tea"), StopIteration(), guvm.ConfigError("no"), OSError(5, "x")]
)
def test_an_exception_becomes_a_script_error_with_its_cause(original, engine):
    def lookup(n):
        if n == 300:
            raise original

    context = context_with(engine, lookup=lookup)
    with pytest.raises(guvm.ScriptError, match=f"lookup raised {type(original).__name__}") as raised:
        context.run("i = 0;\nwhile (true) {\n  lookup(i);\n  i = i + 1;\n}")
    assert (raised.value.line, raised.value.__cause__) == (3, original)
    assert context.globals["i"] == 300


@pytest.mark.parametrize("kind", [KeyboardInterrupt, SystemExit])
def test_keyboard_interrupt_passes_through(kind, engine):
    def stop():
        raise kind

    context = context_with(engine, stop=stop, apply=lambda f: f())
    with pytest.raises(kind):
        context.run("x = 1; apply(fun() { stop(); }); x = 2;")
    assert context.run("return x;") == 1


@pytest.mark.parametrize(
    ("source", "error"),
    [
        ("y = ;", guvm.SourceError),
        ("f = fun() { return 1 / 0; }; f();", guvm.ScriptError),
        ("while (true) {}", guvm.LimitError),
        ("f = fun() { f(); }; f();", guvm.LimitError),
        ("odd();", guvm.ConversionError),
    ],
)
def test_after_any_error_a_context_keeps_its_globals_and_functions(source, error, engine):
    context = context_with(engine, guvm.Limits(fuel=2000, depth=50), odd=lambda: 0.5)
    counter = context.run(
        "make = fun() { r = {n: 0;}; return fun() { r.n = r.n + 1; return r.n; }; }; return make();"
    )
    context.run("x = 41; next = make();")
    for turn in (1, 2):
        with pytest.raises(error):
            context.run(source)
        assert (context.run("return x + 1;"), context.call("next"), counter()) == (42, turn, turn)


def test_the_host_may_call_a_builtin_any_number_of_times(engine):
    context = context_with(engine)
    assert [context.call("intcast", str(n)) for n in range(200)] == list(range(200))


def test_call_fails_as_the_script_would(engine):
    context = context_with(engine)
    context.run("x = 1; f = fun(a) {};")
    for name, message in (("g", "Uninitialized"), ("x", "IllegalCast"), ("f", "argument count")):
        with pytest.raises(guvm.ScriptError, match=message):
            context.call(name)


@pytest.mark.parametrize("name", ["open", "__import__", "__builtins__", "run", "ticks", "len"])
def test_a_script_reaches_only_what_it_was_given(name, engine):
    context = context_with(engine, f=lambda: {})
    with pytest.raises(guvm.ScriptError, match="UninitializedVariableException"):
        context.run(f"return {name};")
    with pytest.raises(guvm.ScriptError, match="IllegalCastException"):
        context.run("return f.__globals__;")
    assert context.run("r = f(); return r.__class__;") is None


def test_globals_are_a_mapping_of_copies():
    context = guvm.assemble("mitscript").context({"r": {"a": 1}})
    context.globals["r"]["a"] = 2
    context.globals["n"] = 5
    assert dict(context.globals) == {"r": {"a": 1}, "n": 5}
    del context.globals["n"]
    with pytest.raises(guvm.ConversionError):
        context.globals.update(good=1, bad=0.5)
    assert list(context.globals) == ["r"]
    with pytest.raises(KeyError):
        context.globals["n"]


def test_contexts_share_nothing_with_each_other_or_the_host(engine):
    given = {"r": {"n": 1}}
    machine = guvm.assemble("mitscript", globals=given, engine=engine)
    given["r"]["n"] = 100
    program = machine.compile("r.n = r.n + 1; print(r.n); print = None;")
    assert [output_of(machine, program), output_of(machine, program)] == ["2\n", "2\n"]


def test_streams_are_the_contexts_own():
    stdout = StringIO()
    machine = guvm.assemble("mitscript")
    machine.context(stdin="a\r\nb", stdout=stdout).run('print(input() + "|" + input() + "|" + input());')
    assert stdout.getvalue() == "a|b|\n"


def test_the_pricing_example():
    ran = subprocess.run([sys.executable, PRICING / "host.py"], capture_output=True, text=True, check=True)
    assert ran.stdout.splitlines() == [
        "A-1: discount 0.00, shipping 4.95, tax 4.90, total 29.40, due 2025-07-31",
        "A-2: discount 7.67, shipping 0.00, tax 13.81, total 82.87, due 2025-04-02",
        "A-3: refused: rules.py:12:13: LookupError: teapot is not in the catalogue",
    ]


def test_another_contexts_error_is_the_host_functions_own(engine):
    inner = guvm.assemble("mitscript", limits=guvm.Limits(fuel=10)).context()
    functions = {"spin": lambda: inner.run("while (true) { }")}
    with pytest.raises(guvm.ScriptError, match="spin raised LimitError") as caught:
        guvm.assemble("mitscript", functions=functions, engine=engine).context().run("\nspin();")
    assert caught.value.line == 2 and caught.value.__cause__.limit == "fuel"
