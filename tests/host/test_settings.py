"""What a host sets for one context: limits, functions, the clock, a seed, arguments and `stderr`."""

import asyncio
from datetime import datetime, timedelta, timezone
from io import StringIO

import pytest

import guvm
from tests.support.limits import limit_of
from tests.support.surroundings import assemble

MACHINE = assemble(limits=guvm.Limits(fuel=100), functions={"me": lambda: "nobody"})
COUNT = "n = 0; while (n < 500) { n = n + 1; } return n;"


def test_limits_take_the_place_of_the_machines():
    assert MACHINE.run(COUNT, limits=guvm.Limits()) == 500
    assert limit_of(MACHINE.run, COUNT) == "fuel"
    assert MACHINE.restore(MACHINE.context().snapshot(), limits=guvm.Limits(fuel=600)).run(COUNT) == 500


def test_each_context_has_its_own_functions(engine):
    machine = guvm.assemble("python", engine=engine, modules={"rules": "def who(): return me(0)"})
    program = machine.compile("import rules\n[me(n, end='!') for n in range(20_000)][-1], rules.who()")
    for name in ("ada", "bob"):
        functions = {"me": lambda n, end="", name=name: f"{name}{n}{end}"}
        assert machine.run(program, functions=functions) == (f"{name}19999!", f"{name}0")
    with pytest.raises(guvm.ScriptError, match="NameError"):
        machine.run(program)
    with pytest.raises(guvm.ScriptError, match=r"TypeError: me\(\) missing 1 required"):
        machine.run("me()", functions=functions)
    assert not machine.context(functions=functions).globals


def test_contexts_with_functions_of_their_own_share_compiled_code():
    machine = guvm.assemble("python")
    program = machine.compile("total = 0\nfor n in range(20_000): total += me(n)\ntotal")
    sizes = []
    for step in range(6):
        assert machine.run(program, functions={"me": lambda n, step=step: step}) == 20_000 * step
        sizes.append(program.images[machine._parts].compiled_bytes)
    assert sizes[3] == sizes[-1] > 0


def test_a_snapshot_asks_for_the_contexts_functions_again():
    context = MACHINE.context(functions={"ask": guvm.external(1), "me": lambda: "ada"})
    context.start('kept = me; return ask("name") + kept();')
    assert context.resume() == guvm.Waiting("ask", ("name",))
    with pytest.raises(guvm.SnapshotError, match="the host function 'ask'"):
        MACHINE.restore(context.snapshot())
    again = MACHINE.restore(context.snapshot(), functions={"ask": guvm.external(1), "me": lambda: "bob"})
    again.reply("I am ")
    assert again.resume() == guvm.Done("I am bob")


def test_a_contexts_own_function_may_be_async():
    async def find(key):
        return key * 2

    context = guvm.assemble("python").context(functions={"find": find})
    assert asyncio.run(context.run_async("import asyncio\nawait asyncio.gather(find(1), find(2))")) == [2, 4]


@pytest.mark.parametrize(
    ("moment", "expected"),
    [
        (datetime(2026, 1, 1, tzinfo=timezone(timedelta(hours=2))), "2026-01-01T00:00:00+02:00 UTC+02:00"),
        (datetime(2026, 1, 1), "2026-01-01T00:00:00+00:00 UTC"),
        (86400.5, "1970-01-02T00:00:00.500000+00:00 UTC"),
    ],
)
def test_the_clock_gives_the_time_and_the_zone(moment, expected):
    assert MACHINE.run('return now() + " " + zone();', clock=lambda: moment) == expected


def test_files_take_their_times_from_the_clock():
    assert MACHINE.run('save("a", ""); return modified("a");', clock=lambda: 77) == 77
    with pytest.raises(guvm.ScriptError, match="the host's clock gave no time"):
        MACHINE.run("now();", clock=lambda: "noon")


def test_a_seed_decides_chance_across_snapshots():
    def draws(**settings):
        return MACHINE.run("return chance(8) + chance(8);", **settings)

    assert len({draws(seed=7), draws(seed=7), draws(seed=8), draws(seed="7"), draws(), draws()}) == 5
    context = MACHINE.context(seed=7, arguments=["a.mit", "-v"])
    first, snapshot = context.run("return chance(8);"), context.snapshot()
    for settings in ({}, {"seed": 7}):
        assert first + MACHINE.restore(snapshot, **settings).run("return chance(8);") == draws(seed=7)
    assert MACHINE.restore(snapshot, seed=8).run("return chance(8);") == draws(seed=8)[:16]
    assert MACHINE.restore(snapshot).run("return arguments();") == "a.mit -v"


def test_errors_have_a_stream_of_their_own_and_count_as_output(capsys):
    MACHINE.run('warn("a"); print("b");', stderr=(stream := StringIO()))
    MACHINE.run('warn("c");')
    assert (stream.getvalue(), *capsys.readouterr()) == ("a", "b\n", "c")
    assert limit_of(MACHINE.context(limits=guvm.Limits(output=3)).run, 'warn("four");') == "output"


@pytest.mark.parametrize(
    "settings",
    [
        {"limits": 5},
        {"functions": {"f": 1}},
        {"functions": [len]},
        {"clock": 5},
        {"seed": 0.5},
        {"arguments": "a"},
    ],
)
def test_a_wrong_setting_is_named(settings):
    with pytest.raises(guvm.ConfigError, match=min(settings)[:-1]):
        MACHINE.context(**settings)
