"""Format version 2: when it is written, its kept examples, and what `restore` makes of forged ones."""

import copy
import re
from contextlib import suppress
from io import StringIO
from random import Random

import pytest
from attrs import evolve

import guvm
from guvm.plugin import Domain, builtin
from tests.snapshots import put_together, take_apart, version_2
from tests.snapshots.version_2 import FUNCTIONS, KEPT, engines, output_after, path_of
from tests.support import plugin_of
from tests.support.workshop import DOMAINS, Box, assemble

from .test_machines import JUNK, places

WORKSHOP = "workshop.gasm"


def kept(name):
    return path_of(name, ".snapshot").read_bytes()


@pytest.mark.parametrize("name", KEPT)
def test_the_kept_examples_open(name):
    assert kept(name).startswith(b"guvm-snapshot 2 ")
    expected = path_of(name, ".txt").read_bytes().decode()
    for machine in engines(name):
        assert output_after(machine, kept(name)) == output_after(machine, version_2.take(name)) == expected
        again = machine.restore(kept(name)).snapshot()
        assert machine.restore(again).snapshot() == again


@pytest.mark.parametrize(
    ("source", "version"),
    [
        ("x = list()\nappend(x, x)\nask(x)", 1),
        ("t = @spawn(@add, 1, 2)\n@join(t)\nt = None\nask(1)", 1),
        ("ask(key=1)", 2),
        ("t = @current_task()\nask(1)", 2),
        ("x = tuple()\nask(1)", 2),
        ("x = @guvm.cell()\nask(1)", 2),
        ('@import("money")\nask(1)', 2),
        ("twice(ask)", 2),
        ("local e\ncatch e goto out\nask(1)\nout:", 2),
        ("ask(1)\nx = next x else out\nout:", 2),
    ],
)
def test_version_2_is_written_only_when_needed(source, version):
    context = assemble(functions=FUNCTIONS).context()
    context.start(source)
    context.resume()
    assert context.snapshot().startswith(b"guvm-snapshot %d " % version)


def test_large_and_deep_structures():
    machine = assemble()
    context = machine.context()
    context.run("""
        n = 0
        wide = table()
        chain = None
        nest = None
    again:
        chain = box(chain)
        nest = tuple(nest)
        b = box(n)
        store(wide, b, n)
        n = @add(n, 1)
        more = @less(n, 3000)
        if more goto again
    """)
    restored = machine.restore(context.snapshot())
    assert restored.run("b = box(2500)\nb = lookup(wide, b)\nreturn b") == 2500
    walk = "again:\nchain = @workshop.box.content(chain)\nnest = item(nest, 0)\nn = @subtract(n, 1)\n"
    assert restored.run(walk + "if chain goto again\nreturn n") == 0
    with pytest.raises(guvm.SnapshotError, match="memory limit"):
        assemble(limits=guvm.Limits(memory="200KB")).restore(context.snapshot())


def with_box(**changes):
    """A context that holds a box of a changed domain, which holds itself, and its machine."""

    def make():
        made = Box()
        made.content = made
        return made

    plugin = plugin_of(value_domains=[evolve(DOMAINS[0], **changes)], builtins=[builtin("box")(make)])
    machine = guvm.assemble("core", plugins=[plugin])
    (context := machine.context()).run("b = box()")
    return machine, context


def test_fill_cannot_call():
    machine, context = with_box(fill=lambda handle, box, values: handle.call(values[0]))
    with pytest.raises(guvm.SnapshotError, match="calls=True"):
        machine.restore(context.snapshot())


def test_a_value_that_needs_itself_is_refused():
    _, context = with_box(needs=lambda box: [box.content])
    with pytest.raises(guvm.SnapshotError, match="contains itself"):
        context.snapshot()


def test_fill_last_sees_full_containers_innermost_first():
    class Summary:
        inner, size = None, 0

    def fill(handle, summary, values):
        (summary.inner,) = values
        summary.size = 1 + (len(summary.inner) if type(summary.inner) is list else summary.inner.size)

    def summarize(inner):
        fill(None, made := Summary(), [inner])
        return made

    shape = {"contents": lambda summary: [summary.inner], "fill": fill, "fill_last": True}
    domain = Domain("summary", (Summary,), encode=lambda _: None, decode=lambda _: Summary(), **shape)
    builtins = [builtin("summarize")(summarize), builtin("size")(lambda summary: summary.size)]
    machine = guvm.assemble("core", plugins=["list", plugin_of(value_domains=[domain], builtins=builtins)])
    context = machine.context({"items": [1, 2, 3]})
    context.run("b = summarize(items)\na = summarize(b)\nc = summarize(a)")
    assert machine.restore(context.snapshot()).run("c = size(c)\nreturn c") == 6


