"""A source means the same whether or not its names are hidden from CPython's parser."""

import ast
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import guvm
from guvm.plugin import Source
from guvm_python.lowering import parsing, stand_ins

SCRIPTS = sorted(Path(__file__).with_name("scripts").rglob("*.py"))[::4]
NEW_F_STRINGS = sys.version_info >= (3, 12)  # before that, the parser only guesses the places inside one
SOURCES = [
    "import alpha . beta.\\\n gamma as delta, one.two; value.member\n(value.member)",
    "from .. up.down import some",
    "if ready: from one.two import three",
    "def work():\n    (yield\n     from one.two)\n    raise bad from one.two",
    "1.e5, .5.e5, 1.0.e5, 1e+55j, 0xfeed, 1_000if ready else 0b10or value.e55, 0xfor other",
    "größe = 'ü' + ﬁn + other; print(größe, ﬁn)",
    "f'Z0_ {value = } {other.member=!r:>{width}} {{kept}}' 'value'",
    "Z0_ = Z1_ + value + Z00_",
    "match subject:\n    case Point(first=value, second=[*rest]) | {'key': value, **rest} as whole: pass",
    "def work(first, /, *rest, last, **more):\n    global total, count\n    call(keyword=first)",
    "long_name = another name",
    "long_name = 1abc",
    "print long_name",
    "long_name = 'é' + other €",
    "long_name = other + '\ud800'",
    "long_name = (other,\n    third",
]


@pytest.fixture
def hiding(monkeypatch):
    monkeypatch.setattr(stand_ins, "KEPT_FOR_GOOD", True)
    monkeypatch.setattr(stand_ins, "_admitted", {"case", "exec", "match", "print", "type"})
    monkeypatch.setattr(stand_ins, "_MOST", 0)


def parsed(text, hidden):
    """The tree and its places, or the error."""
    source = Source(text, "script.py")
    positions = parsing.Positions(source)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parsing, "admit", lambda _: not hidden)
        patch.setattr(stand_ins, "_admitted", {"case", "exec", "match", "print", "type"})
        try:
            tree = parsing.parse(source, positions)
        except guvm.SourceError as error:
            return str(error)
    nodes = [node for node in ast.walk(tree) if hasattr(node, "lineno")]
    if not NEW_F_STRINGS:
        inside = {id(inner) for node in nodes if type(node) is ast.JoinedStr for inner in ast.walk(node)}
        nodes = [node for node in nodes if id(node) not in inside]
    return ast.dump(tree), [(positions.of(node), positions.end_of(node)) for node in nodes]


@pytest.mark.parametrize("text", SOURCES, ids=ascii)
def test_the_tree_and_its_places_are_the_same(text):
    assert parsed(text, True) == parsed(text, False)


def test_so_are_those_of_whole_scripts():
    for path in SCRIPTS:
        text = path.read_text(encoding="utf-8")
        assert parsed(text, True) == parsed(text, False), path


NAMES = ["one", "two.three", "é", "Z0_", "import", "from", "as", "yield", "raise", "if", "else"]
PIECES = [*NAMES, *"1.,;:=()\n ", "1.e5", "\\\n"]


@given(st.lists(st.sampled_from(PIECES), max_size=7), st.sampled_from(["", " "]))
def test_the_same_sources_are_refused(pieces, gap):
    hidden, plain = parsed(gap.join(pieces), True), parsed(gap.join(pieces), False)
    assert hidden == plain or type(hidden) is type(plain) is str


def test_the_parser_sees_only_so_many_names(hiding, monkeypatch):
    seen, parse = [], ast.parse
    monkeypatch.setattr(
        ast, "parse", lambda text, *rest, **named: seen.append(text) or parse(text, *rest, **named)
    )
    monkeypatch.setattr(stand_ins, "_MOST", 6)
    machine = guvm.assemble("python")
    for text in ("first = 1", "second = first", "import a.b", "third.e55 = first"):
        machine.compile(text)
    assert seen == ["first = 1", "Z0_ = first", "import Z0_", "Z0_.Z1_ = first"]


def test_a_script_runs_and_fails_under_its_own_names(hiding):
    with pytest.raises(guvm.ScriptError) as caught:
        guvm.assemble("python").run("def double(amount):\n    return amount + amuont\ndouble(amount=2)")
    assert "'amuont' is not defined. Did you mean: 'amount'?" in caught.value.message
    assert (caught.value.location.line, caught.value.location.column) == (2, 21)
