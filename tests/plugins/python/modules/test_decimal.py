"""The methods of decimals and of their contexts agree with CPython's, on any arguments."""

import decimal

from hypothesis import given
from hypothesis import strategies as st

from ..expressions import assert_expressions_agree, seeded
from ..method_calls import WRONG, calls, operations, public, several
from ..oracle import MACHINE

SMALL = st.integers(0, 32).map(str)
NUMBERS = st.one_of(
    st.builds("{}e{}".format, st.integers(-(10**35), 10**35), st.integers(-40, 10)),
    st.sampled_from(["0", "-0.00", "1", "2", "101", "0.5", "2.675", "NaN", "sNaN", "-Infinity", "1e999999"]),
).map("Decimal({!r})".format)
MODES = st.sampled_from([name for name in dir(decimal) if name.startswith("ROUND_")])
SPECS = st.sampled_from(["", ".2f", ",.0f", "+010.3e", "_^12g", ".1%", "q"])
ORDINARY = NUMBERS.filter(lambda text: "e999999" not in text)


@seeded(15)
@given(
    st.sampled_from([1, 9, 28, 60]),
    MODES,
    several(
        st.one_of(
            calls(ORDINARY, public(decimal.Decimal), NUMBERS | MODES),
            calls(st.just("getcontext()"), public(decimal.Context, "copy"), NUMBERS | SMALL),
            operations(NUMBERS, "+ - * / // % < == >="),
            operations(ORDINARY, "**"),
            st.builds("format({}, {!r})".format, ORDINARY, SPECS),
            st.builds(
                "{}({})".format, st.sampled_from(["int", "float", "round", "abs", "str", "bool"]), ORDINARY
            ),
            st.builds("round({}, {})".format, NUMBERS, SMALL),
            st.builds(
                "Decimal({})".format, st.sampled_from([*WRONG, "' 1_0 '", "(0, (1, 2), -1)", "(2, (), 0)"])
            ),
        )
    ),
)
def test_decimals(precision, rounding, expressions):
    heading = f"from decimal import *\nsetcontext(Context({precision}, {rounding}))"
    flags = "sorted(signal.__name__ for signal, raised in getcontext().flags.items() if raised)"
    with decimal.localcontext():
        assert_expressions_agree([*expressions, flags], heading)


def test_each_context_has_its_own_templates():
    MACHINE.run("import decimal\ndecimal.DefaultContext.prec = 3\ndecimal.BasicContext.prec = 3")
    source = "import decimal\ndecimal.getcontext().prec, decimal.BasicContext.prec"
    assert MACHINE.run(source) == (28, 9)
    assert (decimal.DefaultContext.prec, decimal.BasicContext.prec) == (28, 9)


def test_the_first_context_is_a_copy_of_the_default():
    source = "from decimal import *\nDefaultContext.prec = 3\nDecimal(1) / 3, getcontext() is DefaultContext"
    assert MACHINE.run(source) == (decimal.Decimal("0.333"), False)


def test_a_decimal_of_the_hosts_is_a_number():
    assert MACHINE.run("import numbers\nisinstance(price, numbers.Number)", {"price": decimal.Decimal(1)})
