"""Generator expressions that a built-in reads to their end at once, as in `tuple(x for x in row)`.

Making a generator costs more than a short one's work. So inside a loop such a call is written twice: with a
list comprehension for when the name is the built-in, and as it stands for when it is not.
"""

from __future__ import annotations

import ast
from typing import Any

_CONSUMERS = frozenset({"list", "tuple", "set", "frozenset", "sorted", "dict"})
#: These would bind or suspend differently in a comprehension, or be written twice again inside it.
_UNFIT = (ast.NamedExpr, ast.Await, ast.Yield, ast.YieldFrom, ast.Lambda, ast.GeneratorExp)
_MOST_NODES = 100


def eager_twin(call: ast.Call) -> ast.ListComp | None:
    """A fresh list comprehension that can stand for the call's only argument, if there is one."""
    if len(call.args) != 1 or call.keywords or getattr(call.func, "id", "") not in _CONSUMERS:
        return None
    (argument,) = call.args
    if type(argument) is not ast.GeneratorExp or any(part.is_async for part in argument.generators):
        return None
    for count, node in enumerate(ast.walk(argument)):
        if count > _MOST_NODES or (count and isinstance(node, _UNFIT)):
            return None
    return ast.copy_location(ast.ListComp(_copy(argument.elt), _copy(argument.generators)), argument)


def _copy(node: Any) -> Any:
    if type(node) is list:
        return [_copy(item) for item in node]
    if not isinstance(node, ast.AST) or not node._fields:
        return node
    return ast.copy_location(type(node)(*(_copy(getattr(node, name)) for name in node._fields)), node)
