"""The other machines, calls between MITScript and the host, deep recursion and pausing."""

from io import StringIO
from pathlib import Path

import guvm
import guvm_minila

from .peers import LIMITS, RUNTIMES, WARM_UP, calls_of
from .timing import checked, comparisons, repeated
from .workloads import COMMON, RECURSION, TO_HOST

PROGRAMS = Path(__file__).parent / "sources"

MINILA = """
v(0) := 0 ;
for v(1) 1 300 do
    v(2) := 0 ;
    while v(2) << 300 do
        if (v(1) ++ v(2)) %% 3 === 0 then v(0) := v(0) ++ v(1) ** v(2) ; else v(0) := v(0) ++ 1 ; fi
        v(2) := v(2) ++ 1 ;
    od
od
"""

DEEP = "down = fun(n) { if (n == 0) { return 0; } return 1 + down(n - 1); };"


def minila_twin():
    total = 0
    i = 1
    while i <= 300:
        j = 0
        while j < 300:
            total = total + i * j if (i + j) % 3 == 0 else total + 1
            j = j + 1
        i = i + 1
    return total


def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)


def program(name, source, read):
    """Work that runs a compiled program in a new context, and reads its answer from there or its output."""
    machine = guvm.assemble(name, limits=LIMITS)
    compiled = machine.compile(source)

    def once():
        context = machine.context(stdout=(stdout := StringIO()))
        context.run(compiled)
        return read(context, stdout)

    return once


def machines():
    total = minila_twin()
    for name, source in (("minila", MINILA), ("minila-vm", guvm_minila.listing(MINILA))):
        run = program(name, source, lambda context, _: context.globals["v(0)"])
        kind = "source" if name == "minila" else "listing"
        yield (
            f"Minila loops, from {kind}",
            "plain Python",
            repeated(minila_twin, total),
            repeated(run, total),
        )
    for name in ("mitbc", "stack"):
        run = program(name, (PROGRAMS / f"fib.{name}").read_text(), lambda _, stdout: int(stdout.getvalue()))
        yield (
            f"`{name}` recursive calls",
            "plain Python",
            repeated(lambda: fib(22), 17711),
            repeated(run, 17711),
        )


def host_calls():
    from lupa.lua54 import LuaRuntime

    lua, own = (RUNTIMES[name](TO_HOST, None) for name in ("Lua 5.4 (lupa)", "guvm, MITScript"))
    own("main")(WARM_UP)
    calls_of(own("add"))(WARM_UP)
    yield "200 calls of a host function", "lupa", checked(lua("main"), 19900), checked(own("main"), 19900)
    yield "`context.call` of a small function", "lupa", calls_of(lua("add")), calls_of(own("add"))
    machine = guvm.assemble("mitscript", limits=LIMITS)
    small = machine.compile(COMMON.mitscript + "return add(20, 22);")
    new_lua = repeated(lambda: LuaRuntime().execute(COMMON.lua + "return add(20, 22)"), 42)
    yield (
        "A new context runs a small program",
        "a new lupa runtime",
        new_lua,
        repeated(lambda: machine.context().run(small), 42),
    )


def depth_and_pauses():
    machine = guvm.assemble("mitscript", limits=LIMITS)
    context = machine.context()
    context.run(
        DEEP + "many = fun(n, times) { while (times > 0) { r = down(n); times = times - 1; } return r; };"
    )

    def calls(depth):
        return checked(lambda count: context.call("many", depth, count * 50_000 // depth), depth)

    yield "50,000 calls, 50,000 deep", "50 deep", calls(50), calls(50_000)
    yield "50,000 calls, 50,000 deep", "5,000 deep", calls(5_000), calls(50_000)

    compiled = machine.compile(RECURSION.mitscript + "return fib(27);")

    def sliced(fuel):
        paused = machine.context()
        paused.start(compiled)
        while (status := paused.resume(fuel)) == guvm.Paused():
            pass
        return status.value

    yield (
        "Paused every 100,000 fuel",
        "no pauses",
        repeated(lambda: sliced(None), 196418),
        repeated(lambda: sliced(100_000), 196418),
    )


def report():
    return comparisons([machines(), host_calls(), depth_and_pauses()])
