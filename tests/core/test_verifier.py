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
    Handler,
    Jump,
    Local,
    Next,
    Return,
    Scoped,
    Yield,
)
from guvm.plugin import Signature
from tests.engines.generators import CONSTANTS, GLOBALS, with_instructions

MAIN, X, DONE = FunctionHeader(0, 1, 1), Local(0), Return(Local(0))
INNER = FunctionHeader(0, 1, 0)


def second(*fields, **more):
    """A program whose second function, at 2, has this header."""
    return [MAIN, DONE, FunctionHeader(*fields, **more), Assign(X, X), DONE]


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
        ([FunctionHeader(0, 1, 0, coroutine="generator"), DONE], 0, "or be a coroutine"),
        ([FunctionHeader(0, 1, 0, captured=(0,)), DONE], 0, "capture values"),
        ([MAIN, Yield(X, X), DONE], 1, "only a coroutine can yield"),
        ([MAIN, Next(X, X, 1)], 1, "run off its end"),
        ([MAIN, Next(X, X, 3), DONE], 1, "leaves its function"),
        ([MAIN, Next(Constant(0), X, 1), DONE], 1, "constant cannot be stored"),
        ([MAIN, Next(X, Local(1), 1), DONE], 1, "local slot 1"),
        ([MAIN, Call(X, X, (X,), ("a", "b")), DONE], 1, "have an argument"),
        ([MAIN, Call(X, X, (X, X), ("a", "a")), DONE], 1, "must be different"),
        ([MAIN, CreateFunction(X, 3, (X,)), DONE, INNER, DONE], 1, "created with 0 values"),
        (
            [MAIN, CreateFunction(X, 3), DONE, FunctionHeader(0, 1, 0, captured=(0,)), DONE],
            1,
            "with 1 values",
        ),
        (second(1, 2, 0, captured=(0,)), 2, "slot of its own"),
        (second(0, 2, 0, captured=(1, 1)), 2, "slot of its own"),
        (second(0, 2, 0, captured=(2,)), 2, "slot of its own"),
        (second(2, 2, 0, Signature(("a",))), 2, "2 different names"),
        (second(2, 2, 0, Signature(("a",), rest="a")), 2, "2 different names"),
        (second(1, 1, 0, Signature(("a",), positional_only=2)), 2, "too many positional-only"),
        (second(1, 1, 0, Signature(rest="a", optional=("a",))), 2, "cannot have one"),
        (second(0, 1, 0, handlers=(Handler(2, 4, 4, X),)), 2, "ranges of their function"),
        (second(0, 1, 0, handlers=(Handler(3, 6, 4, X),)), 2, "ranges of their function"),
        (second(0, 1, 0, handlers=(Handler(3, 5, 4, X), Handler(4, 5, 4, X))), 2, "in order"),
        (second(0, 1, 0, handlers=(Handler(3, 4, 1, X),)), 2, "outside its function"),
        (second(0, 1, 0, handlers=(Handler(3, 4, 4, Global(0)),)), 2, "store to a local slot"),
        (second(0, 1, 0, handlers=(Handler(3, 4, 4, Local(1)),)), 2, "store to a local slot"),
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
