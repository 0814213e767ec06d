"""A seeded part of the sweep. `python -m tests.benchmarks.sweep` makes all of it, and times it strictly."""

import os
from random import Random

import pytest

import guvm
from guvm_python.objects.costs import Accounting

from .arguments import KNOWN_CALLS, PRELUDE
from .bench import MEGABYTE, tables
from .sweep import Job, entry_ids, sweep


def test_every_built_in_has_a_cost():
    machine = guvm.assemble("python")
    machine.run(PRELUDE + "\npass")
    ours = [module for module in machine._parts.modules.values() if module.id.startswith("python.")]
    declaring = {module.name for module in ours if module.load().builtins}  # the others are only source
    assert {table.module for table in tables()} >= {name for name in declaring if name[:8] != "_codecs_"}
    entries = {id: cost for table in tables() for id, (_, cost) in table.entries.items()}
    assert all(isinstance(cost, Accounting) or callable(cost) for cost in entries.values())
    declared = {machine._parts.builtin(id).function for id in entries}
    ours = [found for id, found in machine._parts.builtins.items() if id.startswith("python.")]
    assert [found.id for found in ours if found.function not in declared and not found.family] == []


def test_each_known_call_is_of_an_entry():
    assert {id if id.startswith("stdlib.") else f"python.{id}" for id in KNOWN_CALLS} <= {*entry_ids()}


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/proc/self/clear_refs"), reason="it measures memory as Linux does")
def test_a_part_of_the_sweep():
    entries = [*Random(0).sample(entry_ids(), 7), "python.itertools.arrangements"]
    found = sweep(Job(entries, limit=8 * MEGABYTE, lateness=2, patience=0.05))
    assert found.faults == []
    assert found.calls > 300 and found.compared > 15
