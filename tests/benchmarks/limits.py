"""How well the limits hold: peak memory, how late a timeout fires, and how loading grows.

Each case runs in a process of its own, so that its peak is its own. Needs Linux.
"""

import gc
import multiprocessing
import re
from pathlib import Path
from statistics import median
from time import perf_counter

import guvm

from .timing import duration, table

MEGABYTE = 1 << 20
LIMIT = 64 * MEGABYTE
BIG = 's = "x"; i = 0; while (i < 20) { s = s + s; i = i + 1; } '  # a megabyte

#: By name: the machine, and a program that would take all memory or makes garbage without end.
ALLOCATIONS = {
    "doubling a string": ("mitscript", 's = "x"; while (true) { s = s + s; }'),
    "a linked list": ("mitscript", "l = None; while (true) { l = {next: l;}; }"),
    "one record's keys": ("mitscript", "r = {}; i = 0; while (true) { r[i] = i; i = i + 1; }"),
    "short strings": (
        "mitscript",
        'r = {}; i = 0; while (true) { r["k" + i] = "\U0001f600" + i; i = i + 1; }',
    ),
    "megabyte strings": ("mitscript", BIG + "r = {}; while (true) { r[i] = s + i; i = i + 1; }"),
    "a chain of closures": (
        "mitscript",
        "wrap = fun(f) { return fun() { return f; }; }; f = None; while (true) { f = wrap(f); }",
    ),
    "frames that hold records": (
        "mitscript",
        "f = fun(n) { r = {a: {a: n;}; b: {b: n;}; c: {c: n;};}; return f(n + 1) + r.a; }; f(0);",
    ),
    "appending to a list": ("mitscript", "l = list(); while (true) { append(l, None); }"),
    "splitting a string": (
        "mitscript",
        BIG + 'r = {}; s = replace(s, "x", "ab,"); while (true) { r[i] = split(s, ","); i = i + 1; }',
    ),
    "printing a shared tree": (
        "mitscript",
        "r = {}; i = 0; while (i < 60) { r = {a: r; b: r;}; i = i + 1; } print(r);",
    ),
    "printing a long list": (
        "mitscript",
        'l = None; i = 0; while (i < 300000) { l = {n: l;}; i = i + 1; } while (true) { t = "" + l; }',
    ),
    "garbage: cycles holding megabyte strings": (
        "mitscript",
        BIG + "while (true) { r = {text: s + i;}; r.self = r; }",
    ),
    "garbage: old cycles holding strings": (
        "mitscript",
        BIG + "while (true) { r = {text: s + s + s + s;}; r.self = r; "
        "l = None; i = 0; while (i < 20000) { l = {n: l;}; i = i + 1; } }",
    ),
    "the same integers in two lists": (
        "mitscript",
        "a = list(); b = list(); i = 0; while (true) { append(a, i); append(b, i); i = i + 1; }",
    ),
    "an operand stack": ("minila-vm", "push(1) | bjump(1)"),
    "continuations": ("stack", "Push f; Fun Push f; Lookup; Call; End; Push 0; Swap; Call;"),
}

_HUGE = "v(0) := 3 ; for v(1) 1 18 do v(0) := v(0) ** v(0) ; od v(2) := v(0) ** v(0) ; "
_LONG = 's = "x"; i = 0; while (i < 24) { s = s + s; i = i + 1; } '
#: By name: the machine, and a program that never ends and stays within the memory limit.
SPINNERS = {
    "an empty loop": ("mitscript", "while (true) { }"),
    "recursion 90,000 deep": (
        "mitscript",
        "f = fun(n) { if (n == 0) { return 0; } return 1 + f(n - 1); }; while (true) { f(90000); }",
    ),
    "joining 16 MB strings": ("mitscript", _LONG + "while (true) { t = s + 1; }"),
    "searching a 16 MB string": ("mitscript", _LONG + 'while (true) { t = find(s, "xxxxxxxy"); }'),
    "printing a list of 100,000": (
        "mitscript",
        'l = None; i = 0; while (i < 100000) { l = {n: l;}; i = i + 1; } while (true) { t = "" + l; }',
    ),
    "sorting 500,000": (
        "mitscript",
        "l = list(); i = 0; while (i < 500000) { append(l, i * 1103515245); i = i + 1; } "
        "while (true) { sort(l); l[0] = l[99999]; }",
    ),
    "garbage beside 50 MB of live values": (
        "mitscript",
        BIG + "l = None; while (i < 270000) { l = {n: l;}; i = i + 1; } while (true) { t = s + s; }",
    ),
    "multiplying huge integers": ("minila", _HUGE + "while 1 do v(3) := v(0) ** v(0) ; od"),
    "dividing huge integers": ("minila", _HUGE + "while 1 do v(3) := v(2) // v(0) ; od"),
    "printing huge integers": (
        "core",
        "x = 3\n" + "x = @multiply(x, x)\n" * 19 + 'again: y = @add("", x)\ngoto again',
    ),
}

