"""The list and text plugins."""

import random
from decimal import Decimal
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

import guvm
from guvm.testing import outcome

PLUGINS = ["list", "text", "float"]
MACHINE = guvm.assemble("mitscript", plugins=PLUGINS, engine="reference")  # `outcome` runs both


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("append(xs, 3); xs[0] = 5; print(xs); print(len(xs) + xs[2]);", "[5, 1, 3]\n6\n"),
        ("print(pop(xs)); print(xs + xs); print(list());", "1\n[2, 2]\n[]\n"),
        ("print(sort(xs) == xs); print(xs); print(xs == xs + list());", "true\n[1, 2]\nfalse\n"),
        (
            'r = {b: xs; a: 1;}; r[7] = 0; print(keys(r)); print(keys(r)[2] == "7"); print(r);',
            "[b, a, 7]\ntrue\n{7:0 a:1 b:[2, 1] }\n",
        ),
        ('print(join(xs, "+") + len({a: 1;}) + len("ab") + slice("hello", 1, -1));', "2+112ell\n"),
        ("print(xs[2]);", "RuntimeException: index 2 is out of range for a list of 2"),
        ("print(xs[-1]);", "RuntimeException: index -1 is out of range"),
        ("xs[2] = 1;", "RuntimeException: index 2 is out of range"),
        ("print(xs.size);", "IllegalCastException: cannot index list with string"),
        ("print(xs[true]);", "IllegalCastException"),
        ("pop(list());", "RuntimeException: cannot pop an empty list"),
        ("print(append(xs, xs));", "RuntimeException: cannot show a list that contains itself"),
        ('sort(append(xs, "a"));', "IllegalCastException: cannot apply < to string and integer"),
        (
            "sort(append(xs, 1e308 * 10 * 0));",
            "IllegalArithmeticException: cannot sort a list that holds nan",
        ),
        ("len(1);", "IllegalCastException: cannot take the length of integer"),
        ("upper(xs);", "IllegalCastException: argument 1 of upper must be string, not list"),
        ('replace("a", "", "b");', "RuntimeException: replace cannot look for an empty string"),
        ('join({a: 1;}, "");', "IllegalCastException: join takes a record only if"),
    ],
)
def test_scripts(source, expected):
    result = outcome(MACHINE, "xs = append(append(list(), 2), 1);" + source)
    assert expected in result.error if "Exception" in expected else result.output == expected


def test_either_plugin_alone_is_enough():
    source = 'parts = split("a,b", ","); print(parts[1] + len(parts) + join(parts, "-"));'
    assert outcome(guvm.assemble("mitscript", plugins=["text"]), source).output == "b2a-b\n"
    assert guvm.assemble("mitscript", plugins=["list"]).context().call("len", (1, 2)) == 2


numbers = st.integers(-5, 5) | st.integers(-5, 5).map(float)


@given(st.lists(numbers, max_size=40) | st.lists(st.text("ab").map(lambda s: s * 200), max_size=20))
def test_sort_is_stable_across_pieces(items):
    with patch("guvm_list.values.PIECE", 3), patch("guvm_list.sorting.PIECE", 3):
        assert repr(MACHINE.context().call("sort", items)) == repr(sorted(items))


def test_sort_asks_the_domain_of_other_values():
    items = [Decimal("1.0"), 1, Decimal("0.5"), 2, Decimal("1.00")]
    context = guvm.assemble("mitscript", plugins=["list", "decimal"]).context()
    assert repr(context.call("sort", items)) == repr(sorted(items))


texts = st.text("ab \u03a3\u00df\u0130'", max_size=40) | st.text("ab", max_size=40)


@given(texts, st.text("ab", min_size=1, max_size=5), st.integers(-50, 50), st.integers(-50, 50))
def test_text_agrees_with_python_across_pieces(text, part, start, end):
    call = MACHINE.context().call
    with (
        patch.multiple("guvm_text.pieces", PIECE=4, _HEAD=3),
        patch.multiple("guvm_text.builtins", PIECE=4, FREE_TEXT=1, _BATCH=2),
    ):
        assert call("slice", text, start, end) == text[start:end]
        assert (call("find", text, part), call("find", text, "")) == (text.find(part), 0)
        assert (call("split", text, part), call("split", text, "")) == (text.split(part), list(text))
        assert call("join", list(text), part) == part.join(text)
        assert call("replace", text, part, "<a>") == text.replace(part, "<a>")
        assert [call(name, text) for name in ("upper", "lower")] == [text.upper(), text.lower()]
        assert call("trim", text) == text.strip()


@pytest.fixture(scope="module")
def large():
    items = list(range(100_000))
    random.Random(0).shuffle(items)
    return {"s": "ab " * 1_000_000, "blank": " " * 3_000_000, "xs": items, "r": dict.fromkeys(items)}


LONG = [
    "sort(xs)",
    "keys(r)",
    "xs + xs",
    'join(xs, "")',
    'split(s, " ")',
    'split(s, "")',
    "upper(s)",
    "lower(s)",
    'find(s, "c")',
    'find(s, slice(s, 0, 5000) + "c")',
    'replace(s, "a", "c")',
    "trim(blank)",
]


@pytest.mark.parametrize("expression", LONG)
def test_long_work_is_charged_in_pieces_and_can_be_stopped(expression, large):
    names = {
        name: value
        for name, value in large.items()
        if name + "," in expression.replace(")", ",").replace(" +", ",")
    }
    context = MACHINE.context(names)
    charges, charge = [], context._run.handle.charge

    def interrupting(fuel):
        charges.append(fuel)
        if len(charges) == 10:
            context.interrupt()
        charge(fuel)

    with (
        patch.object(context._run.handle, "charge", interrupting),
        pytest.raises(guvm.LimitError, match="interrupted"),
    ):
        context.run(f"x = {expression};")
    assert len(charges) == 10 and 0 < max(charges) < 20_000


def test_a_stopped_sort_loses_nothing(large):
    context = guvm.assemble("mitscript", plugins=PLUGINS, limits=guvm.Limits(fuel=40_000)).context()
    context.globals["xs"] = large["xs"]
    with pytest.raises(guvm.LimitError, match="fuel"):
        context.run("sort(xs);")
    assert context.globals["xs"] == large["xs"]


@pytest.mark.parametrize(
    "source",
    [
        'replace(s, "a", s);',
        'join(split(slice(s, 0, 3000), ""), s);',
        'split(s, "b");',
        'xs = split("a", ""); while (true) { xs = xs + xs; }',
        "xs = list(); while (true) { append(xs, upper(s)); }",
        "xs = list(); while (true) { append(xs, slice(s, 1, -1)); }",
    ],
)
def test_large_results_meet_the_memory_limit(source, engine):
    machine = guvm.assemble("mitscript", plugins=PLUGINS, limits=guvm.Limits(memory="4MB"), engine=engine)
    with pytest.raises(guvm.LimitError) as raised:
        machine.context({"s": "aab" * 200_000}).run(source)
    assert raised.value.limit == "memory"
