"""A container that is made and at once filled becomes one display, which CPython builds much faster."""

from __future__ import annotations

from collections.abc import Sequence

from .expressions import Display, Expression, Literal, Read, Subscript, Variable
from .folding import display
from .statements import Assign, Statement


def merge_displays(statements: Sequence[Statement]) -> list[Statement]:
    """Only values that cannot fail are merged, so the new line fails only if the first one would have."""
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
