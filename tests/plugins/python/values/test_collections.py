"""The containers of `collections`, against CPython."""

import pytest
from hypothesis import given

from ..expressions import randoms, seeded
from .calls import RECEIVERS, check_methods


@pytest.mark.parametrize("kind", [kind for kind in RECEIVERS if kind.__module__ == "collections"])
@seeded(2)
@given(randoms)
def test_methods_and_operators(kind, random):
    check_methods(kind, random)
