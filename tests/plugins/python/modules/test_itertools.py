"""The module `itertools`, against CPython's."""

import itertools

from hypothesis import given

from ..expressions import public_names, randoms, seeded
from ..values.calls import check, function_call

NAMES = [*public_names(itertools), "chain.from_iterable"]


@seeded(3)
@given(randoms)
def test_functions(random):
    check([function_call(random.choice, f"itertools.{name}") for name in NAMES * 2])
