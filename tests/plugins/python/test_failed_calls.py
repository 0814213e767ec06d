"""The words for a call whose arguments do not fit."""

import pytest

import guvm

from .oracle import MACHINE

DEFINED = """
def f(a, /, b, c=1, *, d, e): pass
def three(a, b, c): pass
def none(): pass
class A:
    def method(self): pass
"""
CALLS = [
    *("f()", "f(1)", "f(1, 2)", "f(1, 2, d=1)", "f(1, 2, 3, 4)", "f(1, 2, b=3)", "f(a=1)", "f(1, 2, zzz=3)"),
    *("three()", "three(1, 2, 3, 4)", "none(1)", "A().method(1)"),
    *("[].append()", "[].append(1, 2)", "[].clear(1)", "len()", "len(x=1)"),
]


@pytest.mark.parametrize("call", CALLS)
def test_it_reads_as_in_cpython(call):
    with pytest.raises(TypeError) as expected:
        exec(DEFINED + call, {})
    with pytest.raises(guvm.ScriptError) as got:
        MACHINE.run(DEFINED + call)
    assert got.value.message == f"TypeError: {expected.value}"
