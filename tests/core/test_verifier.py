import pytest

import guvm
from guvm.core.instructions import (
    Assign,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    FunctionHeader,
    Global,
    Jump,
    Local,
    Return,
    Scoped,
)
from tests.engines.generators import CONSTANTS, GLOBALS, with_instructions

MAIN, X, DONE = FunctionHeader(0, 1, 1), Local(0), Return(Local(0))
INNER = FunctionHeader(0, 1, 0)


@pytest.mark.parametrize(
    ("instructions", "at", "message"),
    [
        ([DONE], 0, "must start with a function header"),
        ([FunctionHeader(1, 1, 0), DONE], 0, "cannot take arguments"),
        ([MAIN], 0, "run off its end"),
        ([MAIN, ConditionalJump(X, 1), INNER, DONE], 1, "run off its end"),
        ([MAIN, Jump(3), INNER, DONE], 1, "leaves its function"),
        ([MAIN, DONE, INNER, Jump(1)], 3, "leaves its function"),
        ([MAIN, Jump(-1)], 1, "leaves its function"),
        ([MAIN, Return(Local(1))], 1, "local slot 1"),
        ([MAIN, Return(Local(-1))], 1, "local slot -1"),
        ([MAIN, Return(Global(len(GLOBALS)))], 1, "global slot"),
        ([MAIN, Call(X, X, (Constant(len(CONSTANTS)),)), DONE], 1, "constant slot"),
        ([MAIN, Return(Scoped(0, 1))], 1, "scoped slot 1"),
        ([MAIN, Return(Scoped(1, 0))], 1, "scope depth 1"),
        ([MAIN, CreateFunction(X, 3), DONE, INNER, Return(Scoped(1, 1))], 4, "scoped slot 1"),
        ([MAIN, CreateFunction(X, 3), DONE, INNER, Return(Scoped(2, 0))], 4, "scope depth 2"),
        # Made by two functions, it cannot know which scope is above it.
        (
            [MAIN, CreateFunction(X, 3), DONE, INNER, CreateFunction(X, 3), Return(Scoped(1, 0))],
            5,
            "scope depth",
        ),
        ([MAIN, Assign(X, Constant(0)), DONE], 1, "constant cannot be stored"),
        ([MAIN, DONE, FunctionHeader(2, 1, 0), DONE], 2, "arity 2"),
        ([FunctionHeader(0, 2**40, 0), DONE], 0, "slots of each kind"),
        ([MAIN, CreateFunction(X, 2), DONE], 1, "not a function header"),
        ([MAIN, "jump", DONE], 1, "not a core instruction"),
        ([MAIN, Return(0)], 1, "not an address"),
    ],
)
def test_rejected(instructions, at, message):
    with pytest.raises(guvm.SourceError, match=message) as caught:
        with_instructions(instructions)
    assert caught.value.line == at + 1


def test_a_function_may_create_itself(engine):
    again = [INNER, CreateFunction(X, 4), DONE]
    program = with_instructions([MAIN, CreateFunction(X, 4), Call(X, X, ()), DONE, *again])
    made = guvm.assemble("core", engine=engine).context().run(program)
    assert [repr(made), repr(made())] == ["<function 1>", "<function 2>"]


def test_each_call_gets_a_new_scope_filled_with_the_default(engine):
    swap = [
        FunctionHeader(1, 2, 1),
        Assign(Scoped(0, 0), Local(1)),
        Assign(X, Scoped(0, 0)),
        Return(Local(1)),
    ]
    function = (
        guvm.assemble("core", engine=engine)
        .context()
        .run(with_instructions([MAIN, CreateFunction(X, 3), DONE, *swap]))
    )
    assert {function(n) for n in range(50)} == {None}
