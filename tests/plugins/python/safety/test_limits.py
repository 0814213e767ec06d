"""Scripts that combine several things against a limit, which the sweep's single calls do not."""

import subprocess
import sys
import threading
from itertools import count
from unittest.mock import patch

import pytest

import guvm
from guvm.plugin import builtin
from tests.support import ROOT, plugin_of
from tests.support.limits import peak_of

from ..oracle import assert_agrees
from .sweep import STACK

_NEST = "def nest(value):\n for _ in range(190): value = (value,)\n return value\n"

#: Each has much of the thread's stack beneath every one of its callbacks.
RECURSIONS = [
    "class A:\n def __lt__(self, other): return sorted([self, self])\nA() < A()",
    _NEST + "class A:\n def __hash__(self): return len({nest(self)})\n{A()}",
    _NEST
    + "class A:\n def __hash__(self): return 1\n"
    + " def __eq__(self, _): return nest(A()) in {nest(A())}\nA() == 1",
    "import decimal\ndecimal.getcontext().prec = 9000\nx = decimal.Decimal('7' * 9000)\n"
    "class A:\n def __repr__(self): return repr([x * x, A()])\nrepr(A())",
]


def recurse():
    for source in RECURSIONS:
        with pytest.raises(guvm.LimitError) as stopped:
            guvm.assemble("python").run(source)
        print(stopped.value.limit)


def on_a_small_stack():
    sys.setrecursionlimit(1_000_000)
    threading.stack_size(STACK // 2)
    threading.Thread(target=recurse).start()


def test_nested_callbacks_leave_half_of_a_small_stack_free():
    command = [sys.executable, "-c", f"from {__name__} import on_a_small_stack; on_a_small_stack()"]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "depth\n" * len(RECURSIONS), "")


def test_sorts_inside_sorts_are_stable():
    source = """
class Key:
    def __init__(self, rank, depth):
        self.rank, self.depth = rank, depth
    def __lt__(self, other):
        if self.depth and not seen[self.depth - 1]:
            order(self.depth - 1)
        return self.rank < other.rank
def order(depth):
    seen[depth] = True
    keys = [Key(rank, depth) for rank in (2, 1, 2, 0, 1)]
    seen[depth] = [keys.index(key) for key in sorted(keys)]
seen = [None] * 8
order(7)
seen
"""
    assert guvm.assemble("python").run(source) == [[3, 1, 4, 0, 2]] * 8


@pytest.mark.parametrize("step", ["try: raise ValueError\n  except ValueError: pass", "'ab'[A()]"])
def test_the_clock_is_read_at_each_handler_and_each_callback(engine, step):
    context = guvm.assemble("python", engine=engine, limits=guvm.Limits(seconds=3600)).context()
    context.run(f"class A:\n def __index__(self): return 1\ndef loop():\n while True:\n  {step}")
    hours = count(context._run.meter.due, 360)
    with patch("guvm.engines.meter.monotonic", hours.__next__), pytest.raises(guvm.LimitError):
        context.call("loop")
    assert context.fuel_used < 100


def test_a_class_keeps_no_long_names_of_deleted_attributes():
    source = """
class A:
    p = property()
a = A()
for index in range(100):
    setattr(a, name := "x" * 100_000 + str(index), 1)
    delattr(a, name)
"""
    machine = guvm.assemble("python")
    assert peak_of(machine.run, machine.compile(source))[1] < 5_000_000


@pytest.mark.parametrize("group", [1, 7, -7, 0, 10**6])
def test_long_bytes_are_written_in_hexadecimal_in_pieces(group):
    data = bytes(range(251)) * 1200
    assert guvm.assemble("python").run(f"data.hex(b':', {group})", {"data": data}) == data.hex(":", group)


@pytest.mark.parametrize(("length", "count"), [(7, 100_000), (300_001, 3), (300_001, 1), (300_001, 0)])
def test_long_lists_are_repeated_in_place_in_pieces(length, count):
    source = f"items = list(range({length})); same = items; items *= {count}; same"
    assert guvm.assemble("python").run(source) == list(range(length)) * count


def test_long_deques_are_copied_and_repeated_in_pieces():
    source = """
from collections import deque
short, long, bounded = deque([1, 2, 3]), deque(range(40_000)), deque([1, 2, 3], 50_000)
same = short
short *= 20_000
print(same is short, list(short) == [1, 2, 3] * 20_000, list(2 * long) == list(long + long.copy()))
print(len(bounded * 30_000), (bounded * 30_000)[0], (bounded + long + long)[0], bounded.copy().maxlen)
"""
    assert_agrees(source)


def test_a_context_outlasts_an_absurd_charge(engine):
    charge = builtin("charge", handle=True)(lambda handle, fuel: handle.charge(fuel))
    context = guvm.assemble("python", engine=engine, plugins=[plugin_of(builtins=[charge])]).context()
    assert context.run("charge(10 ** 4000)\nsum(1 for _ in range(5000))") == 5000
