"""What a snapshot keeps, and what `restore` refuses."""

import json
import subprocess
import sys
from io import StringIO

import pytest
from attrs import evolve, frozen

import guvm
from guvm.plugin import Builtins, Domain, builtin, hookimpl
from tests.snapshots import put_together, take_apart, with_checksum

ASK = {"ask": guvm.external(arity=1)}


def mitscript(**options):
    return guvm.assemble("mitscript", **options)


def paused(machine, source, fuel=None):
    context = machine.context(stdout=StringIO())
    context.start(source)
    assert not isinstance(context.resume(fuel=fuel), guvm.Done)
    return context


def idle(machine, source):
    context = machine.context()
    context.run(source)
    return context


def refused(machine, snapshot, message):
    with pytest.raises(guvm.SnapshotError, match=message):
        machine.restore(snapshot)


def test_sharing_and_cycles(engine):
    machine = mitscript(engine=engine)
    source = """
        a = {n: 1;}; a.self = a; b = {left: a; right: a;}; twin = {n: 1;};
        make = fun() {
            box = {n: 0;};
            return {up: fun() { box.n = box.n + 1; }; get: fun() { return box.n; };};
        };
        counter = make(); up = counter.up;
    """
    context = machine.restore(idle(machine, source).snapshot())
    assert context.run("return b.left == a & b.right.self == a & up == counter.up & !(twin == a);") is True
    assert context.run("up(); up(); other = make(); other.up(); return counter.get();") == 2


def test_functions_keep_their_ordinals_and_their_programs(engine):
    machine = mitscript(engine=engine)
    original = idle(machine, "fun0 = fun() {}; f = fun() { return fun() { return missing; }; }; fun0 = 0;")
    original.run(machine.compile("g = fun() { return f(); };", "second.mit"))
    for context in (machine.restore(original.snapshot()), original):
        assert [repr(context.globals[name]) for name in "fg"] == ["<function 1>", "<function 2>"]
        made = context.call("g")
        assert repr(made) == "<function 3>"
        with pytest.raises(guvm.ScriptError, match="<script>:1:"):
            made()
        siblings = [context.globals["f"]._value.routine.siblings, made._value.routine.siblings]
        assert siblings[0] is siblings[1]


def test_a_snapshot_is_repeatable_and_leaves_the_context_alone(engine):
    machine = mitscript(engine=engine)
    context = paused(machine, "i = 0; r = 0; while (i < 50) { r = {up: r; f: fun() {};}; i = i + 1; }", 20)
    assert context.snapshot() == context.snapshot() == machine.restore(context.snapshot()).snapshot()
    assert context.resume() == guvm.Done(None)


@pytest.mark.parametrize(
    "text", ["\ud83d\ude00", "\ud800", "😀\n\r\u2028\0", '\\"[' * 400_000, "9" * 1000], ids=len
)
def test_text_is_kept_exactly(text):
    machine, value = mitscript(), {text: text, "": {text: 1, "-1": 2}}
    assert machine.restore(machine.context({text: value}).snapshot()).globals[text] == value


def test_shared_text_is_written_once():
    machine, text = mitscript(), "x" * 100_000
    assert len(machine.context({"all": {i: {text: text} for i in range(100)}}).snapshot()) < 250_000


def test_fuel_carries_on_and_the_budget_is_fresh(engine):
    machine = mitscript(engine=engine, limits=guvm.Limits(fuel=100))
    context = paused(machine, "while (true) {}", 90)
    context.run("x = 1;")
    context = machine.restore(context.snapshot())
    assert context.fuel_used == 90
    with pytest.raises(guvm.LimitError):
        context.resume()
    assert context.fuel_used == machine.restore(context.snapshot()).fuel_used == 190


def test_a_waiting_call(engine):
    machine = mitscript(engine=engine, functions=ASK)
    context = paused(machine, "order = {n: 2;};\nreturn ask(order) * order.n;")
    answered, failed = (machine.restore(context.snapshot()) for _ in range(2))
    assert answered.resume() == guvm.Waiting("ask", ({"n": 2},))
    answered.reply(21)
    assert machine.restore(answered.snapshot()).resume() == guvm.Done(42)
    failed.fail("declined")
    with pytest.raises(guvm.ScriptError, match=r":2:.*declined"):
        machine.restore(failed.snapshot()).resume()
    with pytest.raises(guvm.ScriptError, match="ask is denied"):
        mitscript(functions=ASK, deny=["ask"]).restore(context.snapshot()).resume()


