"""Type checks that CPython makes anyway, by raising for any other type that the machine has."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence

from ....core.builtins import OPERAND_NAMES, FastPath
from ....core.parts import UNDESCRIBED
from ..passes import Pass
from ..sources import mentions, parse
from .expressions import Expression
from .writer import Writer


def checked_by_python(writer: Writer, path: FastPath, operands: Sequence[Expression]) -> int | None:
    """An operand that needs no check, since the path starts with something that only its type supports."""
    region = writer.region
    # A module can bring a new type at any time, even while this code is running.
    if Pass.LET_PYTHON_CHECK not in region.passes or region.parts.modules:
        return None
    if path.effect and not path.combined and mentions(path.expression):
        return None
    node = parse(path.combined or path.effect or path.expression)
    storing = isinstance(node, ast.Assign)
    node = node.targets[0] if storing else node.func if isinstance(node, ast.Call) else node
    if not isinstance(node, ast.Subscript | ast.Attribute) or not isinstance(node.value, ast.Name):
        return None
    names = list(OPERAND_NAMES[: len(operands)])
    if node.value.id not in names or {node.value.id, "result"} & mentions(path.guard).keys():
        return None
    index = names.index(node.value.id)
    if path.operands[index] is object or writer.current(operands[index]).fact.type is not None:
        return None
    others = {*region.parts.all_domains, *UNDESCRIBED} - {path.operands[index]}
    kinds = dict(zip(names, path.operands, strict=True))
    return None if any(_rivals(node, storing, others, kinds)) else index


def _rivals(
    node: ast.Subscript | ast.Attribute, storing: bool, others: set[type], kinds: dict[str, type]
) -> Iterator[bool]:
    """For each of the other types, whether the operation might succeed on it."""
    for kind in others:
        if isinstance(node, ast.Attribute):
            yield hasattr(kind, node.attr) or hasattr(kind, "__getattr__") or bool(kind.__dictoffset__)
        else:
            by_text = isinstance(node.slice, ast.Name) and kinds.get(node.slice.id) is str
            supported = hasattr(kind, "__setitem__" if storing else "__getitem__")
            yield supported and not (by_text and kind in (str, list, tuple, bytes))
