import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import guvm
from guvm.plugin import Function, Operands
from guvm.testing import check_fast_paths, outcome
from guvm_closure.values import Closure, Reference

from . import oracle

MACHINE = guvm.assemble("closure")
CONSTS = [0, 1, 2, -1, 2**31 - 1]
STRAY = ["Dup", "Swap", "Pop", "Add", "Call", "AllocClosure", "LoadReference", "StoreReference"]
STRAY += [
    f"{name} {n}" for name in ("LoadConst", "LoadLocal", "LoadFunc", "PushReference") for n in (2, 3, 9)
]


def function(random, depth):
    """Mostly sound code, in which an inner function finds its references in any order."""
    fns = [function(random, depth - 1) for _ in range(random.randint(1, 2) if depth else 0)]
    frees = random.sample(["a", "b"], random.randint(0, 2)) if depth < 2 else []
    references = 2 + len(frees)

    def value(level):
        kind = random.randrange(7 if level else 4)
        if kind < 3:
            return [f"{('LoadConst', 'LoadLocal', 'LoadConst')[kind]} {random.randrange(2 if kind else 5)}"]
        if kind == 3:
            return [f"PushReference {random.randrange(references)}", "LoadReference"]
        if kind == 4 or not fns:
            return [*value(level - 1), *value(level - 1), "Add"]
        index = random.randrange(len(fns))
        arguments = [word for _ in range(fns[index]["params"]) for word in value(level - 1)]
        return [*arguments, f"LoadConst {fns[index]['params']}", *closure(index), "Call"]

    def closure(index):
        pushes = [f"PushReference {n}" for n in random.sample([0, 1], 2)]
        count = random.choice([["LoadConst 2"], ["LoadConst 1", "Dup", "Add"]])
        return [*pushes, *count, f"LoadFunc {index}", "AllocClosure"]

    def statement():
        kind, reference = random.randrange(12), f"PushReference {random.randrange(references)}"
        if kind == 11:
            return [random.choice(STRAY)]
        if kind == 10:
            return [*(closure(0) if fns else [reference]), "StoreGlobal 2"]
        if kind > 6:
            return [reference, *value(2), "StoreReference"]
        return [*value(2), random.choice(["StoreGlobal 0", "StoreGlobal 1", "StoreLocal 0", "Dup"])]

    params = random.randint(0, 2) if depth < 2 else 0
    start = [word for n in range(params, 2) for word in (f"LoadConst {n + 1}", f"StoreLocal {n}")]
    body = [word for _ in range(random.randint(1, 4)) for word in statement()]
    return {
        "fns": fns,
        "consts": CONSTS,
        "params": params,
        "locals": ["a", "b", "c"],
        "local_refs": ["b", "a"],
        "frees": frees,
        "names": ["y", "x", "f"],
        "instructions": [*start, *body, *value(1), *["StoreGlobal 0"] * (depth == 2)],
    }


@settings(max_examples=50)
@given(st.randoms(use_true_random=True))
def test_agrees_with_the_rules(random):
    top = function(random, 2)
    output, exception = oracle.run(top)
    result = outcome(MACHINE, oracle.text(top))
    assert (result.output, result.error and result.error.split(": ")[1]) == (output, exception)


@pytest.mark.parametrize(
    ("instructions", "error"),
    [
        ("LoadConst 2 LoadFunc 0 Call", "RuntimeException: a count cannot be negative"),
        ("LoadConst 1 LoadFunc 0 Call", "InsufficientStackException"),
        ("LoadFunc 0 Call", "InsufficientStackException"),
        ("LoadConst 1 Dup LoadFunc 0 Call", "RuntimeException: argument count mismatch (1 instead of 0)"),
        ("LoadFunc 0 Dup Call", "IllegalCastException"),
        ("LoadConst 0 LoadFunc 0 Call", "RuntimeException: the closure has no reference to n"),
        ("PushReference 0 LoadReference", "UninitializedVariableException: a"),
        ("PushReference 1", "RuntimeException"),
        ("LoadConst 3 Dup Add", "IllegalCastException"),
        ("LoadConst -1", "RuntimeException: index -1 is out of range"),
        ("LoadConst 4294967296", "out of range"),
    ],
)
def test_exceptions(instructions, error):
    text = f"""function {{ fns = [function {{ frees = [n], instructions = [PushReference 0] }}], frees = [z],
        consts = [0, 1, -1, "s"], locals = [a], local_refs = [a], instructions = [{instructions}] }}"""
    assert error in outcome(MACHINE, text).error


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("", "1:1: expected 'function'"),
        ("function { const = [] }", "1:12: there is no field 'const'; did you mean 'consts'?"),
        ("function { params = 1, params = 2 }", "1:24: the field 'params' is given twice"),
        ("function { params = -1 }", "1:21: expected a count"),
        ("function { locals = [a b] }", "1:24: expected ',' or ']'"),
        ("function { instructions = [Ad] }", "did you mean 'Add'?"),
        ("function { instructions = [LoadConst] }", "1:37: expected an integer"),
        ('function { consts = ["\\q"] }', "1:23: unknown escape"),
        ("function { } function { }", "1:14: expected the end of the file"),
        ("function { fns = [" * 2000, "nests too deeply"),
    ],
    ids=lambda text: text[:40],
)
def test_syntax_errors(text, error):
    with pytest.raises(guvm.SourceError) as raised:
        MACHINE.compile(text)
    assert error in str(raised.value)


CALL_HOST = """function { consts = [7, 3, 2], names = [f],
    instructions = [LoadConst 0 LoadConst 1 LoadConst 2 LoadGlobal 0 Call] }"""


def test_calls_a_host_function(engine):
    machine = guvm.assemble("closure", functions={"f": lambda a, b: a - b}, engine=engine)
    assert machine.context().run(CALL_HOST) == 4


def test_endless_recursion_meets_the_depth_limit(engine):
    again = "consts = [0], names = [f], instructions = [{} LoadConst 0 LoadGlobal 0 Call]"
    inner, top = again.format(""), again.format("LoadFunc 0 StoreGlobal 0")
    text = f"function {{ fns = [function {{ {inner} }}], {top} }}"
    with pytest.raises(guvm.LimitError, match="depth"):
        guvm.assemble("closure", engine=engine, limits=guvm.Limits(depth=2000)).context().run(text)


def test_fast_paths():
    filled = Reference("b")
    filled.value = 1
    code = Function()
    code.routine, code.scope, code.ordinal = None, None, 0
    values = [0, 1, -1, "a", None, Reference("a"), filled, Operands(), Operands([4])]
    check_fast_paths(MACHINE, [*values, Closure(code, 0, {"a": filled})])
