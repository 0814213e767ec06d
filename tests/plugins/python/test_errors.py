"""What a script's author is told: before it runs, and when nothing catches an exception."""

import warnings

import pytest

import guvm
from guvm.testing import outcome

from .oracle import MACHINE

#: `ast.parse` accepts all but the first few of these; CPython's compiler refuses them.
INVALID = [
    *("if x = 1: pass", "def f():\nreturn", "'open", "x = (", "1 +", "a\0b"),
    *("return 1", "yield", "break", "continue", "class A:\n return", "def f():\n class A:\n  yield"),
    *("for x in y:\n class A:\n  break", "while x:\n def f(): continue", "for x in y: pass\nelse: break"),
    *("def f(a, a): pass", "f(a=1, a=2)", "nonlocal x", "def f():\n nonlocal x", "def f(x):\n global x"),
    *("def f():\n x = 1\n global x", "def f():\n from math import *", "*a = [1]", "a, *b, *c = x", "x = *a"),
    *("class A:\n x = 1\n global x", "print(x)\nglobal x", "def f():\n global x\n x: int", "f(__debug__=1)"),
    *("x = 1\nfrom __future__ import annotations", "from __future__ import braces", "[x for x in (y := z)]"),
    *(
        "async def f():\n yield\n return 1",
        "async def f():\n yield from x",
        "match x:\n case {1: a, 1: b}: 0",
    ),
    *("for x in y:\n try: pass\n except* A: break", "def f():\n [x async for x in y]"),
    *("def f():\n await x", "def f():\n async with x: pass", "def f():\n [(yield) for x in y]"),
    *("try: pass\nexcept: pass\nexcept A: pass", "[i := 0 for i in x]", "class A:\n [j := 0 for i in x]"),
    *("match x:\n case y: pass\n case 1: pass", "match x:\n case [a, a]: pass", "__debug__ = 1"),
    *(
        "match x:\n case [a] | [b]: pass",
        "match x:\n case [*a, *b]: pass",
        "match x:\n case A(b=1, b=2): pass",
    ),
]


@pytest.mark.parametrize("source", INVALID)
def test_what_cpython_will_not_compile_is_a_source_error_on_the_same_line(source):
    with pytest.raises((SyntaxError, ValueError)) as theirs:
        compile(source, "<script>", "exec")
    with pytest.raises(guvm.SourceError) as ours:
        MACHINE.compile(source)
    assert ours.value.line == (getattr(theirs.value, "lineno", None) or 1)


@pytest.mark.parametrize(
    ("source", "feature"),
    [
        ("class A:\n def __del__(self): pass", "finalizers such as __del__"),
    ],
)
def test_what_the_source_shows_to_be_left_out_is_refused_before_it_runs(source, feature):
    with pytest.raises(guvm.SourceError) as caught:
        MACHINE.compile(source)
    assert caught.value.message == f"guvm leaves out {feature}"


@pytest.mark.parametrize(
    ("source", "exception", "feature"),
    [
        ("class A:\n __del__ = print", "TypeError", "finalizers such as __del__"),
        ("import winreg", "ModuleNotFoundError", "this module"),
    ],
)
def test_the_rest_fails_by_name_where_it_is_reached(source, exception, feature):
    with pytest.raises(guvm.ScriptError) as caught:
        MACHINE.run(source)
    assert caught.value.message.startswith(f"{exception}: ")
    assert caught.value.message.endswith(f"guvm leaves out {feature}")


@pytest.mark.parametrize(
    ("source", "error"),
    [
        ("{}['tea']", "1:1: KeyError: 'tea'"),
        ("s = 'ééé'; missing", "1:12: NameError: name 'missing' is not defined"),
        ("total = 1\ntotl", "2:1: NameError: name 'totl' is not defined. Did you mean: 'total'?"),
        (
            "def f(count):\n  return cuont\nf(1)",
            "2:10: NameError: name 'cuont' is not defined. Did you mean: 'count'?",
        ),
        ("[].apend", "1:1: AttributeError: 'list' object has no attribute 'apend'. Did you mean: 'append'?"),
        ("class E(Exception):\n  def __str__(self): return 'own'\nraise E", "3:1: E: own"),
        ("raise ValueError", "1:1: ValueError"),
        ("x = 5\nx()", "2:1: TypeError: 'int' object is not callable"),
        ("raise SystemExit(3)", "1:1: SystemExit: 3"),
    ],
)
def test_an_uncaught_exception_reads_as_cpythons_last_line(source, error):
    assert outcome(MACHINE, source).error == f"<script>:{error}"


@pytest.mark.parametrize("statement", ["raise SystemExit", "raise SystemExit(0)", "exit()"])
def test_a_successful_exit_finishes_the_program(statement):
    found = outcome(MACHINE, f"try:\n  {statement}\nfinally:\n  print('last')\nprint('never')")
    assert (found.output, found.error) == ("last\n", "")


PASSING_THROUGH = """
class Order:
    def __init__(self, lines):
        self.total = sum(map(price, lines))

def price(line):
    try:
        return {"tea": 4}[line]
    except ValueError:
        pass
    finally:
        for _ in range(50):
            pass

for _ in range(100):
    Order(["tea"])
Order(["tea", "cake"])
"""


@pytest.mark.parametrize("fuel", [None, 7])
def test_the_call_stack_is_where_it_was_first_raised_and_has_only_the_scripts_own_calls(engine, fuel):
    machine = guvm.assemble("python", engine=engine)
    context = machine.context()
    context.start(PASSING_THROUGH)
    with pytest.raises(guvm.ScriptError, match="KeyError: 'cake'") as caught:
        context.resume(5600 if fuel else None)
        while context.resume(fuel) == guvm.Paused():
            context = machine.restore(context.snapshot())
    assert [(frame.function, frame.line) for frame in caught.value.frames] == [
        ("main", 17),
        ("__init__", 4),
        ("price", 8),
    ]


def test_no_warning_of_the_parser_reaches_the_host():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        before = list(warnings.filters)
        assert MACHINE.run("'\\d' if 1else 0") == "\\d"
        assert warnings.filters == before


@pytest.mark.parametrize("line", ["# coding: cp1252", "#!/usr/bin/python\n# -*- coding: latin-1 -*-"])
def test_a_coding_line_is_obeyed(line):
    assert MACHINE.run(MACHINE.compile(f"{line}\n'café'".encode("cp1252"))) == "café"


@pytest.mark.parametrize("name", ["klingon", "rot13", "zlib", "unicode_escape", "utf-16"])
def test_a_coding_line_must_name_an_encoding_of_text(name):
    with pytest.raises(guvm.SourceError, match=f"1:11: unknown encoding: {name}"):
        MACHINE.compile(f"# coding: {name}\n1".encode())


def test_a_global_that_hides_a_built_in_gets_a_generator_that_has_not_run():
    context = MACHINE.context()
    context.run("def tuple(items): return type(items).__name__")
    assert context.run("[tuple(1 / 0 for _ in 'ab') for _ in 'ab']") == ["generator", "generator"]
