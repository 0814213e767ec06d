"""Generator expressions that a built-in reads to their end at once, as in `tuple(x for x in row)`.

Making a generator costs more than a short one's work. So inside a loop such a call is written twice: with a
comprehension for when the name is the built-in, and as it stands for when it is not. The comprehension keeps
just what the built-in would, and does the same things in the same order.
"""

from __future__ import annotations

import ast
from typing import Any

_TWINS: dict[str, Any] = {
    "list": ast.ListComp,
    "tuple": ast.ListComp,
    "sorted": ast.ListComp,
    "set": ast.SetComp,
}
#: These would bind or suspend differently in a comprehension, or be written twice again inside it.
_UNFIT = (ast.NamedExpr, ast.Await, ast.Yield, ast.YieldFrom, ast.Lambda, ast.GeneratorExp)
#: The built-ins that see the scope which they are called in.
REFLECTIVE = frozenset({"compile", "dir", "eval", "exec", "globals", "locals", "vars"})
_MOST_NODES = 100


def eager_twin(call: ast.Call) -> ast.ListComp | ast.SetComp | None:
    """A fresh comprehension that can stand for the call's only argument, if there is one."""
    if len(call.args) != 1 or call.keywords or not (kind := _TWINS.get(getattr(call.func, "id", ""))):
        return None
    (argument,) = call.args
    if type(argument) is not ast.GeneratorExp:
        return None
    for count, node in enumerate(ast.walk(argument)):
        if count > _MOST_NODES or (count and isinstance(node, _UNFIT)):
            return None
        if getattr(node, "is_async", False) or getattr(node, "id", "") in REFLECTIVE:
            return None
    twin: ast.ListComp | ast.SetComp = kind(_copy(argument.elt), _copy(argument.generators))
    return ast.copy_location(twin, argument)


def _copy(node: Any) -> Any:
    if type(node) is list:
        return [_copy(item) for item in node]
    if not isinstance(node, ast.AST) or not node._fields:
        return node
    return ast.copy_location(type(node)(*(_copy(getattr(node, name)) for name in node._fields)), node)
