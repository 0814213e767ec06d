"""One machine and one program on many threads."""

import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from threading import Barrier, Event

import pytest

import guvm

SOURCE = """
fib = fun(n) { if (n < 2) { return n; } return fib(n - 1) + fib(n - 2); };
meet();
total = 0.0; i = 0;
while (i < 2000) { total = total + seed * 0.1; i = i + 1; }
return {fib: fib(10 + seed); total: total; third: seed / 3.0 * 3 > seed - 1;};
"""


def test_eight_threads_run_one_program(engine):
    barrier = Barrier(8)
    functions = {"meet": lambda: barrier.wait(60)}
    machine = guvm.assemble("mitscript", plugins=["decimal"], functions=functions, engine=engine)
    program = machine.compile(SOURCE)

    def work(seed):
        context = machine.context({"seed": seed})
        return context.run(program), context.fuel_used

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(8) as pool:
            results = list(pool.map(work, range(8)))
    finally:
        sys.setswitchinterval(interval)
    assert [result for result, _ in results] == [
        {"fib": fib, "total": Decimal(200 * seed), "third": True}
        for seed, fib in enumerate([55, 89, 144, 233, 377, 610, 987, 1597])
    ]
    barrier = Barrier(1)
    assert work(3) == results[3]


def test_a_context_in_use_refuses_a_second_thread(engine):
    inside, leave = Event(), Event()
    functions = {"hold": lambda: inside.set() or leave.wait(60)}
    context = guvm.assemble("mitscript", functions=functions, engine=engine).context()
    function = context.run("x = 1; f = fun() { return x; }; return f;")
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(context.run, "hold(); return x;")
        try:
            assert inside.wait(60)
            for enter in (
                lambda: context.run("x = 2;"),
                lambda: context.call("f"),
                function,
                lambda: context.globals["x"],
                lambda: context.globals.update(x=2),
                lambda: context.start("x = 2;"),
                context.snapshot,
            ):
                with pytest.raises(guvm.Error, match="in use on another thread"):
                    enter()
        finally:
            leave.set()
        assert first.result() == 1
    assert function() == 1


def test_a_context_is_free_for_another_thread_once_its_owner_has_left():
    """The first thread must not pass for the owner while the second has the lock."""
    inside, done = Event(), Event()
    context = guvm.assemble("python", functions={"hold": lambda: (inside.set(), done.wait(60))}).context()
    context.run("1")
    with ThreadPoolExecutor(1) as pool:
        holding = pool.submit(context.run, "hold()")
        inside.wait(60)
        try:
            with pytest.raises(guvm.Error, match="in use on another thread"):
                context.run("2")
        finally:
            done.set()
        holding.result()
    assert context.run("3") == 3