def test_host_functions_are_bound_again_by_name():
    machine = mitscript(functions={"price": lambda item: 1, "unused": lambda: 0})
    snapshot = paused(machine, "return price(5);", 0).snapshot()
    assert mitscript(functions={"price": lambda item: 2 * item}).restore(snapshot).resume() == guvm.Done(10)
    refused(mitscript(), snapshot, "host function 'price'")
    refused(mitscript(functions={"price": lambda: 2}), snapshot, "'price' with arity 1, not 0")


def test_the_machine_decides_which_built_ins_are_globals():
    context = idle(mitscript(), "read = input; intcast = 5; f = fun() { return input(); };")
    del context.globals["print"]
    context = mitscript(deny=["input"], functions={"extra": lambda: 7}).restore(context.snapshot(), stdin="x")
    assert context.run("return extra() + intcast;") == 12
    assert "print" not in context.globals
    assert "input" not in context.globals
    for source, message in (("read();", "input is denied"), ("f();", "Uninitialized")):
        with pytest.raises(guvm.ScriptError, match=message):
            context.run(source)


def test_refused_inside_a_host_function(engine):
    def peek():
        with pytest.raises(guvm.SnapshotError, match="middle of a run"):
            context.snapshot()
        return 1

    context = mitscript(engine=engine, functions={"peek": peek}).context()
    assert context.run("return peek();") == 1


def test_limits_apply():
    source = 's = "x"; f = fun(n) { global s; if (n < 20) { s = s + s; f(n + 1); } ask(0); }; f(0);'
    snapshot = paused(mitscript(functions=ASK), source).snapshot()
    restored = mitscript(functions=ASK, limits=guvm.Limits(depth=21, memory="2MB")).restore(snapshot)
    assert restored.resume() == guvm.Waiting("ask", (0,)) and restored.globals["s"] == "x" * 2**20
    refused(mitscript(functions=ASK, limits=guvm.Limits(depth=20)), snapshot, "depth limit")
    refused(mitscript(functions=ASK, limits=guvm.Limits(memory="1MB")), snapshot, "memory limit")


# Plugins


@frozen(eq=False)
class Pair:
    head: object
    tail: object


PAIR = Domain(
    "pair",
    (Pair,),
    entries=lambda pair: enumerate((pair.head, pair.tail)),
    encode=lambda _: None,
    decode=lambda _, head, tail: Pair(head, tail),
)


class Shelf:
    """Pairs, and `keep(x)`, which returns what its previous call was given."""

    name = "shelf"

    def __init__(self, domain=PAIR, version=1, extra=None, **options):
        self.domain, self.snapshot_version, self.extra, self.options = domain, version, extra, options

    @hookimpl
    def guvm_value_domains(self):
        return [self.domain]

    @hookimpl
    def guvm_builtins(self):
        def invoke(member, state, arguments):
            return {**state, "last": arguments[0]}, state["last"]

        return [
            builtin("pair")(lambda head, tail: Pair(head, tail)),
            builtin("tail", takes=[Pair])(lambda pair: pair.tail),
            Builtins(
                members={"keep": "keep"},
                arity=lambda _: 1,
                invoke=invoke,
                initial=lambda _: {"last": None, "extra": self.extra},
                **self.options,
            ),
        ]


def test_immutable_containers_at_any_depth_and_in_cycles():
    machine = mitscript(plugins=[Shelf()])
    source = "r = {}; p = r; i = 0; while (i < 5000) { p = pair(p, p); i = i + 1; } r.top = p;"
    context = machine.restore(idle(machine, source).snapshot())
    assert context.run("q = p; while (i > 0) { q = tail(q); i = i - 1; } return q == r & r.top == p;") is True


@pytest.mark.parametrize(
    "encode",
    [None, lambda _: 1 / 0, lambda _: {1j}, lambda _: 10**700, lambda _: json.loads("[" * 40 + "]" * 40)],
)
def test_a_domain_that_cannot_encode_is_named(encode):
    context = idle(mitscript(plugins=[Shelf(evolve(PAIR, encode=encode))]), "p = {a: pair(1, 2);};")
    with pytest.raises(guvm.SnapshotError, match=r"domain shelf\.pair"):
        context.snapshot()
    assert context.run("return tail(p.a);") == 2


