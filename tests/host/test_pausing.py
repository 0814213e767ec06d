"""start, resume, step, reply and fail."""

import time
from io import StringIO

import pytest

import guvm
from guvm.host.tools.running import advance
from guvm.plugin import builtin, hookimpl

SUM = "i = 0; t = 0; while (i < 3000) { t = t + i; i = i + 1; if (i / 1000 * 1000 == i) { print(i); } }"
FIB = "fib = fun(n) { if (n < 2) { return n; } return fib(n - 1) + fib(n - 2); }; t = fib(14);"
ASK = "answer = ask({item: 7;});\nreturn answer + 1;"


def mitscript(engine, **options):
    return guvm.assemble("mitscript", engine=engine, **options)


def waiting(engine, source=ASK, **options):
    context = mitscript(engine, functions={"ask": guvm.external(arity=1)}, **options).context()
    context.start(source)
    assert context.resume() == guvm.Waiting("ask", ({"item": 7},))
    return context


@pytest.mark.parametrize("source", [SUM, FIB], ids=["loop", "calls"])
@pytest.mark.parametrize("fuel", [1, 7, 1000, 1001])
def test_slices_match_a_whole_run(engine, source, fuel):
    machine, outputs = mitscript(engine), (StringIO(), StringIO())
    whole, sliced = (machine.context(stdout=output) for output in outputs)
    result = whole.run(source + "return t;")
    sliced.start(source + "return t;")
    pauses = 0
    while (status := sliced.resume(fuel=fuel)) == guvm.Paused():
        pauses += 1
        assert sliced.fuel_used == pauses * fuel
    assert pauses == (whole.fuel_used - 1) // fuel
    assert (status, sliced.fuel_used) == (guvm.Done(result), whole.fuel_used)
    assert outputs[0].getvalue() == outputs[1].getvalue()


def test_steps_and_slices_mix(engine):
    machine = mitscript(engine)
    whole, context = machine.context(), machine.context()
    whole.run(FIB)
    context.start(FIB + "return t;")
    while (status := context.step()) == guvm.Paused() and (status := context.resume(fuel=3)) == guvm.Paused():
        pass
    assert (status, context.fuel_used) == (guvm.Done(377), whole.fuel_used)


def test_no_fuel_makes_no_progress(engine):
    context = mitscript(engine).context()
    context.start("x = 1;")
    assert context.resume(fuel=0) == guvm.Paused()
    assert "x" not in context.globals


def test_limits_span_the_slices(engine):
    for limit, limits in {"fuel": guvm.Limits(fuel=100), "output": guvm.Limits(output=200)}.items():
        context = mitscript(engine, limits=limits).context(stdout=StringIO())
        context.start("while (true) { print(1); }")
        assert [context.resume(fuel=30) for _ in range(3)] == [guvm.Paused()] * 3
        with pytest.raises(guvm.LimitError) as raised:
            context.resume(fuel=30)
        assert raised.value.limit == limit


def test_time_between_resumes_is_free(engine, monkeypatch):
    context = waiting(engine, limits=guvm.Limits(seconds=60))
    for module in ("guvm.engines.meter", "guvm.host.resumable"):
        monkeypatch.setattr(f"{module}.monotonic", lambda: time.monotonic() + 3600)
    context.reply(1)
    assert context.resume() == guvm.Done(2)


def test_a_paused_context_can_be_read_written_and_called(engine):
    context = mitscript(engine).context()
    context.start("twice = fun(x) { return 2 * x; }; go = true; n = 0; while (go) { n = n + 1; } return n;")
    context.resume(fuel=5000)
    count = context.globals["n"]
    assert context.call("twice", count) == 2 * count > 0
    context.globals["go"] = False
    assert context.resume() == guvm.Done(count)
    assert context.fuel_used == 5001


def test_a_call_waits_until_it_is_answered(engine):
    context = waiting(engine)
    assert context.resume() == context.step() == guvm.Waiting("ask", ({"item": 7},))
    with pytest.raises(guvm.ConversionError, match="ask"):
        context.reply(object())
    context.reply(41)
    assert context.resume() == guvm.Done(42)


