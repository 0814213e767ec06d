"""Fuel, depth, output, time and interrupts. Time is a fake clock, so nothing here is timed."""

import gc
import signal
import sys
import threading
from decimal import getcontext
from io import StringIO
from itertools import count
from subprocess import check_output

import pytest

import guvm
from guvm.engines import meter
from guvm.host.tools.running import advance
from guvm.plugin import FastPath, builtin, hookimpl
from tests.support import output_of
from tests.support.limits import COUNT, assemble, limit_of

DOWN = "down = fun(n) { if (n == 1) { return 1; } return 1 + down(n - 1); }; "
HUGE = "x = 3\n" + "x = @multiply(x, x)\n" * 18

FOREVER = {
    "core": "again: goto again",
    "mitscript": "while (true) { }",
    "mitbc": "function { instructions = [goto 0] }",
    "minila": "while 1 do od",
    "minila-vm": "push(1) | store(v(0)) | bjump(2)",
    "stack": "Push 0; Push f; Fun Pop; Pop; Push 0; Push f; Lookup; Call; End; Call;",
    "closure": """function { fns = [function { consts = [0], names = [f],
        instructions = [LoadConst 0 LoadGlobal 0 Call] }], consts = [0], names = [f],
        instructions = [LoadFunc 0 StoreGlobal 0 LoadConst 0 LoadGlobal 0 Call] }""",
}


@pytest.fixture
def clock(monkeypatch):
    """A clock that gains a second each time that the meter reads it."""
    seconds = count(int(meter.monotonic()) + 10**6)
    monkeypatch.setattr(meter, "monotonic", seconds.__next__)


def test_the_defaults():
    assert guvm.Limits() == guvm.Limits(fuel=None, seconds=None, memory="1GB", depth=100_000, output=None)


def test_fuel_is_exact(engine):
    context = assemble(engine, fuel=2502).context()  # the main function, and 2,501 arrivals at the loop
    for _ in range(3):
        assert (context.run(COUNT), context.fuel_used) == (2500, 2502)
    context = assemble(engine, fuel=2501).context()
    assert limit_of(context.run, COUNT) == "fuel"
    assert (context.globals["i"], context.fuel_used) == (2500, 2501)


@pytest.mark.parametrize("name", FOREVER)
def test_fuel_stops_every_machine_that_can_loop(engine, name):
    context = assemble(engine, name, fuel=3000).context()
    assert limit_of(context.run, FOREVER[name]) == "fuel"
    assert context.fuel_used == 3000


def test_built_ins_charge_by_their_work_and_alike_on_both_engines():
    def fuel(engine, size):
        context = assemble(engine).context({"s": "ab," * size})
        context.run('i = 0; while (i < 50) { t = join(sort(split(upper(s), ",")), "-"); i = i + 1; }')
        return context.fuel_used

    small, large = fuel("reference", 200), fuel("reference", 2000)
    assert (fuel("compiled", 200), fuel("compiled", 2000)) == (small, large)
    assert 7 * small < large < 20 * small


def test_a_callback_spends_its_callers_fuel_and_cannot_swallow_the_limit(engine):
    def attempt(function):
        assert limit_of(function) == "fuel"

    context = assemble(engine, functions={"attempt": attempt}, fuel=5000).context()
    assert limit_of(context.run, "while (true) { attempt(fun() { while (true) { } }); }") == "fuel"
    assert context.fuel_used == 5000


@pytest.mark.parametrize("depth", [1, 2, 3, 17, 200, 5000])
def test_depth_is_exact(engine, depth):
    context = assemble(engine, depth=depth).context()
    context.run(DOWN + "i = 0; while (i < 100) { down(1); i = i + 1; }")
    for _ in range(2):
        assert context.run(f"return down({depth});") == context.call("down", depth) == depth
        assert limit_of(context.run, f"down({depth + 1});") == "depth"
        assert limit_of(context.call, "down", depth + 1) == "depth"


