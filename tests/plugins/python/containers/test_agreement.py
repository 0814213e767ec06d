"""Containers, and the functions over iterables, do what CPython's do."""

import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from guvm_python.values import sorting

from ..oracle import assert_agrees, assert_agrees_everywhere, on_cpython, on_guvm
from .calls import FUNCTIONS, RECEIVERS, function_call, method_call, operation, public_names, script

seeds = st.integers(0, 2**32)


def check(cases):
    source = script(cases)
    (ours, error), (theirs, _) = on_guvm(source), on_cpython(source)
    assert error == ""
    for line, expected in zip(ours.splitlines(), theirs.splitlines(), strict=True):
        assert line == expected


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, deadline=None, database=None, phases=[Phase.generate]
    )


@pytest.mark.parametrize("kind", RECEIVERS, ids=lambda kind: kind.__name__)
@seeded(2)
@given(seeds)
def test_methods_and_operators(kind, seed):
    choose = random.Random(seed).choice
    cases = [method_call(choose, kind, name) for name in public_names(kind) * 3]
    check(cases + [operation(choose, kind) for _ in range(25)])


@seeded(3)
@given(seeds)
def test_functions(seed):
    choose = random.Random(seed).choice
    check([function_call(choose, name) for name in FUNCTIONS * 2])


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