def test_states_keep_plain_data_and_share_values():
    extra = {(1, "a"): [2**80, -0.0, b"\0", None, True, ((), ("deep",))], 5: {}}
    extra["again"] = extra[1, "a"]
    machine = mitscript(plugins=[Shelf(extra=extra)])
    context = machine.restore(idle(machine, "r = {}; keep(r);").snapshot())
    restored = context.state("shelf.keep")["extra"]
    assert repr(restored) == repr(extra)
    assert restored["again"] is restored[1, "a"]
    assert context.run("return keep(0) == r;") is True
    # Here the record is reached as plain data first, and only then as a value.
    context.run("make = fun(x) { return {x: x; f: fun() { return x; };}; }; keep(make({}));")
    assert machine.restore(context.snapshot()).run("k = keep(0); return k.f() == k.x;") is True


def test_states_go_through_save_and_load():
    def load(data):
        if data != [7]:
            raise ValueError("not seven")
        return {"last": 8}

    with pytest.raises(guvm.SnapshotError, match=r"built-in shelf\.keep.*a set"):
        idle(mitscript(plugins=[Shelf(extra={1})]), "keep(7);").snapshot()
    machine = mitscript(plugins=[Shelf(extra={1}, save=lambda state: [state["last"]], load=load)])
    assert machine.restore(idle(machine, "keep(7);").snapshot()).call("keep", 0) == 8
    refused(machine, idle(machine, "keep(6);").snapshot(), r"shelf\.keep refuses its data: not seven")


def test_the_machine_must_match():
    snapshot = idle(mitscript(plugins=[Shelf(version=2)]), "p = pair(1, 2);").snapshot()
    assert mitscript(plugins=[Shelf(version=3)]).restore(snapshot).run("return tail(p);") == 2
    refused(mitscript(plugins=[Shelf(version=1)]), snapshot, "version 2 of the plugin 'shelf'")
    refused(mitscript(), snapshot, "needs the plugin 'shelf'")
    refused(mitscript(plugins=[Shelf(evolve(PAIR, name="cons"), 2)]), snapshot, "value domain 'shelf.pair'")
    refused(mitscript(plugins=[Shelf(version=2)], truthiness="python"), snapshot, "truthiness rule")
    refused(guvm.assemble("core"), snapshot, "machine 'mitscript', not 'core'")
    refused(mitscript(), snapshot.replace(b" 1 ", b" 4 ", 1), "format version 4")


# Forged snapshots

CODE = ["header 0 1 1", "create l0 4", "call l0 l0", "return l0", "header 0 0 0", "return s1.0"]
PROGRAM = {
    "name": "",
    "source": "",
    "instructions": CODE,
    "positions": [],
    "constants": [],
    "globals": [],
    "names": [],
}
SOUND = [
    ["domain", "mitscript.integer"],
    ["domain", "core.record"],
    [0, 7],
    [1, None],
    ["program", PROGRAM],
    ["scope", 0, 0, None],
    ["slots", 0, 0],
    ["scope", 0, 4, 0],
]


def forged(*rows):
    manifest, _ = take_apart(mitscript().context().snapshot())
    return put_together({**manifest, "ordinal": 1}, [*SOUND, *rows])


def program(**changes):
    return ["program", {**PROGRAM, **changes}]