def test_the_default_depth_is_reached(engine):
    context = assemble(engine).context()
    assert context.run(DOWN + "return down(100000);") == 100_000
    assert limit_of(context.call, "down", 100_001) == "depth"


def test_depth_counts_through_callbacks(engine):
    context = assemble(engine, functions={"apply": lambda f, n: f(n)}, depth=30).context()
    context.run("""
        direct = fun(n) { if (n == 1) { return 1; } return 1 + apply(hosted, n - 1); };
        hosted = fun(n) { if (n == 1) { return 1; } return 1 + direct(n - 1); };""")
    for _ in range(10):  # until both are compiled
        assert context.call("direct", 30) == 30
        assert limit_of(context.call, "direct", 31) == "depth"


NESTING = """
import sys, threading, guvm
from guvm.plugin import builtin, hookimpl

class Calling:
    @hookimpl
    def guvm_builtins(self):
        again = builtin("again", calls=True)(lambda handle, f: handle.call(f, f))
        return [builtin("call", calls=True)(lambda handle, f: handle.call(f)), again]

def nest():
    for engine in ("compiled", "reference"):
        functions = dict(host=lambda f: f())
        machine = guvm.assemble("mitscript", plugins=[Calling()], functions=functions, engine=engine)
        for way in ("host(f)", "call(f)", "again(again)") * 2:
            context = machine.context()
            try:
                context.run("n = 0; f = fun() { global n; n = n + 1; return %s; }; f();" % way)
            except guvm.LimitError as error:
                print(error.limit, "50 callbacks" in str(error), context.run("return n;"))

nest()  # importing takes more of the stack than running does
sys.setrecursionlimit(100_000)
threading.stack_size(256 << 10)
threading.Thread(target=nest).start()
"""


def test_callbacks_nest_to_their_own_limit_whatever_the_recursion_limit_and_the_stack():
    lines = check_output([sys.executable, "-c", NESTING], text=True).splitlines()
    assert lines == ["depth True 51", "depth True 51", "depth True 1"] * 8


HEAVY_NESTING = """
import sys, threading, guvm

GENERATORS = '''
def g(n, nest):
    if n:
        for x in g(n - 1, nest):
            yield x
    else:
        yield host(f, nest)
def f(nest):
    for x in g(200, nest):
        pass
for _ in range(40):
    f(False)
f(True)
'''
SORTING = '''
class A:
    def __lt__(self, other):
        return sorted([(A(),), (A(),)])
A() < A()
'''

def nest():
    machine = guvm.assemble("python", functions=dict(host=lambda f, nest: nest and f(nest)))
    for source in (GENERATORS, SORTING):
        try:
            machine.run(source)
        except guvm.LimitError as error:
            print(error.limit)

sys.setrecursionlimit(100_000)
threading.stack_size(512 << 10)
threading.Thread(target=nest).start()
"""


def test_the_callbacks_that_take_most_of_a_threads_stack_fit_in_512_kilobytes():
    assert check_output([sys.executable, "-c", HEAVY_NESTING], text=True).split() == ["depth", "depth"]


def with_frames_left(room, function, *arguments):
    def free(depth):
        try:
            return free(depth + 1)
        except RecursionError:
            return depth

    def descend(levels):
        return descend(levels - 1) if levels else function(*arguments)

    gc.disable()  # finalizing the garbage of other tests would fail with so little stack
    try:
        return descend(free(0) - room)
    finally:
        gc.enable()


WAYS_IN = "compile context run call start resume step snapshot restore read write"


