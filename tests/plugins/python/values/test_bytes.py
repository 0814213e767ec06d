"""`bytes`, against CPython."""

from hypothesis import given

from ..expressions import randoms, seeded
from .text_calls import check_text_methods


@seeded(3)
@given(randoms)
def test_methods(random):
    check_text_methods(bytes, random)
