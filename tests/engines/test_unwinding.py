"""Compiled code gives back all of its state, whatever makes it stop."""

import sys

import pytest

import guvm
from guvm.plugin import FastPath, builtin, hookimpl
from guvm.testing import outcome
from tests.support import output_of

MITSCRIPT = guvm.assemble("mitscript")


def test_recursion_goes_far_past_pythons_limit(engine):
    limit = sys.getrecursionlimit()
    source = "f = fun(n) { if (n == 0) { return 0; } return 1 + f(n - 1); }; print(f(90000));"
    assert output_of(guvm.assemble("mitscript", engine=engine), source) == "90000\n"
    assert sys.getrecursionlimit() == limit


def test_an_argument_that_compiled_code_never_reached_is_kept():
    source = "f = fun(a) { x = 2147483647 + 2147483647; return a; }; print(f(5));"
    assert outcome(MITSCRIPT, source).output == "5\n"


def test_temporaries_of_every_frame_survive():
    source = (
        "f = fun(n) { if (n == 0) { return 0; } return (n - 1) * 2 + (f(n - 1) - (n - 1)); }; print(f(3000));"
    )
    assert outcome(MITSCRIPT, source).output == f"{sum(range(3000))}\n"


def test_a_failure_in_an_inlined_call_has_its_whole_call_stack(engine):
    source = """divide = fun(a, b) { return a / b; };
share = fun(n) { return divide(100, n); };
i = 200;
while (true) { last = share(i); i = i - 1; }"""
    context = guvm.assemble("mitscript", engine=engine).context()
    with pytest.raises(guvm.ScriptError, match="divide by zero") as caught:
        context.run(source)
    places = [(frame.function, frame.line, frame.column) for frame in caught.value.frames]
    assert places == [("main", 4, 23), ("share", 2, 25), ("divide", 1, 31)]
    assert (context.globals["i"], context.globals["last"]) == (0, 100)


def test_globals_held_by_a_loop_are_stored_back_on_a_keyboard_interrupt(engine):
    @builtin()
    def poke(n):
        if n == 500:
            raise KeyboardInterrupt

    class Plugin:
        @hookimpl
        def guvm_builtins(self):
            return [poke]

    context = guvm.assemble("mitscript", plugins=[Plugin()], engine=engine).context()
    with pytest.raises(KeyboardInterrupt):
        context.run("n = 0; while (true) { n = n + 1; poke(n); }")
    assert context.run("return n;") == 500


def test_a_hot_function_sees_a_global_that_a_host_function_changed(engine):
    def bump():
        context.globals["n"] += 1

    context = guvm.assemble("mitscript", functions={"bump": bump}, engine=engine).context()
    assert context.run("n = 0; i = 0; while (i < 200) { n = n + 1; bump(); i = i + 1; } return n;") == 400


def test_a_hot_call_from_the_host_may_fail_recurse_or_change_type():
    context = guvm.assemble("mitscript", limits=guvm.Limits(fuel=5000)).context()
    context.run(
        "f = fun(n) { if (n == 0) { return {}; } return f(n - 1); }; add = fun(a, b) { return a + b; };"
    )
    for _ in range(100):
        assert (context.call("f", 1), context.fuel_used, context.call("add", 1, 2)) == ({}, 2, 3)
    assert (context.call("f", 4999), context.fuel_used) == ({}, 5000)
    with pytest.raises(guvm.LimitError, match="fuel"):
        context.call("f", 5000)
    with pytest.raises(guvm.ScriptError, match="IllegalCast") as caught:
        context.call("add", None, 1)
    assert [frame.function for frame in caught.value.frames] == ["add"]
    with pytest.raises(guvm.ConversionError):
        context.call("add", 2**31, 1)
    with pytest.raises(guvm.ScriptError, match="argument count"):
        context.call("add", 1)
    assert (context.call("add", "a", 1), context.call("add", 2**31 - 1, 1)) == ("a1", -(2**31))


@pytest.mark.parametrize(
    "expression",
    [
        'f"{a}-{b}"',
        '"-".join([str(n) for n in (a, b)])',
        '"%s-%s" % (a, b)',
        '"{}-{c}".format(a, c=b)',
        '(str(a) + "-" + str(b) + "!")[:-1]',
        '{"k": str(a) + dash + str(b)}["k"]',
        '"-".join(map(str, (*[a], b)))',
    ],
)
def test_a_fast_path_may_use_any_python(expression):
    @builtin(fast=[FastPath((int, int), expression, str, guard="a not in (7, 8)", names={"dash": "-"})])
    def pair(a, b):
        return f"{a}-{b}"

    class Plugin:
        @hookimpl
        def guvm_builtins(self):
            return [pair]

    machine = guvm.assemble("mitscript", plugins=[Plugin()])
    result = outcome(machine, "i = 0; while (i < 50) { print(pair(i, 2)); print(pair(1, 2)); i = i + 1; }")
    assert result.output == "".join(f"{i}-2\n1-2\n" for i in range(50))


def test_an_argument_that_an_inlined_function_ignores_reaches_the_next_callee():
    source = """
apply = fun(f, n) { return f(n + 1, n * 2); };
first = fun(a, b) { if (a < 0) { return 0; } return a; };
i = 0;
while (i < 200) { apply(first, i); i = i + 1; }
print(apply(fun(a, b) { return b; }, 21));
"""
    assert outcome(MITSCRIPT, source).output == "42\n"
