"""The memory limit, the engine's own memory, and values of awkward shapes."""

import platform
import sys
from collections import defaultdict, deque
from io import StringIO
from subprocess import check_output
from types import SimpleNamespace

import pytest

import guvm
from guvm.core.context import Frame
from guvm.engines import heap, memory, meter, process, run
from guvm.engines.compiled import budget
from guvm.engines.compiled.translator import translate
from guvm.engines.memory import Memory
from guvm.plugin import Bound, Builtins, Cell, Coroutine, Domain, builtin, hookimpl
from tests.benchmarks.limits import ALLOCATIONS
from tests.support import ROOT, output_of
from tests.support.limits import COUNT, assemble, limit_of, peak_of

MB = 1 << 20
CHAIN = "l = None; while (true) { l = {next: l;}; }"
ENDLESS = [name for name in ALLOCATIONS if not name.startswith("garbage")]


@pytest.mark.parametrize("way", ENDLESS)
def test_every_way_to_allocate_is_stopped(engine, way):
    name, source = ALLOCATIONS[way]
    machine = assemble(engine, name, memory=MB, fuel=3_000_000, depth=None)
    assert limit_of(machine.context(stdout=StringIO()).run, source) == "memory"


@pytest.mark.parametrize(
    "source",
    ['replace(s, "x", s);', "join(many, s);", 'join(copies, "");', "print(copies);", 't = "" + copies;'],
)
def test_a_large_result_is_refused_before_it_is_made(engine, source):
    text = "x" * 100_000
    context = assemble(engine, memory=MB).context({"s": text, "many": [""] * 1000, "copies": [text] * 1000})
    limit, peak = peak_of(limit_of, context.run, source)
    assert limit == "memory" and peak < 3 * MB


@pytest.mark.parametrize(
    "garbage", ["t = s + i;", "r = {text: s + i;}; r.self = r;", "t = upper(s); f = fun() { return t; };"]
)
def test_garbage_is_free(engine, garbage):
    context = assemble(engine, memory=2 * MB).context({"s": "x" * 100_000})
    assert context.run(f"i = 0; while (i < 500) {{ {garbage} i = i + 1; }} return i;") == 500


@pytest.fixture
def spare_memory(monkeypatch):
    """As in a host that has freed a lot: the process shows no growth."""
    for gauge in (process.RESIDENT, process.BLOCKS, process.LARGE):
        monkeypatch.setattr(gauge, "read", lambda within=0: 2000 * MB)
        monkeypatch.setattr(gauge, "cost", 0.0)


@pytest.fixture
def fast_machine(monkeypatch):
    """No time passes."""
    for module in (memory, meter):
        monkeypatch.setattr(module, "monotonic", lambda: 0.0)


def live_bytes(context):
    return context._run._measure(sys.maxsize, lambda: None)


@pytest.mark.parametrize("way", ENDLESS)
def test_what_the_script_did_is_enough_to_stop_it(engine, way, spare_memory, fast_machine, monkeypatch):
    """With no help from the clock or from the process's figures."""
    name, source = ALLOCATIONS[way]
    context, found = (
        assemble(engine, name, memory=MB, fuel=3_000_000, depth=None).context(stdout=StringIO()),
        [0],
    )

    def measure_all(roots, parts, most, check):
        found.append(heap.measure(roots, parts, sys.maxsize, check))
        return found[-1]

    monkeypatch.setattr(run, "measure", measure_all)
    assert limit_of(context.run, source) == "memory"
    assert max(found) <= 1.3 * MB


KEEPING = {
    "short texts": "kept.append(str(len(kept)) * 80)",
    "texts that are too short to be reserved": "kept.append(str(len(kept)) * 1500)",
    "long texts": "kept.append(str(len(kept)) * 50_000)",
    "records": "kept.append({'a': [len(kept)] * 20, 'b': (len(kept), 1.5)})",
}


