"""`dict`, against CPython."""

from hypothesis import given

from ..expressions import randoms, seeded
from .calls import check_methods


@seeded(2)
@given(randoms)
def test_methods_and_operators(random):
    check_methods(dict, random)
