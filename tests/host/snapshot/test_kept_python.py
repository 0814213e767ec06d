"""Python scripts that an earlier release saved open, and finish as they did there."""

from functools import cache

import pytest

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
