"""The module `bisect`, against CPython's."""

from hypothesis import given

from ..expressions import randoms, seeded
from ..values.calls import check, function_call

NAMES = ["bisect_left", "bisect_right", "insort_left", "insort_right"]


@seeded(3)
@given(randoms)
def test_functions(random):
    check([function_call(random.choice, f"bisect.{name}") for name in NAMES * 2])