@pytest.mark.parametrize("first", ["for i in range(30_000): pass", "big = [[] for _ in range(15_000)]"])
@pytest.mark.parametrize("statement", KEEPING.values(), ids=KEEPING)
def test_every_stop_comes_near_the_limit(statement, first, fast_machine, monkeypatch):
    """After the first, the process has the memory to spare."""
    monkeypatch.setattr(
        process, "_SLOW", float("inf")
    )  # however large the tests before it have made the process
    machine = assemble("compiled", "python", memory=8 * MB)
    program = machine.compile(f"{first}\nfor i in range(5000): pass\nkept = []\nwhile True: {statement}")
    for _ in range(2):
        context = machine.context()
        assert limit_of(context.run, program) == "memory"
        assert 7 * MB < live_bytes(context) <= 1.3 * 8 * MB


def test_a_stop_comes_near_the_limit_when_only_large_blocks_are_spare(fast_machine, monkeypatch):
    """The process grew for the script's lists, and so seemed to have no room for its texts either."""
    monkeypatch.setattr(process, "_SLOW", float("inf"))
    monkeypatch.setattr(process.RESIDENT, "measure", lambda: 1000 * MB)
    monkeypatch.setattr(Memory, "_blocks_show", property(lambda _: True, lambda _, __: None))
    context = assemble("compiled", "python", memory=8 * MB).context()
    first = "big = [[] for _ in range(15_000)]\nfor i in range(5000): pass\nkept = []\n"
    assert limit_of(context.run, f"{first}while True: {KEEPING['short texts']}") == "memory"
    assert live_bytes(context) <= 1.3 * 8 * MB


def test_growth_is_seen_where_the_process_shows_none(engine, spare_memory):
    context = assemble(engine, memory=4 * MB).context({"s": "x" * 500_000})
    assert limit_of(context.run, "r = {}; i = 0; while (i < 20) { r[i] = s + i; i = i + 1; }") == "memory"
    context = assemble(engine, memory=MB, fuel=1_000_000).context()
    assert limit_of(context.run, CHAIN) == "memory"


def test_a_shared_value_counts_once(engine):
    context = assemble(engine, memory=MB).context({"s": "x" * 200_000})
    source = "r = {}; i = 0; while (i < 2000) { r[i] = s; t = s + i; i = i + 1; } return i;"
    assert context.run(source) == 2000


def test_small_shared_values_count_once_and_are_not_remembered():
    def measured(copies):
        context = assemble("reference").context()
        context.run(f"l = list(); i = 1000; while (i < 21000) {{ append(l, i); i = i + 1; }} {copies}")
        return peak_of(context._run._measure, 100 * MB, lambda: None)

    (alone, _), (shared, peak) = measured(""), measured("copy = l + list();")
    assert 7 * 20_000 < shared - alone < 10 * 20_000
    assert peak < 100_000


GROWTH = """
import gc, sys, guvm
from guvm.engines import process
from tests.benchmarks.limits import status
context = guvm.assemble("mitscript", limits=guvm.Limits(memory="8MB")).context({"s": "x" * 500_000})
if sys.argv[1] == "blind":
    gc.disable()
    process.RESIDENT.measure = process.LARGE.measure = int
    process.RESIDENT.read(0)
before = status("VmRSS")
context.run(f"i = 0; while (i < {sys.argv[2]}) {{ r = {{text: {sys.argv[3]};}}; r.self = r; i = i + 1; }}")
print(status("VmHWM") - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    "case", [("seeing", "1000", "s + i"), ("blind", "1000", "s + i"), ("blind", "600000", "i")], ids=" ".join
)
def test_cycles_do_not_grow_the_process(case):
    """A blind process has its collector off, and a system that does not tell its size."""
    assert int(check_output([sys.executable, "-c", GROWTH, *case], cwd=ROOT)) < (3 * 8 + 32) * MB


DROPPED = """
import gc, guvm
from tests.benchmarks.limits import status
machine = guvm.assemble("mitscript", limits=guvm.Limits(memory="8MB"))
program = machine.compile("r = {text: s + 1;}; r.self = r;")
gc.disable()
before = status("VmRSS")
for _ in range(1000):
    machine.context({"s": "x" * 500_000}).run(program)
