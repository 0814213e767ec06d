"""Containers keep to the limits, at any size and depth."""

import pytest

import guvm
from guvm_python.values.keys import MAX_COLLISIONS, MAX_KEY_DEPTH
from tests.support.limits import limit_of

from .hostile import IMPORTS, SCRIPTS

STRICT = guvm.assemble("python", limits=guvm.Limits(fuel=8000, memory=16 << 20))
ROOMY = guvm.assemble("python", limits=guvm.Limits(seconds=60))


@pytest.mark.parametrize("source", SCRIPTS, ids=lambda source: source.splitlines()[-1][:50])
def test_a_hostile_script_stops_at_a_limit(source):
    context = STRICT.context()
    context.run(IMPORTS)
    assert limit_of(context.run, source) in ("fuel", "memory", "depth", "integer", "time")


def test_deep_values_are_compared_and_copied():
    source = """
import copy
a, b, c = [1], [1], [2]
for n in range(1500):
    a, b, c = ([inner] if n % 2 else (inner, n) for inner in (a, b, c))
d = {}
for _ in range(1500):
    d = {"in": [d]}
[a == b, a == c, a < c, c <= b, [c, b].index(a), copy.deepcopy(a) == a, copy.deepcopy(d) == d]
"""
    assert ROOMY.run(source) == [True, False, True, False, 1, True, True]


def test_deeply_nested_deques_are_freed():
    source = """
from collections import deque
inner = None
for _ in range(150_000):
    outer = deque()
    outer.append(inner)
    inner = outer
inner = outer = None
"freed"
"""
    assert ROOMY.run(source) == "freed"


def test_a_key_may_be_as_deep_as_the_limit():
    source = "key = 0\nfor _ in range(depth):\n    key = (key,)\nlen({key, key[:]})"
    assert ROOMY.run(source, {"depth": MAX_KEY_DEPTH}) == 1
    assert limit_of(ROOMY.run, source, {"depth": MAX_KEY_DEPTH + 1}) == "depth"


@pytest.mark.parametrize("add", ["table.add(key)", "table.update([key, key - P])"])
def test_a_table_is_never_left_crowded(add):
    context = ROOMY.context()
    context.run(f"P = 2 ** 61 - 1\ntable = set(range(P, P * {MAX_COLLISIONS + 1}, P))\nkey = -100 * P")
    with pytest.raises(guvm.LimitError, match="same hash"):
        context.run(add)
    assert context.run("len(table)") == MAX_COLLISIONS


def test_the_host_cannot_pass_a_crowded_table():
    with pytest.raises(guvm.ConversionError, match="same hash"):
        ROOMY.run("len(table)", {"table": {n * (2**61 - 1): 0 for n in range(1, 400)}})


def test_a_sort_that_is_stopped_keeps_its_items():
    context = STRICT.context()
    context.run("items = list(range(30_000, 0, -1))")
    assert limit_of(context.run, "items.sort()") == "fuel"
    assert context.run("len(items)") == 30_000


def test_a_dict_can_be_rebuilt_under_its_reverse_iterator():
    source = """
table = dict.fromkeys(range(5000))
for key in range(4990):
    del table[key]
keys = reversed(table)
table.clear()
table.update(dict.fromkeys("abcdefghij"))
"".join(keys)
"""
    assert ROOMY.run(source) == "jihgfedcba"


def test_collections_leave_as_plain_containers():
    source = "from collections import *\n[deque([1]), Counter('a'), defaultdict(int, a=2), {1: 2}.items()]"
    found = ROOMY.run(source)
    assert found == [[1], {"a": 1}, {"a": 2}, [(1, 2)]]
    assert [*map(type, found)] == [list, dict, dict, list]
