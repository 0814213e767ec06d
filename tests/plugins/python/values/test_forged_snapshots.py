"""A forged container or iterator is refused, or is a sound value."""

import copy
from contextlib import suppress
from random import Random

import guvm
from tests.host.snapshot.test_machines import JUNK, places, put_together, take_apart

MACHINE = guvm.assemble("python", limits=guvm.Limits(fuel=20_000, memory="32MB"))

VALUES = """
table = {1: 2, (3, "a"): [4], frozenset([5, (6,)]): slice(7)}
values = [[1, 2], (1, 2), "ab", b"ab", range(3), table, table.items(), table.values(), {8, 0}]
values += [bytearray(b"ab"), memoryview(b"abcd")[::-2], memoryview(bytearray(8)).cast("h", [2, 2])]
values += [iter(value) for value in values] + [reversed(values[at]) for at in (0, 1, 9)]
values += [zip(enumerate(table), "ab"), 1j]
"""

USE = """
for value in values:
    try:
        repr(value), value == value, list(value)
    except Exception:
        pass
"""


def test_forged_containers():
    context = MACHINE.context()
    context.run(VALUES)
    snapshot, use, random, restored = context.snapshot(), MACHINE.compile(USE), Random(1), 0
    for _ in range(150):
        manifest, rows = take_apart(snapshot)
        row = random.choice([row for row in rows if type(row[0]) is int or row[0] in ("fill", "values")])
        holder, key = random.choice(list(places(row)))
        holder[key] = random.randrange(120) if random.random() < 0.7 else copy.deepcopy(random.choice(JUNK))
        with suppress(guvm.SnapshotError):
            context = MACHINE.restore(put_together(manifest, rows))
            restored += 1
            with suppress(guvm.ScriptError, guvm.LimitError):
                context.run(use)
            context.snapshot()
    assert 15 < restored < 150
