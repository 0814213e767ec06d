"""`str`, against CPython."""

from hypothesis import given

from ..expressions import randoms, seeded
from ..oracle import on_guvm
from .text_calls import check_text_methods


@seeded(3)
@given(randoms)
def test_methods(random):
    check_text_methods(str, random)


def test_hashes_are_the_same_in_every_process():
    source = "print(hash('abc'), hash(b'abc'), hash(''), hash(float('nan')))"
    assert on_guvm(source) == ("10346723136520642 10346723136520642 0 0\n", "")
