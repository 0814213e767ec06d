"""The module `math`, against CPython's."""

import math
import sys

import pytest
from hypothesis import given

from ..expressions import assert_expressions_agree, public_names, randoms, seeded
from ..values.test_numbers import FLOATS, LARGE, SETUP, SMALL, WRONG


@seeded(2)
@given(randoms)
def test_math(random):
    expressions = [
        "math.prod(x for x in (2, 2.5))",
        "math.fsum([0.1] * 10)",
        "math.dist((0, 1), [3, Real()])",
    ]
    for name in sorted(set(public_names(math)) - {"integer"}):
        if not callable(getattr(math, name)):
            expressions.append(f"math.{name}")
            continue
        values = SMALL + FLOATS + WRONG + (LARGE if name not in ("factorial", "comb", "perm") else [])
        expressions += [f"math.{name}({', '.join(random.choices(values, k=count))})" for count in (1, 2, 3)]
    assert_expressions_agree(expressions, SETUP)


@pytest.mark.skipif(sys.version_info < (3, 12), reason="these came with Python 3.12")
def test_sumprod_and_steps():
    pairs = ["[0.1] * 10, [1] * 10", "(x for x in (1, 2)), range(2)", "[1], []", "[], []", "['a'], [2]"]
    pairs += ["[7**400, 1], [3, 1]", "[Fraction(1, 3)], [2]", "[1e308, 1e-16, -1e308], [1.0] * 3"]
    expressions = [f"math.sumprod({pair})" for pair in pairs]
    expressions += [f"math.nextafter(1, 2, steps={steps})" for steps in SMALL + LARGE + WRONG]
    assert_expressions_agree(expressions, f"from fractions import Fraction{SETUP}")
