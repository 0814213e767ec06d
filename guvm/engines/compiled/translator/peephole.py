"""Runs of statements that CPython has one much faster statement for."""

from __future__ import annotations

from collections.abc import Container, Sequence

from .expressions import (
    IGNORED,
    Comparison,
    Display,
    Expression,
    Length,
    Literal,
    Not,
    Read,
    Role,
    Subscript,
    Variable,
)
from .folding import display, negation
from .statements import Assign, Block, Evaluate, Guard, Return, Statement, Unpack


def merge_displays(statements: Sequence[Statement]) -> list[Statement]:
    """A container that is made and at once filled becomes one display.

    Only values that cannot fail are merged, so the new line fails only if the first one would have.
    """
    merged: list[Statement] = []
    for statement in statements:
        made = merged[-1] if merged else None
        if (
            type(made) is Assign
            and type(made.target) is Read
            and type(made.value) is Display
            and (filled := _filled(made.target.variable, made.value, statement))
        ):
            merged[-1] = made._replace(value=filled)
        else:
            merged.append(statement)
    return merged


def _filled(variable: Variable, made: Display, store: Statement) -> Expression | None:
    """The display with the entry that `store` puts into it, if that is all that `store` does."""
    if type(store) is not Assign or type(store.target) is not Subscript:
        return None
    container, key = store.target.operands
    if type(container) is not Read or container.variable != variable or type(key) is not Literal:
        return None
    if not store.value.total or variable in store.value.variables:
        return None
    items = list(made.operands)
    if made.fact.type is dict and key.fact.type in (str, int):
        return display(dict, [*items, key, store.value])
    if (
        made.fact.type is list
        and key.fact.type is int
        and 0 < key.value < len(items)
        and items[key.value].total
    ):
        items[key.value] = store.value
        return display(list, items)
    return None


def unpack_sequences(statements: Sequence[Statement]) -> list[Statement]:
    """A check of a sequence's length, and then a read of each of its items, become one assignment."""
    merged: list[Statement] = []
    index = 0
    while index < len(statements):
        unpack = _unpacking(statements, index)
        merged.append(unpack or statements[index])
        index += 1 + (len(unpack.targets) if unpack else 0)
    return merged


def _unpacking(statements: Sequence[Statement], index: int) -> Unpack | None:
    guard = statements[index]
    if type(guard) is not Guard or type(guard.failed) is not Not:
        return None
    match guard.failed.operands[0]:
        case Comparison(
            sign="==", operands=[Length(operands=[_, Read() as sequence]), Literal(value=int(length))]
        ) if sequence.fact.type in (list, tuple):
            pass
        case _:
            return None
    targets: list[Variable] = []
    for read in statements[index + 1 : index + 1 + length]:
        match read:
            case Assign(
                target=Read(variable=target), value=Subscript(operands=[Read() as base, Literal() as key])
            ):
                pass
            case Evaluate(value=Subscript(operands=[Read() as base, Literal() as key])):
                target = IGNORED
            case _:
                return None
        if base.variable != sequence.variable or base.variable in targets or key.value != len(targets):
            return None
        targets.append(target)
    return Unpack(targets, sequence, guard.site) if targets and len(targets) == length else None


def fuse_last_value(block: Block, held: Container[Variable]) -> None:
    """A value that is only stored to be tested or returned at once needs no variable.

    The one line keeps the site of the value, since the test and the return cannot fail. `held` has the
    temporaries that later blocks read.
    """
    returned = block.statements[-1] if block.statements else None
    ending = block.statements[:-1] if type(returned) is Return else block.statements
    use = returned.value if type(returned) is Return else block.test
    made, read = ending[-1] if ending else None, use.operands[0] if type(use) is Not else use
    if type(made) is not Assign or type(made.target) is not Read or type(read) is not Read:
        return
    variable = made.target.variable
    if variable != read.variable or variable.role != Role.TEMPORARY or variable in held or not made.site:
        return
    value = made.value if use is read else negation(made.value)
    if type(returned) is Return:
        block.statements[-2:] = [Return(value, made.site)]
    elif read.fact.type is bool:
        block.test, block.site = value, made.site
        block.statements.pop()