def test_the_machine_supplies_modules():
    def machine(price, **options):
        shop = {"price": price, "quote": guvm.external(1), "STOCK": [1]}
        return guvm.assemble("core", plugins=["list"], modules={"shop": shop}, **options)

    context = machine(lambda: 1).context()
    context.start(
        's = @get(shop, "STOCK")\nappend(s, 2)\nq = @get(shop, "quote")\nq(s)\n'
        'p = @get(shop, "price")\np = p()\nreturn p'
    )
    assert context.resume() == guvm.Waiting("shop.quote", ([1, 2],))
    restored = machine(lambda: 2).restore(snapshot := context.snapshot())
    restored.reply(None)
    assert restored.resume() == guvm.Done(2)
    assert restored.run('s = @get(shop, "STOCK")\nreturn s') == [1, 2]
    with pytest.raises(guvm.ScriptError, match="quote is denied"):
        machine(lambda: 2, deny=["shop.quote"]).restore(snapshot).resume()
    with pytest.raises(guvm.SnapshotError, match="'shop', which is denied"):
        machine(lambda: 2, deny=["shop"]).restore(snapshot)
    with pytest.raises(guvm.SnapshotError, match="the module 'shop', which this machine lacks"):
        guvm.assemble("core", plugins=["list"]).restore(snapshot)


# Forged snapshots

PROGRAM = {
    "name": "",
    "source": "",
    "instructions": [
        *("header 0 1 0", "call l0 l0", "next l0 l0 3", "return l0"),
        *("header 0 1 0", "yield l0 l0", "return l0"),
        *("header 0 1 0", "return l0"),
    ],
    "details": [[4, {"coroutine": "generator"}], [7, {"captured": [0]}]],
    **{key: [] for key in ("positions", "constants", "globals", "names")},
}
SOUND = [
    ["domain", "core.integer"],
    ["domain", "workshop.box"],
    [0, 7],
    ["program", PROGRAM],
    ["scope", 0, 0, None],
    ["scope", 0, 4, None],
    ["coroutine", 0, 4],
    ["task", True],
    ["task", False],
]
NUMBER, COROUTINE, MAIN, OTHER, NEW = range(5)
AT_CALL, AT_NEXT, IN_COROUTINE = ["frame", 0, 1, NUMBER], ["frame", 0, 2, NUMBER], [COROUTINE, 1, 5, NUMBER]


def forged(*rows):
    manifest, _ = take_apart(assemble().context().snapshot())
    return put_together({**manifest, "ordinal": 1}, [*SOUND, *rows], version=2)


def program(**changes):
    return ["program", {**PROGRAM, **changes}]


def test_a_snapshot_written_by_hand(engine):
    assert assemble(engine=engine).restore(forged(AT_NEXT, ["entered", *IN_COROUTINE])).resume() == guvm.Done(
        7
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["values", 0, ["x"]]], "refuses its data"),
        ([["values", 1, [None]]], "never filled"),
        ([["values", 1, [None]], *[["fill", 1, [1], [0]]] * 2], "still empty"),
        ([["values", 1, [None, None]], ["fill", 1, [2, -1], [0]]], "still empty"),
        ([["values", 1, [None]], ["fill", 1, [1], [-1]]], "no earlier row"),
        ([["values", 1, [None]], ["fill", 1, [2], [0, 0]]], "refuses its data"),
        ([["values", 0, [1]], ["fill", 0, [0], []]], "still empty"),
        ([["values", 1, [None]], program(constants=[NEW])], "constant must be immutable"),
        ([program(constants=[COROUTINE])], "constant must be immutable"),
        ([program(details=[])], "only a coroutine can yield"),
        ([program(details=[[2, {}]])], "only a call or a header"),
        ([program(details=[[1, {"keywords": [1]}]])], "keyword must be a str"),
        ([program(module="money")], "a script as the module"),
        ([program(module="os")], "the module 'os'"),
        ([["function", 0, 7, None, 0]], "wrong number of values"),
        ([["function", 0, 7, None, 0], ["captures", NEW, 0, 0]], "wrong number of values"),
        ([["function", 0, 4, None, -2]], "out of range"),
        ([["attributes", NUMBER, "x", 0]], "must be a Function"),
        ([["coroutine", 0, 0]], "not a coroutine"),
        ([["frame", 1, 5, NUMBER]], "belongs to none"),
        ([["entered", *IN_COROUTINE]], "not at a next"),
        ([AT_CALL, ["entered", *IN_COROUTINE]], "not at a next"),
        ([AT_NEXT, AT_CALL], "not at a call"),
        ([AT_NEXT, ["entered", *IN_COROUTINE], ["yielded", *IN_COROUTINE]], "only one frame"),
        ([AT_NEXT, ["entered", *IN_COROUTINE], ["send", COROUTINE, 0]], "already executing"),
        ([["yielded", COROUTINE, 0, 0, NUMBER]], "of its function"),
        ([["yielded", COROUTINE, 1, 6, NUMBER]], "at a yield"),
        ([["result", NUMBER, NUMBER]], "has a result"),
        ([["members", NUMBER, "x", 0]], "must be a Namespace"),
        ([], "must have frames"),
        ([AT_CALL, ["stack", MAIN]], "two stacks"),
        ([AT_CALL, ["stack", OTHER]], "must have frames"),
        ([AT_CALL, ["stack", OTHER], AT_CALL], "only one can be running"),
        ([AT_CALL, ["ready", OTHER]], "no frame"),
        ([AT_CALL, ["ready", MAIN], ["suspended", MAIN]], "two states"),
        ([AT_CALL, ["suspended", MAIN], AT_NEXT], "follows a row"),
        ([AT_NEXT, ["ready", MAIN, NUMBER]], "not at a call"),
        ([AT_CALL, ["joining", MAIN, OTHER]], "has finished"),
        ([AT_CALL, ["sleeping", MAIN, -1]], "out of range"),
        ([AT_CALL, ["call", MAIN, 0, "ask", ["a"]]], "have an argument"),
        ([AT_CALL, ["call", MAIN, 0, "none", [], NUMBER]], "with arity 1, not 0"),
        ([AT_CALL, ["call", MAIN, 0, "ask", [], COROUTINE]], "cannot leave"),
        ([AT_CALL, ["stack", OTHER], AT_CALL, *(["call", t, 0, "ask", []] for t in (MAIN, OTHER))], "order"),
    ],
)
def test_forgeries(rows, message):
    with pytest.raises(guvm.SnapshotError, match=message):
        assemble(functions={**FUNCTIONS, "none": guvm.external(0)}).restore(forged(*rows))


