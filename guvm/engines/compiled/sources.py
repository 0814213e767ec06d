"""The Python source of fast paths and translations: compiled, parsed, and what can be told from it."""

from __future__ import annotations

import ast
from collections import Counter
from functools import lru_cache
from types import CodeType
from typing import Any

from ...core.builtins import FastPath
from ...core.host_signals import holds_signals
from ...core.values import TailCall

_QUICK = frozenset(
    {
        "len",
        "type",
        "int",
        "float",
        "str",
        "abs",
        "bit_length",
        "new",
        "get",
        "iter",
        "range",
        "Bound",
        "TailCall",
    }
)


@holds_signals
def compile_python(source: str, name: str, mode: str = "exec") -> CodeType:
    code: CodeType = compile(source, name, mode, dont_inherit=True)
    return code


@lru_cache(maxsize=4096)
def parse(source: str) -> Any:
    """The one statement of `source`, or the expression that is one."""
    statements = ast.parse(source.strip()).body
    if len(statements) > 1:
        return ast.Module(statements, [])
    return statements[0].value if isinstance(statements[0], ast.Expr) else statements[0]


@lru_cache(maxsize=4096)
def mentions(*sources: str) -> Counter[str]:
    """How often the sources, together, use each name."""
    nodes = (node for source in sources if source for node in ast.walk(parse(source)))
    return Counter(node.id for node in nodes if isinstance(node, ast.Name))


@lru_cache(maxsize=4096)
def is_slow(expression: str) -> bool:
    """Whether it calls a function that may take as long as a built-in."""
    callees = (node.func for node in ast.walk(parse(expression)) if isinstance(node, ast.Call))
    return any(getattr(callee, "id", getattr(callee, "attr", "")) not in _QUICK for callee in callees)


def _is_tuple_display(node: Any) -> bool:
    return isinstance(node, ast.Tuple) and not any(isinstance(item, ast.Starred) for item in node.elts)


def _is_plain(path: FastPath) -> bool:
    return not path.effect and "result" not in mentions(path.guard)


def spells_out_callee(path: FastPath) -> bool:
    """Whether a domain's `call` path is `(callee, leading...)`, which compiled code can see through."""
    return _is_tuple_display(parse(path.expression)) and _is_plain(path)


@lru_cache(maxsize=1024)
def spells_out_call(path: FastPath) -> bool:
    """Whether its expression is `TailCall(callee, (arguments...))`, which compiled code can see through."""
    match parse(path.expression):
        case ast.Call(func=ast.Name(id=name), args=[_, arguments], keywords=[]):
            return path.names.get(name) is TailCall and _is_tuple_display(arguments) and _is_plain(path)
    return False
