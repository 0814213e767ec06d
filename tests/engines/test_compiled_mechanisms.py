"""Each mechanism of the core becomes direct Python when it is hot, and then stays in compiled code."""

import re
from contextlib import redirect_stdout
from io import StringIO
from textwrap import dedent

import pytest
from attrs import evolve

import guvm
from guvm.engines.compiled.driver import Engine
from guvm.engines.compiled.translator import translate
from tests.support.commands import command

PYTHON = guvm.assemble("python")


class Counting(Engine):
    """Counts the times that compiled code hands over to the reference engine."""

    stops = 0

    def _recover(self, run, unwound):
        self.stops += 1
        super()._recover(run, unwound)


def warmed(source, warmup=3):
    """The Python for `source`, the objects that it uses, and how often it stops in one more `work()`."""
    engine, expected = Counting(warmup), {}
    program = PYTHON.compile(dedent(source))
    with redirect_stdout(StringIO()):
        exec(dedent(source), expected)
    context = evolve(PYTHON, execute=engine).context()
    context.run(program)
    for _ in range(40):
        context.call("work")
    engine.stops = 0
    assert context.call("work") == expected["work"]()
    (image,) = program.images.values()
    entries = (e for p in image.compiled.values() for e in (*p.entries.values(), *p.generators.values()))
    listings = [entry.translation.listing for entry in entries if entry.translation]
    used = (x.objects.get(name) for x in listings for name in re.findall(r"\w+", x.source))
    names = {getattr(value, "__name__", "") for value in used}
    return "\n".join(listing.readable() for listing in listings), names, engine.stops


DIRECT = {
    "signatures": """
        def f(a, b=2, *more, c=3, **named):
            for _ in more: a += 1
            return a + b + c + len(named)
        def work(): return f(1) + f(1, c=5) + f(1, 2, 3, 4, d=6)
    """,
    "cells": """
        def work():
            n = 0
            def up():
                nonlocal n
                n += 1
            for _ in range(5): up()
            return n
    """,
    "methods": """
        class A:
            def __init__(self, x): self.x = x
            def get(self): return self.x
            def __add__(self, other): return A(self.x + other.x)
            @property
            def twice(self): return 2 * self.x
        def work():
            items = []
            items.append((A(1) + A(2)).get())
            return items.pop() + A(4).twice
    """,
    "generators": """
        def upto(n):
            for i in range(n):
                for j in range(i): yield j
        def work(): return sum(x * x for x in upto(6))
    """,
    "several types": """
        def work(): return [x + x for x in (1, 2.5, "a", (1,))]
    """,
    "a field or a method": """
        class A:
            def f(self): return 1
        class B:
            def __init__(self): self.f = 2
        def work(): return [x.f is None for x in (A(), B())]
    """,
}


@pytest.mark.parametrize("name", DIRECT)
def test_it_needs_no_general_call(name):
    _, names, stops = warmed(DIRECT[name])
    assert "dispatch" not in names and not stops


def test_a_method_that_is_only_called_is_never_bound():
    assert "Bound" not in warmed(DIRECT["methods"])[1]


def test_a_coroutine_is_a_generator_that_a_for_consumes():
    python = warmed(DIRECT["generators"])[0]
    assert "def generator" in python and re.search(r"for l\d+ in t\d+:", python) and "next(t" not in python


def test_a_site_with_any_number_of_callees_stays_compiled():
    _, names, stops = warmed("""
        class A:
            def __call__(self, x): return x
            def m(self, x, y=1): return y
        callees = [abs, str, float, bool, hex, oct, bin, chr, repr, int, A(), A().m, lambda *x: x]
        def work(): return [f(7) for f in callees]
    """)
    assert "dispatch" in names and not stops


def test_a_routine_failure_is_caught_without_unwinding():
    python, _, stops = warmed("""
        def check(i):
            if i % 2: raise ValueError(i)
            return i
        def work():
            total, table = 0, {1: 1}
            for i in range(6):
                try: total += check(i) + table[i // 2]
                except ValueError as error: total += error.args[0]
                except KeyError: total -= 1
            return total
    """)
    assert "except " in python and not stops


def test_jumps_that_python_cannot_write_need_no_dispatcher():
    chain = "".join(f"        elif i == {n} or i == -{n}: total += {n}\n" for n in range(1, 45))
    source = "def work():\n    total = 0\n    for i in range(46):\n        if i < 0: pass\n" + chain
    python, _, stops = warmed(source + "        else: total *= 2\n        total += 1\n    return total")
    assert "block = " in python and "block <" not in python and not stops


def test_a_long_function_is_compiled_in_parts(monkeypatch):
    monkeypatch.setattr(translate, "LONGEST_PART", 40)
    python, _, stops = warmed("def work():\n    x = 1\n" + "    x = x * 3 % 1001\n" * 70 + "    return x")
    assert (python.count("def function"), python.count("def fragment"), stops) == (1, 3, 1)


def test_a_listing_says_what_its_constants_stand_for(tmp_path):
    (path := tmp_path / "greet.mit").write_text('name = "Ada"; print(name);')
    listing = command("dis", path, "--python").stdout
    assert "# g0 is the global 'name'" in listing and re.search(r"# k\d is 'Ada'", listing)
