"""MITScript against its oracle, and its own errors and fast paths."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.testing import check_fast_paths, check_values, outcome

from .oracle import random_program, run, text_of

MACHINE = guvm.assemble("mitscript", limits=guvm.Limits(fuel=2000))


@settings(max_examples=250)
@given(st.integers(0, 2**48).map(Random).map(random_program))
def test_agrees_with_the_rules(program):
    result = outcome(MACHINE, text_of(program), snapshots=1)
    if "out of fuel" not in result.error:
        output, failure = run(program)
        assert result.output == output
        assert failure in result.error if failure else not result.error


def edges(*points):
    return [point + step for point in points for step in (-1, 0, 1)]


TEXTS = ["", "a", "7", "-7", "07", "1,2", "-", "x" * 511, "x" * 512, "y" * 8171, "y" * 8191, "\u0663"]
OTHERS = [None, True, False, {}, {"a": 1, 7: 2, "07": 3, "1,2": 4, "x" * 512: 5}, *TEXTS]


def test_fast_paths():
    assert check_fast_paths(MACHINE, [*edges(0, 2**30, -(2**31) + 1, 2**31 - 2), -7, 7, 65536, *OTHERS])


@pytest.mark.parametrize("rule", ["strict", "python", "lua"])
def test_fast_paths_of_the_core_machine(rule):
    numbers = [*edges(0, 10**10, 10**18, 2**256, -(2**256)), -7, 7, 2**5000]
    assert check_fast_paths(guvm.assemble("core", truthiness=rule), [*numbers, *OTHERS])


def test_values():
    check_values(MACHINE, [None, True, -(2**31), "\ud800\x00", {"7": {"07": None}, "": "x" * 5000}])


@pytest.mark.parametrize(
    ("source", "place", "message"),
    [
        ("x = 1\ny = 2;", (2, 1), "expected ';', found 'y'"),
        ("x = (1 + );", (1, 10), "expected an expression"),
        ("x + 1;", (1, 3), "expected '='"),
        ("if (true) {\n", (2, 1), "found the end of the file"),
        ('x = "a\\qb";', (1, 7), "unknown escape"),
        ('x = "open;', (1, 5), "closing quote"),
        ("x = 0.5;", (1, 5), "no value domain of this machine reads the literal 0.5"),
        ("x = {a: 1};", (1, 10), "expected ';'"),
        ("f = fun(a b) {};", (1, 11), "expected ',' or '\\)'"),
        ("while = 1;", (1, 7), "expected '\\('"),
        ("None = 1;", (1, 1), "expected a name"),
        ("x = 1 % 2;", (1, 7), "unexpected character '%'"),
    ],
)
def test_syntax_errors(source, place, message):
    with pytest.raises(guvm.SourceError, match=message) as caught:
        MACHINE.compile(source, "bad.mit")
    assert (caught.value.location.file, caught.value.line, caught.value.column) == ("bad.mit", *place)
