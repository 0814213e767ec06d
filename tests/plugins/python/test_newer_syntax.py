"""Scripts in the syntax of later versions of Python, each named for the first that has it."""

import ast
import sys
from pathlib import Path

import pytest

import guvm
from guvm_python.lowering.emitter import LOWERINGS

from .oracle import MACHINE, assert_agrees, assert_agrees_everywhere, on_cpython

SCRIPTS = sorted(Path(__file__).with_name("newer_scripts").glob("*.txt"))


@pytest.mark.parametrize("path", SCRIPTS, ids=lambda path: path.stem)
def test_script(path):
    if sys.version_info < tuple(map(int, path.name.partition("_")[0].split("."))):
        pytest.skip("the host's parser is older")
    source = path.read_text(encoding="utf-8")
    output, exception = on_cpython(source)
    assert output and not exception
    # Compiling all of the library's code at first sight takes too long.
    (
        assert_agrees
        if "type_parameters" in path.name or "annotations" in path.name
        else assert_agrees_everywhere
    )(source)


def test_every_node_that_the_host_parses_has_a_lowering():
    nodes = {
        kind for base in (ast.stmt, ast.expr) for kind in base.__subclasses__() if kind.__module__ == "ast"
    }
    assert {kind.__name__ for kind in nodes - LOWERINGS.keys()} == set()


def test_a_node_with_no_lowering_is_a_source_error(monkeypatch):
    monkeypatch.delitem(LOWERINGS, ast.Assert)
    with pytest.raises(guvm.SourceError, match="2:1: guvm leaves out the syntax Assert"):
        MACHINE.compile("1\nassert 1")


def test_a_known_node_in_a_form_from_a_later_python_is_a_source_error(monkeypatch):
    parse = ast.parse

    def parse_newer(*arguments, **keywords):
        tree = parse(*arguments, **keywords)
        tree.body[0].value.op = ast.Load()
        return tree

    monkeypatch.setattr(ast, "parse", parse_newer)
    monkeypatch.setattr("guvm_python.lowering.programs.NEWEST", (3, 0))
    with pytest.raises(guvm.SourceError, match="guvm leaves out"):
        MACHINE.compile("a + b")
