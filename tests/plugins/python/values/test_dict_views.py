"""The views of a dict, against CPython."""

import pytest
from hypothesis import given

from ..expressions import randoms, seeded
from .calls import check_methods


@pytest.mark.parametrize("kind", [type({}.keys()), type({}.values()), type({}.items())])
@seeded(2)
@given(randoms)
def test_methods_and_operators(kind, random):
    check_methods(kind, random)
