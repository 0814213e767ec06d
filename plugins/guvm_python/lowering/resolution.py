"""Deciding which variable each name means, once every scope is known."""

from __future__ import annotations

import ast
from typing import Any

from .parsing import Positions
from .symbols import Kind, Scope, Symbol


def resolve(scopes: list[Scope], positions: Positions) -> None:
    """Give each `Name` its `symbol`, or `None` for a global; and `sure`, if it must be bound there."""
    for scope in scopes:
        for name, statement in scope.declared.items():
            if type(statement) is ast.Nonlocal and _outer(scope, name) is None:
                raise positions.error(f"SyntaxError: no binding for nonlocal {name!r} found", statement)
        found: dict[str, Symbol | None] = {}
        #: By an outer variable: the function that its owner creates on the way to this scope.
        through: dict[Symbol, Scope] = {}
        for node, bound in scope.uses:
            name = node.id
            if name not in found:
                found[name] = symbol = _find(scope, name)
                if symbol and symbol.scope.frame is not scope.frame:
                    through[symbol], passed = _outermost(scope, symbol)
                    positions.cross(passed, positions.of(node))
            node.symbol = symbol = found[name]
            if symbol is not None:
                _use(scope, symbol, node, bound, through.get(symbol))
    for scope in scopes:
        for symbol in scope.symbols.values():
            symbol.in_cell |= symbol.captured and (symbol.stores > 1 or symbol.unstable)


def _find(scope: Scope, name: str) -> Symbol | None:
    if type(scope.declared.get(name)) is ast.Global or name in scope.names:
        return None
    own = None if scope.kind is Kind.CLASS else scope.symbols.get(name)
    return own or _outer(scope, name)


def _outer(scope: Scope, name: str) -> Symbol | None:
    """A class's only symbol is `__class__`, so its attributes are not seen from inside its methods."""
    outer = scope.parent
    while outer is not None:
        if name in outer.symbols:
            return outer.symbols[name]
        if outer.kind is not Kind.CLASS and type(outer.declared.get(name)) is ast.Global:
            return None
        outer = outer.parent
    return None


def _outermost(scope: Scope, symbol: Symbol) -> tuple[Scope, int]:
    """The outermost function around a use of the symbol that does not own it, and the functions between."""
    inner: Any = scope.frame
    passed = 0
    while inner.parent.frame is not symbol.scope.frame:
        inner, passed = inner.parent.frame, passed + 1
    return inner, passed


def _use(scope: Scope, symbol: Symbol, node: Any, bound: int, inner: Scope | None) -> None:
    stores = type(node.ctx) is not ast.Load
    if stores and symbol.scope is not scope and symbol.scope.kind is not Kind.COMPREHENSION:
        symbol.unstable = True
    if inner is None:
        node.sure = bool(bound & symbol.bit)
        symbol.checked |= not node.sure and type(node.ctx) is not ast.Store
        return
    symbol.captured = node.sure = True
    symbol.in_cell |= stores or not inner.bound_at_creation & symbol.bit
