"""`sorted` and `list.sort`."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from guvm_python.values import sorting

from ..expressions import seeded
from ..oracle import assert_agrees


@seeded(3)
@given(st.lists(st.integers(0, 9) | st.integers(0, 999), min_size=100, max_size=400), st.booleans())
def test_a_sort_in_pieces_is_stable(numbers, reverse):
    with pytest.MonkeyPatch.context() as patch:
        for name, size in (("_NUMBERS", 16), ("_OTHERS", 8), ("_SPACING", 4)):
            patch.setattr(sorting, name, size)
        assert_agrees(
            f"a = [n if at % 2 else float(n) for at, n in enumerate({numbers})]\n"
            f"print(sorted(a, reverse={reverse}), sorted(a, key=lambda n: (n % 7, 'a'), reverse={reverse}))"
        )
