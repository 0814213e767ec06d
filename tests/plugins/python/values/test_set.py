"""`set` and `frozenset`, against CPython."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ..expressions import randoms, seeded
from ..oracle import assert_agrees, assert_agrees_everywhere
from .calls import check_methods


@pytest.mark.parametrize("kind", [set, frozenset])
@seeded(2)
@given(randoms)
def test_methods_and_operators(kind, random):
    check_methods(kind, random)


integers = st.lists(st.integers(-3, 200), max_size=45)


@seeded(15)
@given(integers, integers)
def test_sets_of_integers_have_the_same_order(first, second):
    assert_agrees(
        f"a, b = set({first}), set({second})\n"
        "print(a, a | b, a & b, a - b, a ^ b, a.copy(), a.union(list(b)))\n"
        "print({n for n in b}, set(dict.fromkeys(b)), frozenset(a))\n"
        "a |= b; print(a); a -= set(range(40)); print(a); a ^= b; print(a)"
    )


@seeded(3)
@given(st.lists(integers, min_size=10, max_size=10))
def test_sets_keep_their_order_in_a_snapshot(lists):
    assert_agrees_everywhere(
        f"a = [set(each[:12]) for each in {lists}]\nfor _ in range(9): pass\nprint(a)", snapshots=2
    )