print(status("VmHWM") - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_cycles_of_dropped_contexts_do_not_grow_the_process():
    assert int(check_output([sys.executable, "-c", DROPPED], cwd=ROOT)) < (3 * 8 + 32) * MB


def with_parts(engine, *, domains=(), builtins=()):
    class Parts:
        @hookimpl
        def guvm_value_domains(self):
            return domains

        @hookimpl
        def guvm_builtins(self):
            return builtins

    machine = guvm.assemble("mitscript", plugins=[Parts()], engine=engine, limits=guvm.Limits(memory=MB))
    return machine.context({"s": "x" * 50_000})


class Slotted:
    __slots__ = ("append", "lines")

    def __init__(self):
        self.lines = deque()


def closed_over():
    lines = []
    return lambda: lines


@pytest.mark.parametrize(
    ("initial", "lines"),
    [
        (lambda: SimpleNamespace(inner=SimpleNamespace(lines=[])), lambda state: state.inner.lines),
        (Slotted, lambda state: state.lines),
        (closed_over, lambda state: state()),
        (lambda: defaultdict(list), lambda state: state[0]),
    ],
)
def test_a_state_of_any_type_counts(engine, initial, lines):
    family = Builtins(
        members={"log": "log"},
        arity=lambda _: 1,
        initial=lambda _: initial(),
        invoke=lambda _, state, values: (state, lines(state).append(values[0])),
    )
    context = with_parts(engine, builtins=[family])
    assert limit_of(context.run, "i = 0; while (i < 200) { log(s + i); i = i + 1; }") == "memory"


class Box:
    def __init__(self, *held):
        self.held = held


@pytest.mark.parametrize("field", ["needs", "contents"])
def test_what_a_domains_value_holds_counts(engine, field):
    fields = {field: lambda box: box.held, **({"fill": print} if field == "contents" else {})}
    parts = {
        "domains": [Domain("box", (Box,), **fields)],
        "builtins": [builtin("box")(lambda a, b: Box(a, b))],
    }
    source = "b = None; i = 0; while (i < 200) { b = box(s + i, b); i = i + 1; }"
    assert limit_of(with_parts(engine, **parts).run, source) == "memory"


def test_the_cores_own_values_count():
    context, text = assemble("reference").context(), "x" * 100_000
    cell = Cell()
    cell.value = Bound(None, text + "1")
    function = context.run("return fun() {};")._value
    function.values, function.attributes = (cell,), {"doc": text + "2"}
    coroutine = Coroutine(function.routine, Frame(function.routine, 0, [text + "3", function], [None]), None)
    assert 300_000 < heap.measure([coroutine], context._run.parts, MB, print) < 310_000


@pytest.mark.parametrize(
    "fields", [{"size": lambda box: box.missing}, {"size": lambda box: None}, {"needs": lambda box: 1 / 0}]
)
def test_a_domain_that_cannot_be_measured_is_blamed(fields, engine):
    parts = {"domains": [Domain("box", (Box,), **fields)], "builtins": [builtin("box")(lambda: Box())]}
    with pytest.raises(guvm.PluginError, match=r"of the domain \S*box raised"):
        with_parts(engine, **parts).run("l = None; while (true) { l = {next: l; box: box();}; }")


WALKS = """
from guvm.engines import heap, run
from tests.benchmarks.limits import ALLOCATIONS, assemble, stopped_by
walks = []
run.measure = lambda *given: walks.append(heap.measure(*given)) or walks[-1]
name, source = ALLOCATIONS["a chain of closures"]
assert stopped_by(assemble(name, memory="8MB").context(), source) == "memory"
print(sum(walks))
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="elsewhere the process tells too little")
def test_a_chain_of_closures_takes_few_walks():
    """In a process of its own, since spare memory takes more."""
    assert int(check_output([sys.executable, "-c", WALKS], cwd=ROOT)) < 5 * 8 * MB


def test_a_script_can_let_go_of_what_passed_the_limit(engine):
    context = assemble(engine, memory=4 * MB).context()
    assert limit_of(context.run, CHAIN) == "memory"
    assert context.run("x = {a: 1;};" * 300 + 'return "" + x;') == "{a:1 }"
    assert limit_of(context.run, "while (true) { }") == "memory"
    context.run("l = None;")
    assert context.run(COUNT) == 2500


def test_brief_runs_cannot_creep_far_past_the_limit(engine):
    context = assemble(engine, memory=MB).context({"l": None})
    grow = "i = 0; while (i < 900) { l = {next: l;}; i = i + 1; }"
    for _ in range(40):  # 6 MB in all
        try:
            context.run(grow)
        except guvm.LimitError as error:
            assert error.limit == "memory"
    assert context._run._measure(100 * MB, lambda: None) < 4 * MB


@pytest.mark.parametrize("text", ['v{0} = "{1}{0}";', 'v{0} = fun() {{ return "{1}"; }};'])
def test_what_text_after_text_leaves_behind_counts(engine, text, spare_memory):
    context = assemble(engine, memory=2 * MB).context()

    def fill():
        for number in range(100):
            context.run(text.format(number, "x" * 300_000))

    assert limit_of(fill) == "memory"


def test_an_early_walk_does_not_excuse_later_texts(engine, spare_memory):
    context = assemble(engine, memory=2 * MB).context()
    context._run.meter.due = -1e9  # walk before the first text has kept anything
    context.run(f'v = "{"x" * 300_000}";')

    def fill():
        for number in range(12):
            context.run(f'v{number} = "{"x" * 300_000}";')

    assert limit_of(fill) == "memory"


def test_two_large_programs_are_free(engine):
    context = assemble(engine, memory=MB).context()
    for name in "fg":
        context.run(f"{name} = fun() {{ return 1; }}; {COUNT} // {'x' * 2 * MB}")
    assert context._run._measure(100 * MB, lambda: None) < MB


def test_the_walk_can_be_interrupted(engine, monkeypatch, spare_memory):
    context, checks = assemble(engine, memory=64 * MB).context({"l": [[] for _ in range(50_000)]}), []

    def measure(roots, parts, most, check):
        def interrupting():
            checks.append(1)
            if len(checks) == 5:
                context.interrupt()
            check()

        return heap.measure(roots, parts, most, interrupting)

    monkeypatch.setattr(run, "measure", measure)
    assert limit_of(context.run, "while (true) { }") == "interrupt"
    assert len(checks) == 5


def test_a_needless_walk_does_not_use_up_a_runs_time(engine, monkeypatch, spare_memory):
    now, walks = [meter.monotonic()], []
    for module in ("memory", "meter"):
        monkeypatch.setattr(f"guvm.engines.{module}.monotonic", lambda: now[0])

    def slow_measure(roots, parts, most, check):
        walks.append(1)
        for _ in range(200):
            now[0] += 0.01
            check()
        return 0

    monkeypatch.setattr(run, "measure", slow_measure)
    context = assemble(engine, memory="1GB", seconds=1).context()
    context._run.memory._settle(0, 0)
    context._run.memory._reserved = 2000 * MB  # as after long work that kept nothing
    for _ in range(3):
        now[0] += 1
        assert context.run(COUNT) == 2500
    assert len(walks) == 1


def translations(program):
    (image,) = program.images.values()
    return sum(bool(e.translation) for profile in image.compiled.values() for e in profile.entries.values())


def test_translations_stop_at_a_share_of_the_memory_limit():
    body = "a = a * 3 + a / 7; " * 25
    source = "".join(f"f = fun(a) {{ {body} return a; }};" + "f(1);" * 33 for _ in range(110))
    machine = assemble("compiled", memory=MB)
    machine.context().run(program := machine.compile(source))
    assert 40 < translations(program) < 100


@pytest.fixture
def lengths(monkeypatch):
    """Of each piece of Python that the engine compiles."""
    found = []

    def measured(source, name):
        found.append(len(source))
        return compile(source, name, "exec")

    monkeypatch.setattr(translate, "compile_python", measured)
    return found


@pytest.mark.parametrize(
    "body",
    ["".join(f"v{i} = i + 1; " for i in range(1000)), f"wide({', '.join(['1'] * 12_000)});"],
    ids=["long", "wide"],
)
def test_code_that_would_take_too_much_memory_to_compile_is_split_or_stepped(lengths, body):
    context = assemble("compiled", memory=MB).context()
    context.run(f"wide = fun({', '.join(f'a{i}' for i in range(12_000))}) {{ }};")
    assert context.run(f"i = 0; while (i < 40) {{ {body} i = i + 1; }} " + COUNT) == 2500
    assert 0 < max(lengths) <= budget.longest_source(guvm.Limits(memory=MB))


def test_few_instructions_that_make_long_python_are_split(lengths):
    main = "function main()\nlocal f, i, c\nf = function f\ni = 0\n"
    loop = "again:\nf()\ni = @add(i, 1)\nc = @less(i, 40)\nif c goto again\nreturn i\n"
    steps = "$z = @subtract($x, $y)\n$x = @multiply($z, $y)\n$y = @multiply($x, $z)\n" * 400
    source = f"{main}{loop}function f()\n$x = 0\n$y = 0\n{steps}return $x"
    assert assemble("compiled", "core", memory=8 * MB).context().run(source) == 40
    assert 0 < max(lengths) <= budget.longest_source(guvm.Limits(memory=8 * MB))


def test_profiles_stop_at_a_share_of_the_memory_limit():
    machine = assemble("compiled", memory=MB)
    program = machine.compile(
        f"i = 0; while (i < 2) {{ {'x = -i;' * 26_000} i = i + 1; j = 0; while (j < 3) {{ j = j + 1; }} }}"
    )
    machine.context().run(program)
    (image,) = program.images.values()
    assert 5_000 < len(image.compiled[0].looks) < 25_000


@pytest.mark.slow
def test_a_million_links_are_printed_compared_converted_and_freed():
    links, stdout = 1_000_000, StringIO()
    context = assemble("compiled").context(stdout=stdout)
    context.run(f"l = None; i = 0; while (i < {links}) {{ l = {{n: l;}}; i = i + 1; }} print(l);")
    assert stdout.getvalue() == "{n:" * links + "None" + " }" * links + "\n"
    context.globals["copy"] = context.globals["l"]
    assert context.run("return (l == l) & !(l == copy);") is True
    length = "i = 0; while (!(copy == None)) { copy = copy.n; i = i + 1; } l = None; return i;"
    assert context.run(length) == links


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("mitscript", "wrap = fun(f) { return fun() { return f; }; }; l = 1; while (true) { l = wrap(l); }"),
        ("mitscript", "l = 1; while (true) { l = append(list(), l); }"),
        ("stack", "Push 0; Push f; Fun Pop; Push k; Bind; Push 0; Push f; Lookup; Call; End; Call;"),
    ],
)
def test_other_long_chains_are_freed(name, source):
    context = assemble("compiled", name, fuel=300_000).context()
    assert limit_of(context.run, source) == "fuel"
    del context  # freeing by recursion would crash the process


@pytest.mark.parametrize("cycle", ["r = {}; r.a = {b: r;};", "r = list(); append(r, {b: r;});"])
def test_a_cycle_cannot_be_printed_but_can_be_compared(engine, cycle):
    context = assemble(engine).context()
    assert context.run(cycle + "return r == r;") is True
    with pytest.raises(guvm.ScriptError, match="contains itself"):
        context.run("print(r);")


@pytest.mark.parametrize("limits", [{"memory": 8 * MB}, {"fuel": 10_000}])
def test_an_exponential_text_ends_at_a_limit_but_the_value_converts(engine, limits):
    context = assemble(engine, **limits).context()
    tree = context.run("r = {}; i = 0; while (i < 200) { r = {a: r; b: r;}; i = i + 1; } return r;")
    assert tree["a"] is tree["b"]
    assert limit_of(context.run, "print(r);") in limits


@pytest.mark.parametrize("size", [0, 63, 64, 127, 128, 129, 1000, 5000])
def test_wide_values_print_in_full(size):
    given = {"l": list(range(size)), "r": dict.fromkeys(range(size), 1)}
    record = "{" + "".join(f"{key}:1 " for key in sorted(map(str, range(size)))) + "}"
    printed = output_of(assemble("reference"), "print(l); print(r);", globals=given)
    assert printed == f"{given['l']}\n{record}\n"


def test_a_wide_list_is_not_copied_before_its_text_is_paid_for(engine):
    context = assemble(engine, fuel=100).context({"l": [0] * 200_000})
    limit, peak = peak_of(limit_of, context.run, "print(l);")
    assert limit == "fuel" and peak < MB


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_short_soak_keeps_to_the_promise():
    """Long enough for each ending to meet each way in."""
    soak = "from tests.benchmarks.soak import *; print(soak(False, 600)[0][-1] < PROMISE // 2)"
    assert check_output([sys.executable, "-c", soak], cwd=ROOT, text=True) == "True\n"
