"""Loading a source is bounded, whatever the recursion limit and the size of the thread's stack."""

import ast
import subprocess
import sys
import threading
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.plugin import Source
from guvm_python.lowering import screening
from guvm_python.lowering.parsing import MAX_SIZE
from guvm_python.lowering.screening import screen
from tests.support import ROOT

from .sources import DEEP, LONG, MULTIPLIED
from .sweep import STACK

MACHINE = guvm.assemble("python")


def refusal(source):
    try:
        MACHINE.compile(source)
    except guvm.SourceError as error:
        return error.message
    return ""


def _is_screened(source):
    try:
        screen(Source(source))
    except guvm.SourceError:
        return False
    return True


def load_the_deepest():
    """The deepest source of each shape that reaches the parser, and a far deeper one."""
    for name, shape in DEEP.items():
        count = 0
        for bit in reversed(range(2, 11)):
            count += (1 << bit) * _is_screened(shape(count + (1 << bit)))
        assert 90 < count < 2000, name
        refusal(shape(count))
        assert "the depth limit is 1,600" in refusal(shape(5000)), name
    print("loaded")


def on_a_small_stack():
    sys.setrecursionlimit(1_000_000)
    threading.stack_size(STACK // 2)
    threading.Thread(target=load_the_deepest).start()


def test_no_depth_overflows_a_small_stack():
    command = [sys.executable, "-c", f"from {__name__} import on_a_small_stack; on_a_small_stack()"]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "loaded\n", "")


@pytest.mark.parametrize("name", DEEP)
def test_a_source_that_skips_the_screen_would_pass_it(name):
    sources = [DEEP[name](count) for count in range(5, 1700, 15)]
    skipping = [source for source in sources if screening._is_plainly_safe(source)]
    assert 0 < len(skipping) < len(sources)
    assert screening._Screen(Source(skipping[-1])).run() == len(skipping[-1])


@pytest.mark.parametrize("name", LONG)
def test_code_grows_as_the_source_does(name):
    small, large = (len(MACHINE.compile(LONG[name](count)).instructions) for count in (4, 40))
    assert large <= 11 * small


@pytest.mark.parametrize("name", MULTIPLIED)
def test_what_would_multiply_is_refused(name):
    assert "limit is" in refusal(MULTIPLIED[name])


def test_the_size_is_limited():
    assert "the size limit is 1,048,576 characters" in refusal("#" * (MAX_SIZE + 1))


def test_long_scripts_of_the_usual_sort_load():
    choice = "x = 999\nif x == 0: y = 0\n" + "".join(f"elif x == {n}: y = {n}\n" for n in range(1, 1000))
    assert MACHINE.run(choice + "y" + " + 1" * 1000) == 1999
    assert len(MACHINE.run("[" + "-1.5, (2).real, " * 2000 + "]")) == 4000


_PIECES = [*"'\"{}\\\n#:!ar ([])", "f'", 'f"', "'''", "f'''", "rf'", "\\N{DASH}", "{a}", "{a:{a}}", "''", ","]


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from(_PIECES), max_size=9).map("".join), st.sampled_from(["", "f'%s'", 'rf"""%s"""'])
)
def test_the_screen_finds_strings_where_the_parser_does(middle, around):
    head = "#" * 600 + "\n" + (around % middle if around else middle) + "\n"
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse(head)
    except (SyntaxError, ValueError):
        return
    if "leaves out" not in refusal(head):
        assert screen(Source(head)) == len(head)
        assert not _is_screened(head + "a" + ".a" * 1700)