def test_a_hot_loop_waits_each_round(engine):
    context = mitscript(engine, functions={"ask": guvm.external(arity=1)}).context()
    context.start(
        "f = fun(i) { return i + ask(i); }; i = 0; t = 0;"
        "while (i < 1500) { t = t + f(i); i = i + 1; } return t;"
    )
    asked = []
    while isinstance(status := context.resume(), guvm.Waiting):
        asked += status.arguments
        context.reply(1)
    assert asked == list(range(1500))
    assert status == guvm.Done(sum(asked) + 1500)


def test_fail_raises_at_the_call(engine):
    context = waiting(engine)
    context.fail("no budget")
    with pytest.raises(guvm.ScriptError, match="no budget") as raised:
        context.resume()
    assert raised.value.line == 1
    assert context.run("return 3;") == 3


def test_interrupt_ends_a_waiting_script(engine):
    context = waiting(engine)
    context.interrupt()
    with pytest.raises(guvm.LimitError) as raised:
        context.resume()
    assert raised.value.limit == "interrupt"
    assert context.run("return 3;") == 3


def test_start_replaces_a_waiting_script(engine):
    context = waiting(engine)
    context.start("return 5;")
    assert context.resume() == guvm.Done(5)


def test_calls_out_of_turn(engine):
    context = waiting(engine)
    with pytest.raises(guvm.Error, match="whole number"):
        context.resume(fuel=-1)
    context.reply(1)
    for answer in (context.reply, context.fail):
        with pytest.raises(guvm.Error, match="not waiting"):
            answer("again")
    assert context.resume() == guvm.Done(2)
    with pytest.raises(guvm.Error, match="nothing to resume"):
        context.resume()


def test_plain_run_cannot_wait(engine):
    with pytest.raises(guvm.ScriptError, match="`start` and `resume`"):
        mitscript(engine, functions={"ask": guvm.external(arity=1)}).context().run(ASK)


class Twice:
    @hookimpl
    def guvm_builtins(self):
        @builtin(calls=True)
        def twice(handle, function):
            return handle.call(function, handle.call(function, 1))

        return [twice]


@pytest.mark.parametrize("callee", ["ask", "fun(x) { return ask(x); }"])
def test_a_call_back_cannot_wait(engine, callee):
    """The reply would become the result of `twice`, whose Python frame is gone."""
    context = mitscript(engine, plugins=[Twice()], functions={"ask": guvm.external(arity=1)}).context()
    context.start(f"return twice({callee});")
    with pytest.raises(guvm.ScriptError, match="ask is external"):
        context.resume()


def test_a_started_call_can_wait_and_be_saved(engine):
    machine = guvm.assemble("mitscript", functions={"ask": guvm.external(arity=1)}, engine=engine)
    context = machine.context()
    context.run("twice = fun(n) { return 2 * ask(n); };")
    for name, result in (("twice", 14), ("ask", 7)):
        context.start_call(name, 3)
        assert context.resume() == guvm.Waiting("ask", (3,))
        context = machine.restore(context.snapshot())
        context.reply(7)
        assert context.resume() == guvm.Done(result)


@pytest.mark.parametrize(
    ("name", "source", "shown"),
    [
        ("core", "x = ask(true)\nreturn x", "no\n"),
        ("tiny", "push Boolean true\npush Natural8 1\npush Procedure ask\ninvoke", 'String "no"\n'),
        (
            "closure",
            "function { consts = [true, 1], names = [ask, x],"
            " instructions = [LoadConst 0 LoadConst 1 LoadGlobal 0 Call StoreGlobal 1] }",
            "x = no\n",
        ),
        (
            "mitbc",
            "function { constants = [true], names = [print, ask],"
            " instructions = [load_global 0 load_global 1 load_const 0 call 1 call 1] }",
            "no\n",
        ),
    ],
)
def test_every_machine_that_calls_the_host_can_wait(engine, name, source, shown, capsys):
    machine = guvm.assemble(name, functions={"ask": guvm.external(arity=1)}, engine=engine)
    program = machine.compile(source)
    for _ in range(40):  # until it is compiled
        context = machine.context()
        context.start(program)
        assert context.resume() == guvm.Waiting("ask", (True,))
    context = machine.restore(context.snapshot())
    context.reply("no")
    assert advance(context) and capsys.readouterr().out.endswith(shown)
