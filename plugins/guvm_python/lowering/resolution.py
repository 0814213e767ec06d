"""Deciding which variable each name means, once every scope is known."""

from __future__ import annotations

import ast
from typing import Any

from .parsing import Positions
from .symbols import Analysis, Kind, Scope, Symbol


def resolve(scopes: list[Scope], analysis: Analysis, positions: Positions, all_cells: bool) -> None:
    """Fill in `symbols` and `unsure`. With `all_cells`, no inner function gets a copy of a variable."""
    for scope in scopes:
        if scope.declared:
            _check_declarations(scope, positions)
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
            if (symbol := found[name]) is not None:
                analysis.symbols[node] = symbol
                if not _use(scope, symbol, node, bound, through.get(symbol)):
                    analysis.unsure.add(node)
    for scope in scopes:
        for symbol in scope.symbols.values():
            symbol.in_cell |= symbol.captured and (symbol.stores > 1 or symbol.unstable or all_cells)
            symbol.checked |= scope.frame.listed


def _check_declarations(scope: Scope, positions: Positions) -> None:
    for name, statement in scope.declared.items():
        if type(statement) is ast.Nonlocal:
            if (symbol := _outer(scope, name)) is None:
                raise positions.error(f"SyntaxError: no binding for nonlocal {name!r} found", statement)
            if symbol.scope.kind is Kind.TYPE_PARAMETERS:
                problem = f"nonlocal binding not allowed for type parameter {name!r}"
                raise positions.error(f"SyntaxError: {problem}", statement)
    for node, _ in scope.uses:
        later = scope.declared.get(node.id)
        if later and (node.lineno, node.col_offset) < (later.lineno, later.col_offset):
            use = "used prior to" if type(node.ctx) is ast.Load else "assigned to before"
            problem = f"name {node.id!r} is {use} {type(later).__name__.lower()} declaration"
            raise positions.error(f"SyntaxError: {problem}", later)


def _find(scope: Scope, name: str) -> Symbol | None:
    if type(scope.declared.get(name)) is ast.Global or name in scope.names:
        return None
    own = None if scope.kind is Kind.CLASS else scope.symbols.get(name)
    if not own and scope.view and scope.parent:
        return scope.view.symbols.get(name) or _find(scope.parent, name)
    return own or _outer(scope, name)


def _outer(scope: Scope, name: str) -> Symbol | None:
    """A class has only symbols such as `__class__`, so its attributes are not seen from its methods."""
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
    while True:
        if inner.listed:
            inner.free[symbol] = None
        if inner.parent.frame is symbol.scope.frame:
            return inner, passed
        inner, passed = inner.parent.frame, passed + 1


def _use(scope: Scope, symbol: Symbol, node: ast.Name, bound: int, inner: Scope | None) -> bool:
    """Note one use of a variable. Gives whether that is sure to be bound there, or is in a cell."""
    stores = type(node.ctx) is not ast.Load
    if stores and symbol.scope is not scope and symbol.scope.kind is not Kind.COMPREHENSION:
        symbol.unstable = True
    if inner is None:
        sure = bool(bound & symbol.bit)
        symbol.checked |= not sure and type(node.ctx) is not ast.Store
        return sure
    symbol.captured = True
    symbol.in_cell |= stores or not inner.bound_at_creation & symbol.bit
    return True
