"""Instances of scripts' subclasses of the built-in types."""

import pytest
from hypothesis import given

import guvm
from tests.support.limits import limit_of

from ..expressions import randoms, seeded
from .calls import check_subclass
from .text_calls import check_text_subclass

STRICT = guvm.assemble("python", limits=guvm.Limits(fuel=20_000, memory="16MB"))


@pytest.mark.parametrize("kind", [list, tuple, dict, set, frozenset, bytearray])
@seeded(2)
@given(randoms)
def test_methods_and_operators(kind, random):
    check_subclass(kind, random)


@pytest.mark.parametrize("kind", [str, bytes])
@seeded(1)
@given(randoms)
def test_text_methods(kind, random):
    check_text_subclass(kind, random)


@pytest.mark.parametrize(
    ("base", "source", "limit"),
    [
        ("tuple", "key = ()\nfor _ in range(300): key = Own([key])\n{key}", "depth"),
        ("frozenset", "key = ()\nfor _ in range(300): key = Own([key])", "(depth|fuel)"),
        ("tuple", "key = ()\nfor _ in range(80): key = Own([key, key])\nhash(key)", "(memory|fuel)"),
        ("int", "{Own(n * (2**61 - 1)) for n in range(999)}", "time"),
        ("complex", "{Own(n * 1000003, -n) for n in range(999)}", "time"),
        ("str", "text = Own('a' * 4_000_000)\n[text.__str__() for _ in range(9)]", "memory"),
        ("list", "Own([0]) * 10**9", "memory"),
        ("bytearray", "Own(10**9)", "memory"),
    ],
)
def test_a_subclass_is_no_way_round_a_limit(base, source, limit):
    assert limit_of(STRICT.run, f"class Own({base}): pass\n{source}") in limit.strip("()").split("|")