@pytest.mark.parametrize("way", WAYS_IN.split())
def test_a_host_that_is_near_pythons_recursion_limit(engine, way):
    machine, source = assemble(engine), DOWN + 'r = {a: {b: 1;};}; t = "" + r; return down(120);'
    program, endings = machine.compile(source), []
    for room in [*range(3, 26), 40, 80]:
        context = machine.context()
        assert context.run(program) == 120
        context.start(program)
        context.resume(50)
        call = {
            "compile": (machine.compile, source),
            "context": (machine.context, {"r": {"a": 1}}),
            "run": (context.run, source),
            "call": (context.call, "down", 120),
            "start": (context.start, source),
            "resume": (context.resume,),
            "step": (context.step,),
            "snapshot": (context.snapshot,),
            "restore": (machine.restore, context.snapshot()),
            "read": (context.globals.__getitem__, "r"),
            "write": (context.globals.__setitem__, "r", {"a": 1}),
        }[way]
        try:
            with_frames_left(room, *call)
            endings.append("done")
        except (guvm.LimitError, guvm.SnapshotError):
            endings.append("refused")
        assert context.run(program) == 120
    assert (endings[0], endings[-1]) == ("refused", "done")


def test_output_is_capped_in_utf8_bytes_for_each_run(engine):
    stdout = StringIO()
    context = assemble(engine, output=9).context(stdout=stdout)
    context.run('print("é"); print("é"); print("é");')
    assert limit_of(context.run, 'while (true) { print("é"); }') == "output"
    assert stdout.getvalue() == "é\n" * 6


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("minila", "v(0) := 1234567890 ;"),
        ("tiny", 'push String "a long one"'),
        ("stack", "Push 1234567890; Trace;"),
    ],
)
def test_the_cap_covers_results_and_traces(engine, name, source):
    context = assemble(engine, name, output=10).context(stdout=StringIO())
    context.start(source)
    assert limit_of(advance, context) == "output"


@pytest.mark.parametrize("name", FOREVER)
def test_time_stops_every_machine_that_can_loop(engine, name, clock):
    context = assemble(engine, name, seconds=50, memory=None, depth=None).context()
    assert limit_of(context.run, FOREVER[name]) == "time"


@pytest.mark.parametrize(
    ("name", "given", "source"),
    [
        ("core", lambda: 3**300_000, "y = @multiply(x, x)"),
        ("core", lambda: 3**300_000, 'y = @add("", x)'),
        (
            "core",
            lambda: {"a": 3**600_000, "b": 3**300_000},
            'a = @get(x, "a")\nb = @get(x, "b")\ny = @divide(a, b)',
        ),
        ("mitscript", lambda: "x" * 2**20, 'y = find(x, "y");'),
        ("mitscript", lambda: "x" * 2**20, 'y = split(x, "");'),
        ("mitscript", lambda: "x" * 2**20, 'y = replace(x, "x", "y");'),
        ("mitscript", lambda: "x" * 2**20, "y = upper(x);"),
        ("mitscript", lambda: " " * 2**20, "y = trim(x);"),
        ("mitscript", lambda: "1" * 2**24, "y = intcast(x);"),
        ("mitscript", lambda: [0] * 100_000, "y = sort(x);"),
        ("mitscript", lambda: [0] * 100_000, "y = x + x;"),
        ("mitscript", lambda: [0] * 100_000, 'y = join(x, "");'),
        ("mitscript", lambda: dict.fromkeys(range(100_000)), "y = keys(x);"),
        ("mitscript", lambda: dict.fromkeys(range(4000)), 'y = "" + x;'),
        ("mitscript", lambda: 0, "x = x + 1;" * 3000 + "y = x;"),
    ],
    ids=lambda value: value[-16:] if isinstance(value, str) else "",
)
def test_the_clock_is_read_inside_long_work_that_never_loops(engine, clock, name, given, source):
    context = assemble(engine, name, seconds=15, memory=None).context({"x": given()})
    assert limit_of(context.run, source) == "time"
    assert "y" not in context.globals


def test_an_interrupt_from_another_thread_ends_only_that_run(engine):
    running, limits = threading.Event(), []
    context = assemble(engine, functions={"ready": running.set}, fuel=10**10).context()
    thread = threading.Thread(
        target=lambda: limits.append(limit_of(context.run, "ready(); while (true) { }"))
    )
    thread.start()
    running.wait()
    context.interrupt()
    thread.join()
    assert limits == ["interrupt"]
    assert context.run(COUNT) == 2500