@pytest.mark.parametrize(
    "row",
    [
        ["module", "money", True, True],
        ["builtin", "workshop.money.coin", 1],
        ["domain", "workshop.money.Coin"],
    ],
)
def test_a_forgery_cannot_reach_a_denied_module(row):
    assemble().restore(snapshot := forged(AT_CALL, row))
    with pytest.raises(guvm.SnapshotError, match=r"denied|lacks"):
        assemble(deny=["money"]).restore(snapshot)


@pytest.mark.parametrize(
    ("id", "denied"), [("workshop.money.coin", "money.coin"), ("workshop.twice", "twice")]
)
def test_a_forgery_cannot_call_a_denied_built_in(id, denied):
    snapshot = forged(["builtin", id, int("coin" in id)], ["global", "f", NEW], ["frame", 0, 3, NUMBER])
    with pytest.raises(guvm.ScriptError, match="is denied"):
        assemble(deny=[denied]).restore(snapshot).call("f", 1)


def mutate(random, manifest, rows):
    """Mostly changes of one number to a near one, which swap values for others of any kind."""
    rows = [*rows]
    for _ in range(random.randint(1, 2)):
        index, way = random.randrange(len(rows)), random.random()
        if way < 0.25:
            index = random.choice([at for at, row in enumerate(rows) if row[0] == "program"])
        row = rows[index] = copy.deepcopy(rows[index])
        numbers = [(holder, key) for holder, key in places(row) if type(holder[key]) is int]
        if way < 0.2:
            code = row[1]["instructions"]
            at = random.randrange(len(code))
            code[at] = re.sub(r"\d+", lambda found: str(near(random, int(found[0]))), code[at], count=2)
        elif way < 0.8 and numbers:
            holder, key = random.choice(numbers)
            holder[key] = near(random, holder[key])
        elif way < 0.9:
            rows.insert(random.randrange(len(rows)), row if way < 0.85 else rows.pop(index))
        elif way < 0.95:
            del rows[index]
        else:
            holder, key = random.choice(list(places(row)))
            holder[key] = copy.deepcopy(random.choice(JUNK))
            break
    return put_together(manifest, rows, version=2)


def near(random, number):
    return random.choice([number + 1, number - 1, random.randint(0, abs(number) + 1)])


def survive_mutations(name, seed, rounds):
    """How many mutants were restored. Any error but the script's own, or a limit, escapes."""
    machines = engines(name, limits=guvm.Limits(fuel=3000, seconds=0.1, memory="32MB", depth=200))
    random, parts, restored = Random(seed), take_apart(kept(name)), 0
    for turn in range(rounds):
        try:
            context = machines[turn % 3].restore(mutate(random, *parts), stdout=StringIO())
        except guvm.SnapshotError:
            continue
        restored += 1
        context.snapshot()
        with suppress(guvm.ScriptError, guvm.LimitError, guvm.ConversionError):
            while context._resumable.live and isinstance(context.resume(), guvm.Waiting):
                context.reply("answer")
    return restored


@pytest.mark.parametrize("name", KEPT)
def test_mutants_are_refused_or_run_cleanly(name):
    assert 10 < survive_mutations(name, name, rounds := 150 if name == WORKSHOP else 50) < rounds
