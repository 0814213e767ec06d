"""Seeded fuzzing of the lowering and of snapshots. tests/support/fuzz_atheris.py makes longer runs."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.core.test_fuzz import AWKWARD, mutate
from tests.support.fuzzing import check_source

from .fuzzing import check_snapshot, snippets


@settings(max_examples=60)
@given(st.binary() | st.lists(st.sampled_from(AWKWARD)).map("".join))
def test_arbitrary_text(source):
    check_source("python", source)


def test_mutations_of_scripts():
    random = Random(0)
    assert 10 < sum(check_source("python", mutate(random, snippets())) for _ in range(100)) < 95


@pytest.mark.slow
def test_forged_snapshots_are_refused_or_run_cleanly():
    assert 10 < sum(check_snapshot(Random(seed).randbytes(40)) for seed in range(60)) < 55
