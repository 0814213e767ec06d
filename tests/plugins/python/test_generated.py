"""Generated programs do what they do on CPython."""

from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from .generators import Program
from .oracle import assert_agrees, assert_agrees_everywhere

programs = st.integers(0, 2**48).map(lambda seed: Program(Random(seed)).text())


@settings(max_examples=150)
@given(programs)
def test_on_the_reference_engine(source):
    assert_agrees(source)


@settings(max_examples=8)
@given(programs)
def test_on_both_engines_and_across_snapshots(source):
    assert_agrees_everywhere(source)