def test_a_snapshot_written_by_hand(engine):
    context = mitscript(engine=engine).restore(forged(["frame", 0, 2, 1], ["frame", 1, 4]))
    assert context.resume() == guvm.Done(7)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 2**31]], "does not fit"),
        ([[0, "seven"]], "refuses its data"),
        ([[0, 7, 0]], "not made from others"),
        ([["global", "x", 2]], "no earlier row"),
        ([["global", "x", -1]], "no earlier row"),
        ([["put", 0, "k", 0]], "only a mutable container"),
        ([["put", 1, "k", 0, "k", 0]], "two keys"),
        ([["builtin", "os.system", 1]], "needs the built-in os.system"),
        ([program(constants=[1])], "constant must be immutable"),
        ([program(instructions=["header 0 0 0", "return l0"])], "verification failed"),
        ([program(instructions=["header 0 0 0", "jump l0"])], "not an instruction"),
        ([program(positions=[0])], "position for each"),
        ([program(globals=["x", "x"])], "global twice"),
        ([program(names=[[0, "f", [1, "x"], []]])], "named slot"),
        ([["scope", 0, 4, 2]], "no earlier row"),
        ([["scope", 0, 4, 1]], "does not belong"),
        ([["function", 0, 4, None, 0]], "does not belong"),
        ([program(), ["function", 1, 4, 0, 0]], "does not belong"),
        ([["function", 0, 1, 0, 0]], "not a function header"),
        ([["function", 0, 4, 0, 1]], "ordinal is out of range"),
        ([["function", 0, 4, 0, 0]] * 2, "one ordinal"),
        ([["scope", 0, 0, None]], "number of slots"),
        ([["slots", 0, 0]], "number of slots"),
        ([["frame", 0, 4, 0]], "counter is out of range"),
        ([["frame", 1, 3]], "counter is out of range"),
        ([["frame", 0, 0]], "0 locals instead of 1"),
        ([["frame", 0, 1, 0], ["frame", 1, 4]], "not at a call"),
        ([["frame", 0, 2, 0]] * 2, "one scope"),
        ([["waiting", "ask", 0]], "no frame"),
        ([["frame", 0, 1, 0], ["waiting", "ask", 0]], "not at a call"),
        ([["frame", 0, 2, 0], ["waiting", "ask"]], "arity"),
        ([["failure", "no"]], "answers no call"),
        ([["data", "list"], ["state", "core.print", 0]], "has no state"),
        ([["data", "value", 1], ["data", "fill", 0, 0, 0]], "only a plain"),
        ([["data", "dict"], ["data", "tuple"], ["data", "tuple", 1], ["data", "fill", 0, 2, 2]], "flat"),
        (
            [
                ["data", "dict"],
                *(["data", "int", hex(n * sys.hash_info.modulus)] for n in range(300)),
                ["data", "fill", 0, *(1 + n // 2 for n in range(600))],
            ],
            "one hash",
        ),
        ([["exec", "1"]], "no kind of row"),
        ([["frame"]], "not valid"),
    ],
)
def test_forgeries(rows, message):
    refused(mitscript(functions=ASK), forged(*rows), message)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        pytest.param(b"[" * 100_000 + b"]" * 100_000, "nest", id="deep"),
        pytest.param(b'["\\\\",' + b'{"a":' * 100_000, "nest", id="unclosed"),
        pytest.param(b"[[0," + b"9" * 100_000 + b"]]", "digits", id="long number"),
        pytest.param(b"[" + b"[]," * 5_000_000 + b"[]]", "memory limit", id="wide"),
        pytest.param(b'["\xff"]', "not valid", id="not UTF-8"),
    ],
)
def test_hostile_json(line, message):
    refused(
        mitscript(limits=guvm.Limits(memory="1MB")),
        with_checksum(forged().partition(b"\n")[2] + line),
        message,
    )


@pytest.mark.parametrize(
    "data", [b"", b"\x80\x04N.", "text", None, with_checksum(b""), with_checksum(b"[]\n")]
)
def test_other_data_is_no_snapshot(data):
    refused(mitscript(), data, "snapshot")


# Scale

RESTORE = """
import sys, guvm
machine = guvm.assemble("mitscript", functions={"ask": guvm.external(arity=1)})
context = machine.restore(sys.stdin.buffer.read())
context.reply(1)
print(context.resume().value)
"""


def in_a_fresh_process(context):
    ran = subprocess.run([sys.executable, "-c", RESTORE], input=context.snapshot(), capture_output=True)
    assert ran.stderr == b""
    return int(ran.stdout)


def test_fifty_thousand_calls_deep():
    source = "f = fun(n) { if (n == 0) { return ask(0); } return f(n - 1) + 1; }; return f(50000);"
    assert in_a_fresh_process(paused(mitscript(functions=ASK), source)) == 50_001


@pytest.mark.slow
def test_a_million_links():
    source = """
        head = None; n = 0;
        while (n < 1000000) { head = {next: head;}; n = n + 1; }
        n = ask(0);
        while (!(head == None)) { head = head.next; n = n + 1; }
        return n;
    """
    assert in_a_fresh_process(paused(mitscript(functions=ASK), source)) == 1_000_001
