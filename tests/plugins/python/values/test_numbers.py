"""`int`, `bool`, `float` and their built-in functions, against CPython."""

import sys

import pytest
from hypothesis import given

from ..expressions import assert_expressions_agree, public_names, randoms, seeded
from ..oracle import on_cpython, on_guvm

SETUP = """
import math
class Index:
    def __index__(self): return 3
class Real:
    def __float__(self): return 2.5
"""
SMALL = ["0", "1", "(-1)", "2", "3", "(-7)", "10", "36", "255", "True", "False"]
LARGE = ["(2**64)", "(-3**170)", "(7**400)", "(1 - 2**1030)"]
FLOATS = ["0.0", "(-0.0)", "0.5", "2.5", "(-3.0)", "1e308", "5e-324", "math.inf", "math.nan", "1234.5678"]
WRONG = ["None", "'1'", "[]", "Index()", "Real()", "object()"]
NUMBERS = SMALL + LARGE + FLOATS
OPERATORS = ["+", "-", "*", "/", "//", "%", "&", "|", "^", ">>", "<", "<=", "==", "!=", ">", ">="]


@seeded(2)
@given(randoms)
def test_operators(random):
    pick, operands = random.choice, NUMBERS + WRONG[:1] + WRONG[3:]
    expressions = [f"{pick(NUMBERS)} {sign} {pick(operands)}" for sign in OPERATORS * 3]
    expressions += [f"{pick(NUMBERS)} {sign} {pick(SMALL[:7])}" for sign in ("**", "<<") * 4]
    expressions += [
        f"abs({pick(SMALL + FLOATS)}) ** {pick(FLOATS)}",
        f"divmod({pick(NUMBERS)}, {pick(NUMBERS)})",
    ]
    expressions += [f"{sign}{pick(NUMBERS)}" for sign in "+-~"]
    expressions += [
        f"pow({pick(NUMBERS)}, {pick(SMALL + LARGE)}, {pick(SMALL + LARGE + WRONG[1:])})" for _ in "1234"
    ]
    expressions += [f"round({pick(operands)}, {pick(SMALL + WRONG)})" for _ in "1234"]
    for function in ("abs", "bin", "bool", "float", "hex", "int", "oct", "round"):
        expressions += [f"{function}({pick(NUMBERS + WRONG)})", f"{function}()"]
    expressions += [
        f"chr({pick(SMALL + WRONG)})",
        f"ord({pick(WRONG)})",
        f"hash({pick(SMALL + LARGE + FLOATS[:8])})",
    ]
    assert_expressions_agree(expressions, SETUP)


@seeded(2)
@given(randoms)
def test_methods(random):
    expressions = []
    for values in (SMALL + LARGE, FLOATS):
        for name in public_names(eval(values[0])):
            attribute = f"({random.choice(values)}).{name}"
            if not callable(getattr(eval(values[0]), name)):
                expressions.append(attribute)
            else:
                expressions += [f"{attribute}()", f"{attribute}({random.choice(SMALL + WRONG)})"]
    for _ in range(8):
        order = random.choice(["'big'", "'little'", "'other'"]) + f", signed={random.choice([True, False])}"
        expressions.append(
            f"({random.choice(SMALL + LARGE)}).to_bytes({random.choice([1, 2, 9, 150])}, {order})"
        )
        expressions.append(f"int.from_bytes({random.randbytes(random.randrange(5))}, {order})")
    assert_expressions_agree([*expressions, "float.fromhex('0x1.8p1')", "bool.from_bytes([2], 'big')"], SETUP)


@seeded(2)
@given(randoms)
def test_reading_numbers(random):
    expressions = []
    for _ in range(30):
        digits = random.choice(["1", "0", "10", "7_", "f", "z", "\u0663"]) * random.choice([1, 2, 700, 4400])
        prefix = random.choice(["", "", " -", "+", "0x", "0b_", "-0o", "_", "- "])
        text = prefix + digits + random.choice(["1", "1", " ", ".5", "e3"])
        text = random.choice([text, text, text.encode()])
        expressions += [
            f"hex(int({text!r}, {random.choice([0, 2, 8, 10, 10, 16, 36, 1])}))",
            f"float({text!r})",
        ]
    assert_expressions_agree(expressions)


def test_long_integers_are_worked_in_pieces():
    setup = "import math\na, b, m = 7**30_000, -(3**20_000) - 2, 2**9689 - 1\n"
    expressions = [
        "a // b",
        "a % b",
        "-a // b",
        "b // a",
        "b**5",
        "pow(3, 5**30, m)",
        "pow(b, 5**80, -(2**2281 - 1))",
    ]
    expressions += ["pow(3, -1, m)", "pow(b, 11, a)", "round(a, -9000)", "math.isqrt(a)", "math.isqrt(a - 1)"]
    expressions += ["math.gcd(a * 6, a // 7**100 * 15)", "math.lcm(a, 14)", "math.factorial(3000)"]
    expressions += [
        "math.comb(9000, 4000)",
        "math.perm(10**30, 90)",
        "math.comb(b * b, 2)",
        "math.log(a)",
        "len(str(a))",
    ]
    assert_expressions_agree([f"hash({each})" for each in expressions], setup)


@pytest.mark.parametrize("setting", [0, 640])
def test_the_limit_on_digits_ignores_the_process(setting):
    source = """
n = int("12" * 2150)
print(n, f"{-n:,} {n:=+4400} {n:06000_d} {n:*^4400}", "%d" % n, "%05000d" % -n, [n], "{}".format(n))
for convert in (lambda: str(n * 10), lambda: int("1" * 4301), lambda: f"{n * 10:d}", lambda: "%d" % (n * 10)):
    try: convert()
    except ValueError: print("refused")
"""
    expected, before = on_cpython(source), sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(setting)
    try:
        assert on_guvm(source) == expected
    finally:
        sys.set_int_max_str_digits(before)
