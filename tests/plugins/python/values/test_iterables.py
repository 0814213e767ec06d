"""The functions over iterables, against CPython."""

from hypothesis import given

from ..expressions import randoms, seeded
from .calls import FUNCTIONS, check, function_call


@seeded(3)
@given(randoms)
def test_functions(random):
    check([function_call(random.choice, name) for name in FUNCTIONS * 2])