def test_an_interrupt_before_a_run_is_forgotten(engine):
    context = assemble(engine).context()
    context.interrupt()
    assert context.run(COUNT) == 2500


def test_time_runs_out_off_the_main_thread(engine, clock):
    context, limits = assemble(engine, seconds=50).context(), []
    thread = threading.Thread(target=lambda: limits.append(limit_of(context.run, FOREVER["mitscript"])))
    thread.start()
    thread.join()
    assert limits == ["time"]


def test_slices_shrink_after_slow_work_and_grow_again(engine, monkeypatch):
    now = [meter.monotonic()]
    monkeypatch.setattr(meter, "monotonic", lambda: now[0])

    def work(milliseconds):
        now[0] += milliseconds / 1000
        return 0

    class Plugin:
        @hookimpl
        def guvm_builtins(self):
            return [builtin("work", fast=[FastPath((int,), "work(a)", int, names={"work": work})])(work)]

    limits = guvm.Limits(seconds=2)
    context = guvm.assemble("mitscript", plugins=[Plugin()], engine=engine, limits=limits).context()
    context.run("loop = fun(n, cost) { while (n > 0) { n = n - 1 + work(cost); } }; loop(5000, 0);")
    context.call("loop", 10, 3)
    began = now[0]
    assert limit_of(context.run, "loop(10000, 3);") == "time"
    assert 2 <= now[0] - began < 2.1
    context.call("loop", 5000, 0)
    assert context._run.meter._length == context._run.meter.slice_length > 100


@pytest.mark.parametrize("slow", ["x = 7 / third;", 'x = find(text, "y");', "x = upper(text);"])
def test_slow_fast_paths_bring_the_clock_round_sooner(slow):
    def slice_length(statement):
        context = assemble("compiled").context({"text": "x" * 500, "n": 5})
        context.run(f"third = 1.0 / 3; i = 0; while (i < 100) {{ {statement * 50} i = i + 1; }}")
        return context._run.meter.slice_length

    assert 3 * slice_length(slow) < slice_length("x = n + 1;")


@pytest.mark.parametrize(
    ("limit", "source"),
    [
        ("fuel", "while (true) { }"),
        ("depth", "f = fun() { f(); }; f();"),
        ("output", "while (true) { print(1); }"),
        ("memory", 's = "x"; while (true) { s = s + s; }'),
        ("interrupt", "stop(); while (true) { }"),
    ],
)
def test_a_context_is_usable_after(engine, limit, source):
    functions = {"stop": lambda: context.interrupt()}
    machine = assemble(engine, functions=functions, fuel=10_000, depth=500, output=100, memory="1MB")
    context = machine.context(stdout=StringIO())
    context.run(DOWN)
    for _ in range(3):
        with pytest.raises(guvm.LimitError) as stopped:
            context.run("\n" + source)
        assert (stopped.value.limit, stopped.value.line) == (limit, 2)
        assert context.call("down", 500) == 500
        assert context.run("print(1); " + COUNT) == 2500
    assert machine.restore(context.snapshot()).call("down", 3) == 3


def test_no_process_wide_setting_is_touched(engine):
    def settings():
        handlers = [signal.getsignal(number) for number in sorted(signal.valid_signals())]
        python = (
            sys.getrecursionlimit(),
            sys.get_int_max_str_digits(),
            sys.getswitchinterval(),
            sys.gettrace(),
        )
        return handlers, python, gc.get_threshold(), gc.isenabled(), repr(getcontext()), threading.enumerate()

    before, during = settings(), []
    machine = assemble(engine, functions={"look": lambda: during.append(settings())}, seconds=600)
    output_of(machine, "f = fun(n) { if (n > 0) { f(n - 1); } else { print(1.0 / 3); look(); } }; f(5000);")
    assert len(output_of(assemble(engine, "core"), HUGE + "print(x)")) > 100_000
    assert during == [before] == [settings()]
