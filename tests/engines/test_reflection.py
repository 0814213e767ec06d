"""Places, call stacks, compiled text and replaced defaults, on a machine that is not Python."""

from contextlib import suppress
from io import StringIO
from random import Random

import pytest

import guvm
from guvm.plugin import Place, builtin, hookimpl
from tests.host.snapshot.test_version_2 import mutate
from tests.snapshots import take_apart
from tests.support import workshop


@builtin(calls=True)
def callers(handle):
    return " ".join(f"{place.qualified_name}:{place.location.line}" for place, _ in handle.call_stack())


@builtin(handle=True)
def first_of(handle, text):
    return handle.function(handle.compile(text, "made", "plain").functions()[1], [])


@builtin()
def default(function, name, value):
    function.set_defaults({name: value} if name else {})


@builtin()
def place_of(function):
    return Place.start_of(function)


@builtin(handle=True)
def function_at(handle, place):
    return handle.function(place, [])


class Mirror(workshop.Workshop):
    @hookimpl
    def guvm_builtins(self):
        return [*super().guvm_builtins(), callers, first_of, default, place_of, function_at]


@pytest.fixture
def agreed(monkeypatch):
    monkeypatch.setattr(workshop, "Workshop", Mirror)
    return lambda source: workshop.agreed(source)


def test_a_call_stack_reaches_through_callbacks(agreed):
    source = """function main()
    inner = function inner
    outer = function outer
    x = outer()
    return x
function inner()
    local t
    t = callers()
    return t
function outer()
    local t
    t = call_back(inner)
    return t
"""
    assert agreed(source)[1] == "inner:8 outer:12 main:4"


def test_text_that_a_script_compiles_runs_and_is_saved(agreed):
    text = r"function main()\nf = function twice\nreturn f\nfunction twice(n)\nn = @add(n, n)\nreturn n"
    assert (
        agreed(f'f = first_of("{text}")\np = place_of(f)\nf = function_at(p)\nx = f(21)\nreturn x')[1] == 42
    )


@pytest.mark.parametrize(("name", "ending"), [("a", 3), ("", None)])
def test_a_function_takes_defaults_for_other_parameters(agreed, name, ending):
    source = f"""function main()
    f = function f(5)
    x = f(1)
    x = default(f, "{name}", 1)
    x = f(b=2)
    return x
function f(a, b)
    optional b
    a = @add(a, b)
    return a
"""
    result = agreed(source)[1]
    assert result == ending if name else result.startswith("error:") and "'a'" in result


REFLECTIVE = """
def outer(x):
    def inner(a, b=1): raise KeyError(x)
    return inner
f = outer(1)
f.__defaults__ = (1, 2)
table, made = globals(), eval("lambda: y", {"y": 2})
code, cells = f.__code__, f.__closure__
try: f()
except KeyError as caught: error, trace = caught, caught.__traceback__
ask()
print(made(), len(table), code.co_varnames, trace.tb_next.tb_frame.f_code)
print(type(f)(code, table, None, (), cells))
print(error.__traceback__.tb_frame.f_globals["f"], f.__defaults__)
f()
"""


def test_a_forged_snapshot_of_them_is_refused_or_runs_safely():
    machine = guvm.assemble("python", functions={"ask": guvm.external(0)})
    context = machine.context(limits=guvm.Limits(fuel=20_000))
    context.start(REFLECTIVE)
    context.resume()
    manifest, rows = take_apart(context.snapshot())
    random, opened = Random(0), 0
    for _ in range(200):
        with suppress(guvm.SnapshotError, guvm.ScriptError, guvm.LimitError, guvm.ConversionError):
            restored = machine.restore(
                mutate(random, manifest, rows), limits=guvm.Limits(fuel=20_000), stdout=StringIO()
            )
            opened += 1
            if restored.resume() == guvm.Waiting("ask", ()):
                restored.reply(None)
                restored.resume()
    assert opened > 10
