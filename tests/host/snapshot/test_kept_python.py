"""Python scripts that an earlier release saved open, and finish as they did there."""

from functools import cache

import pytest

import guvm
from tests.snapshots import put_together, take_apart
from tests.snapshots.python_subjects import FOLDER, SUBJECTS, assemble, kept, output_after

machine_on = cache(assemble)


def expected(subject):
    return (FOLDER / f"{subject}.txt").read_bytes().decode()


@pytest.mark.parametrize("engine", ["compiled", "reference"])
@pytest.mark.parametrize("subject", SUBJECTS)
def test_it_opens_and_finishes(subject, engine):
    assert output_after(machine_on(engine), kept(subject)) == expected(subject)


@pytest.mark.parametrize("subject", SUBJECTS)
def test_it_can_be_saved_again(subject):
    again = machine_on("compiled").restore(kept(subject)).snapshot()
    assert output_after(machine_on("reference"), again) == expected(subject)


def test_a_built_in_may_have_gained_parameters_since():
    manifest, rows = take_apart(kept("re"))
    for row in rows:
        if row[:2] == ["builtin", "python.re.next_match"]:
            row[2] -= 1
    assert output_after(machine_on("compiled"), put_together(manifest, rows, 2)) == expected("re")
    manifest["plugins"]["python"] += 1
    with pytest.raises(guvm.SnapshotError, match="with arity 0, not 1"):
        machine_on("compiled").restore(put_together(manifest, rows, 2))
