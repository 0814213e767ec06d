"""The float and decimal plugins."""

import decimal
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import guvm
from guvm.testing import outcome

FLOAT = guvm.assemble("mitscript", plugins=["float"])
DECIMAL = guvm.assemble("mitscript", plugins=["decimal"])

# An expression, its text with floats, and with decimals. An exception's name stands for a failure.
TABLE = [
    ("0.1 + 0.2 == 0.3", "false", "true"),
    ("1.10 * 3", "3.3000000000000003", "3.30"),
    ("1 - 0.25", "0.75", "0.75"),
    ("7 / 2", "3", "3"),
    ("1 / 3.0", "0.3333333333333333", "0.3333333333333333333333333333"),
    ("1e3", "1000.0", "1000"),
    ("-2.5e-7", "-2.5e-07", "-0.00000025"),
    ("0.0 * -1", "-0.0", "0.0"),
    ("1 < 1.5 & 2.0 >= 2 & 2 == 2.0 & !(1.0 == true)", "true", "true"),
    ('"a" + 1.50', "a1.5", "a1.50"),
    ("round(2.5) + round(-0.5) * 10 + round(0.49999999999999994)", "-7", "-7"),
    ('"" + floor(-1.5) + ceil(-1.5) + trunc(-1.9) + floor(4)', "-2-1-14", "-2-1-14"),
    ("round_to(2.675, 2)", "2.67", "2.68"),
    ("round_to(0.125, 2)", "0.13", "0.13"),
    ("round_to(5, 2)", "5.0", "5.00"),
    ("round_to(1250.0, -2)", "1300.0", "1300"),
    ("round_to(-0.001, 2)", "0.0", "0.00"),
    ("round_even(0.125, 2)", "UninitializedVariableException", "0.12"),
    ('"" + abs(-1.5) + abs(-0.0) + abs(-2) + min(1, 0.5) + max(1, 0.5)', "1.50.020.51", "1.50.020.51"),
    ('"" + remainder(-7.5, 2) + remainder(-7, 2)', "-1.5-1", "-1.5-1"),
    ("sqrt(2)", "1.4142135623730951", "1.414213562373095048801688724"),
    ("pow(1.5, 2) + pow(0, 0) + pow(4, 0.5) == 5.25", "true", "true"),
    ("round_to(log(exp(2)), 9) == 2", "true", "true"),
    ("sin(0) + cos(0) + tan(0) + atan2(0, 1)", "1.0", "UninitializedVariableException"),
    ('float(" 1.50 ") + float(1)', "2.5", "UninitializedVariableException"),
    ('decimal(" 1.50 ") + decimal(1)', "UninitializedVariableException", "2.50"),
    ("1e300 * 1e300 * 1e300 * 1e300", "inf", "IllegalArithmeticException"),
    *(
        (failing, "IllegalArithmeticException", "IllegalArithmeticException")
        for failing in (
            "1.0 / 0",
            "0 / 0.0",
            "remainder(1.5, 0)",
            "sqrt(-1)",
            "log(0)",
            "pow(0, -1)",
            "pow(10, 2000000000)",
            "exp(1e9)",
            "round(3e9)",
            "abs(-2147483647 - 1)",
        )
    ),
    *(
        (failing, "IllegalCastException", "IllegalCastException")
        for failing in ("1.5 + true", "1.5 < None", 'sqrt("4")', "round_to(1.5, 1.0)", 'abs("a")')
    ),
]


@pytest.mark.parametrize(("expression", "as_float", "as_decimal"), TABLE)
def test_expressions(expression, as_float, as_decimal):
    for machine, expected in ((FLOAT, as_float), (DECIMAL, as_decimal)):
        result = outcome(machine, f"print({expression});")
        assert expected in result.error if "Exception" in expected else result.output == expected + "\n"


@pytest.mark.parametrize(
    ("machine", "literal"),
    [
        (FLOAT, "1e999"),
        (FLOAT, "1e-999"),
        *((DECIMAL, text) for text in ("1e999999999", "1e-999999999", "1e" + "9" * 40, "0." + "1" * 101)),
    ],
)
def test_a_literal_that_cannot_be_held_is_rejected(machine, literal):
    with pytest.raises(guvm.SourceError, match="1:5: bad literal"):
        machine.compile(f"x = {literal};")


@pytest.mark.parametrize("text", ["", "nan", "1_0", "1,5", "\u0661", "1" * 5000])
def test_text_that_is_no_number(text):
    for machine, name in ((FLOAT, "float"), (DECIMAL, "decimal")):
        with pytest.raises(guvm.ScriptError, match="is not a number"):
            machine.context().call(name, text)


@pytest.mark.parametrize("text", ["1" * 101, "1e999999999", "1e-999999999", "NaN", "sNaN", "-Infinity"])
def test_a_host_decimal_is_never_rounded(text):
    with pytest.raises(guvm.ConversionError, match="price: a decimal"):
        DECIMAL.context({"price": Decimal(text)})


def test_a_zeros_text_is_bounded_too():
    context = DECIMAL.context({"a": Decimal("0e-999999999"), "b": Decimal("0e999999999")})
    assert len(context.run('return "" + a + b + (a + b);')) < 2500


amounts = st.decimals(-(10**20), 10**20, places=15)


@given(amounts, amounts)
def test_sums_and_products_are_exact(a, b):
    result = DECIMAL.context({"a": a, "b": b}).run("return a * b + a - 7;")
    assert Fraction(result) == Fraction(a) * Fraction(b) + Fraction(a) - 7


def test_the_threads_context_is_neither_used_nor_changed():
    source = "".join(f"print({row[0]});" for row in TABLE if "Exception" not in row[2])
    expected = outcome(DECIMAL, source)
    assert not expected.error
    signals = list(decimal.getcontext().traps)
    hostile = decimal.Context(1, decimal.ROUND_UP, -1, 1, 0, 1, [], signals)
    with decimal.localcontext(hostile) as context:
        before = repr(context)
        assert outcome(DECIMAL, source) == expected
        assert repr(decimal.getcontext()) == before


@pytest.mark.parametrize("plugin", ["float", "decimal"])
def test_huge_integers_compare_exactly_but_do_not_mix(plugin):
    context = guvm.assemble("core", plugins=[plugin]).context({"n": 1 << 1_000_000})
    assert context.run("x = @less(1e300, n)\nreturn x") is True
    with pytest.raises(guvm.ScriptError, match=f"too large for a {plugin}"):
        context.run("x = @multiply(0.5, n)\nreturn x")
    assert context.call("floor", context.run("return 1e22")) == 10**22
