"""Each optimization does what it says to the generated Python, and the output is the same without it."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import guvm
from guvm.engines.compiled.passes import ALL, Pass
from guvm.engines.compiled.translator import facts

from .harness import compiled_python
from .shaped import SHAPED

MITSCRIPT = guvm.assemble("mitscript")
PYTHON = guvm.assemble("python")
THING, READS = 'p = make(kind()); put(p, "x", 1);', 'q = p; return get(q, "x") + get(q, "x");'
TYPE_CHECK = r"(?:\w+\.__class__|type\(\w+\)) is "


def hot(body, setup="", argument="i"):
    """A program whose only compiled code is `f`, and the functions that it calls."""
    return f"{setup} f = fun(x) {{ {body} }};" + "".join(f"i = {i}; print(f({argument}));" for i in range(8))


def in_python(body, argument="i", calls=8):
    lines = "".join(f"i = {i}; print(f({argument}))\n" for i in range(calls))
    return PYTHON.compile(f"def f(x): {body}\n{lines}")


def count(pattern, python):
    return len(re.findall(pattern, python))


#: The pass, a program, and a pattern with the times that it appears with the pass and without it.
CASES = [
    (Pass.INLINE_BUILTINS, hot("return x * 3;"), r"\(run.handle, ", 0, 1),
    (Pass.INLINE_FUNCTIONS, hot("return g(x) + 1;", "g = fun(y) { return y + y; };"), r"\.enter1", 0, 1),
    (Pass.CARRY_FACTS, hot("if (x < 5) { return x - 1; } return x + 1;"), TYPE_CHECK, 1, 3),
    (Pass.CARRY_FACTS, hot("if (x < 5) { return x + 1; } return 0;"), "2147483647", 0, 1),
    (Pass.HOIST_CHECKS, hot("n = 0; while (n < x) { n = n + 1; } return n;"), r"(?m)^ {12}.*is int", 0, 3),
    (Pass.HOIST_CHECKS, hot("n = 0; while (n < 9) { y = x + n; n = n + 1; } return y;"), "2147483647", 0, 2),
    (Pass.LET_PYTHON_CHECK, hot("return x.a;", argument="{a: i;}"), TYPE_CHECK, 0, 1),
    (Pass.SMALL_BOUND_FIRST, hot("return x + 1;"), "1073741823", 1, 0),
    (Pass.FORWARD_TEMPORARIES, hot("return x / 2 - 1 < 2;"), r"t\d = ", 0, 3),
    (Pass.REUSE_LOADS, hot("return x.a * x.a;", argument="{a: i;}"), r"l0\[", 1, 2),
    (Pass.REUSE_LOADS, hot("return i - i;"), r"= g\d", 1, 2),
    (Pass.PROMOTE_GLOBALS, "n = 0; while (n < 9) { n = n + 1; } print(n);", r"t\d = g\d", 0, 1),
    (Pass.SETTLE_GLOBALS, hot("return x / n;", "n = 3;"), r"// 3", 1, 0),
    (Pass.MERGE_SHAPE_CHECKS, SHAPED.compile(hot(READS, THING)), r"\.fits", 1, 2),
    (Pass.SKIP_SCOPES, hot("return x;"), "s0 = ", 0, 1),
    (Pass.MERGE_DISPLAYS, hot("return {a: x; b: 1;};"), r"\] = ", 0, 2),
    (Pass.MERGE_DISPLAYS, hot("return fun() { return x; };"), r"s0\[1\] = ", 0, 1),
    (Pass.NARROW_INTEGERS, in_python("return (x + 1) * 2 - x"), r"<= 1073741823", 1, 3),
    (Pass.UNPACK_SEQUENCES, in_python("a, b = x; return a", "(i, 1)"), r"\[\d\]", 0, 2),
    (
        Pass.CATCH_IN_PLACE,
        in_python("\n try: return [][x]\n except IndexError: return x", calls=30),
        "except ",
        1,
        0,
    ),
    (Pass.STRUCTURE, hot("if (x < 3) { x = 0; } return x;"), "while True", 0, 1),
]


@pytest.mark.parametrize(("optimization", "source", "pattern", "with_it", "without_it"), CASES)
def test_pass(optimization, source, pattern, with_it, without_it):
    machine = MITSCRIPT if type(source) is str else PYTHON if source.machine == "python" else SHAPED
    python, output = compiled_python(machine, source)
    plainer, same_output = compiled_python(machine, source, ALL & ~optimization)
    assert output == same_output != ""
    assert (count(pattern, python), count(pattern, plainer)) == (with_it, without_it), (python, plainer)


def test_every_pass_has_a_case():
    assert {case[0] for case in CASES} == set(Pass)


def test_python_checks_only_what_no_other_domain_would_pass():
    python, _ = compiled_python(MITSCRIPT, hot("return x[0];", "r = {}; r[0] = 1;", "r"))
    assert count(TYPE_CHECK + "dict", python) == 1  # a string has an element 0 too


def test_python_checks_nothing_where_a_module_could_add_a_type():
    machine = guvm.assemble("mitscript", modules={"shop": {"tax": 2}})
    assert (
        count(TYPE_CHECK + "dict", compiled_python(machine, hot("return x.a;", argument="{a: i;}"))[0]) == 1
    )


def test_a_load_is_not_reused_past_a_store_through_another_name():
    source = hot("y = x; a = x.a; y.a = a + 1; return x.a - a;", argument="{a: i;}")
    assert compiled_python(MITSCRIPT, source)[1] == "1\n" * 8


def test_a_site_that_meets_new_types_is_translated_again_with_both():
    source = "f = fun(x) { return x + x; }; i = 0; "
    source += 'while (i < 60) { if (i < 9) { f(i); } else { f("a"); } i = i + 1; }'
    python, _ = compiled_python(MITSCRIPT, source, ALL & ~Pass.INLINE_FUNCTIONS)
    assert count(r"if .*is int", python) and count(r"elif .*is str", python)


def test_no_text_of_the_script_becomes_python():
    source = 'secret = "hidden"; ' + hot('return {field: secret + "inner";};')
    python, output = compiled_python(MITSCRIPT, source)
    assert "def function" in python and output == "{field:hiddeninner }\n" * 8
    assert not re.search("secret|hidden|field|inner", python)


@st.composite
def bounded(draw):
    """An integer, and a fact that holds of it."""
    value = draw(st.integers(-9, 9) | st.integers())
    below, above = (draw(st.integers(0, 3) | st.integers(0) | st.just(float("inf"))) for _ in range(2))
    return value, facts.integer(value - below, value + above)


@given(bounded(), st.sampled_from(["+", "-", "*", "//", "%", "&", "|", "^"]), bounded())
def test_a_range_holds_its_operation(left, sign, right):
    fact = facts.arithmetic(sign, left[1], right[1])
    assert fact is None or fact.low <= eval(f"({left[0]}) {sign} ({right[0]})") <= fact.high


@given(bounded(), st.sampled_from(list(facts.NEGATED)), bounded())
def test_ranges_decide_and_learn_from_a_comparison_soundly(left, sign, right):
    outcome = eval(f"{left[0]} {sign} {right[0]}")
    assert facts.decide(sign, left[1], right[1]) in (None, outcome)
    learned = facts.given(left[1], sign if outcome else facts.NEGATED[sign], right[1])
    assert learned.low <= left[0] <= learned.high