#: By name: the machine, and a function from a count to a source that grows with it.
SOURCES = {
    "MITScript statements": (
        "mitscript",
        lambda n: "".join(f"v{i % 5000} = {i} + f(x.y, {i});\n" for i in range(n)),
    ),
    "MITScript, one long sum": ("mitscript", lambda n: "x = a" + "+a" * 13 * n + ";"),
    "MITScript functions": ("mitscript", lambda n: "f = fun(a) { return a; };\n" * n),
    "Python statements": ("python", lambda n: "".join(f"v{i % 5000} = f(x.y, {i})\n" for i in range(n // 4))),
    "Python, a statement in two characters": ("python", lambda n: "a;" * (2 * n - 1)),
    "Minila": ("minila", lambda n: "".join(f"v({i % 5000}) := v(1) ++ {i} ;\n" for i in range(n))),
    "stack": ("stack", lambda n: "Push 1; Add; Push x; Bind;\n" * n),
    "tiny": ("tiny", lambda n: "push Integer32 1234567\nadd\n" * n),
}


def status(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024


def assemble(name, **limits):
    plugins = ["list", "text"] if name == "mitscript" else []
    return guvm.assemble(name, plugins=plugins, limits=guvm.Limits(**limits))


def stopped_by(context, program):
    try:
        context.run(program)
    except guvm.LimitError as error:
        return error.limit
    raise AssertionError("the program ended by itself")


def peak(name, source):
    machine = assemble(name, memory=LIMIT, seconds=8)
    program, before = machine.compile(source), status("VmRSS")
    limit = stopped_by(machine.context(), program)
    return f"{(status('VmHWM') - before) / MEGABYTE:.0f} MB", limit


def lateness(name, source):
    delays = []
    for seconds in (0.31, 0.57, 0.83, 1.21, 1.63):
        machine = assemble(name, memory=LIMIT, seconds=seconds)
        program, context = machine.compile(source), machine.context()
        started = perf_counter()
        if (limit := stopped_by(context, program)) != "time":
            raise AssertionError(f"stopped by {limit}")
        delays.append(perf_counter() - started - seconds)
    return (duration(max(delays)),)


def loading(key):
    name, source = SOURCES[key]
    machine, times = assemble(name), {}
    small, large = source(15_000), source(150_000)
    for text in (small, large) * 3:
        gc.collect()
        started = perf_counter()
        machine.compile(text)
        times.setdefault(text, []).append(perf_counter() - started)
    first, second = map(median, times.values())
    growth = second / first * 10 * len(small) / len(large)
    return (
        f"{len(large) / MEGABYTE:.1f} MB",
        duration(second),
        f"{growth:.1f}x",
        f"{status('VmHWM') / MEGABYTE:.0f} MB",
    )


def report():
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        tables = [
            table(
                ["Under a 64 MB limit", "The process grew by", "Stopped by"],
                [[name, *pool.apply(peak, case)] for name, case in ALLOCATIONS.items()],
            ),
            table(
                ["Under a 64 MB limit", "Latest of five timeouts"],
                [[name, *pool.apply(lateness, case)] for name, case in SPINNERS.items()],
            ),
            table(
                ["Source", "Size", "Load time", "Over a tenth of the size", "Peak memory"],
                [[name, *pool.apply(loading, (name,))] for name in SOURCES],
            ),
        ]
    return "\n\n".join(tables)
