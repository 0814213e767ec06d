"""One walk over the tree: it finds the names, what is sure to be bound where, and the syntax errors that
`ast.parse` leaves to the compiler. `scopes` has the nodes that open a scope.
"""

from __future__ import annotations

import ast
import sys
from collections.abc import Callable, Iterable
from typing import Any

from guvm import SourceError

from .eager import REFLECTIVE, eager_twin
from .options import Options
from .parsing import Positions
from .symbols import Analysis, Kind, Scope, Symbol

#: Levels of expressions and blocks. A chain of `elif`s or of binary operators is one level.
MAX_NESTING = 150

_TRACKED = 1024  # variables of one frame; any others are checked at each use
_EVERYTHING = -1  # what is bound in code that is never reached
LOAD, STORE = ast.Load(), ast.Store()
_LEAVES = (ast.expr_context, ast.operator, ast.boolop, ast.unaryop, ast.cmpop)
#: A program that names one of these attributes may change a closure's variables from outside.
_CELL_ATTRIBUTES = frozenset({"__closure__", "cell_contents"})
_LISTS_ATTRIBUTES = sys.version_info >= (3, 13)


def sees_scope(call: Any) -> bool:
    """For a call of a name in `REFLECTIVE`."""
    return call.func.id in ("compile", "eval", "exec") or not (call.args or call.keywords)


class Walker:
    def __init__(self, positions: Positions, options: Options, check: Callable[[], None]) -> None:
        self.positions, self.options, self.check = positions, options, check
        self.analysis = Analysis()
        self.scope = self.analysis.module
        self.scopes = [self.scope]
        #: The set of this frame's variables that are sure to have a value here.
        self.bound = 0
        self.loops = self.depth = 0
        #: The `depth` of the statements of the innermost class's own body.
        self.class_depth = 0
        #: Inside an annotation or a type parameter's bound: what to call that in a message.
        self.restricted = ""
        #: Inside a comprehension's iterable.
        self.in_iterable = False
        self.in_try = False
        self.reads_cells = False
        #: The imports from `__future__` that stand where they may.
        self.future: list[ast.stmt] = []

    def error(self, message: str, node: Any) -> SourceError:
        return self.positions.error(f"SyntaxError: {message}", node)

    def visit(self, node: Any) -> None:
        kind = type(node)
        if kind is ast.Name:
            self.visit_Name(node)
        elif kind is not ast.Constant:
            self.depth += 1
            if self.depth < 3:
                self.check()
            if self.depth > MAX_NESTING and hasattr(node, "lineno"):
                message = f"the source nests too deeply: the nesting limit is {MAX_NESTING}"
                raise self.positions.error(message, node)
            VISITORS.get(kind, Walker.children)(self, node)
            self.depth -= 1

    def each(self, nodes: Iterable[Any]) -> None:
        for node in nodes:
            if node is not None:
                self.visit(node)

    def children(self, node: Any) -> None:
        for field in node._fields:
            value = getattr(node, field)
            if type(value) is list:
                self.each(
                    item for item in value if isinstance(item, ast.AST) and not isinstance(item, _LEAVES)
                )
            elif isinstance(value, ast.AST) and not isinstance(value, _LEAVES):
                self.visit(value)

    # Names

    def visit_Name(self, node: Any) -> None:
        scope = self.scope
        if scope.class_name:
            node.id = scope.mangle(node.id)
            if node.id == "super" and scope.kind is not Kind.CLASS:
                self.analysis.owners[node] = self.name("__class__", node, LOAD)
        scope.uses.append((node, self.bound))
        if type(node.ctx) is not ast.Load and (symbol := self.bind(scope, node.id, node)):
            if type(node.ctx) is ast.Del:
                symbol.bit, symbol.unstable = 0, True
            self.bound |= symbol.bit

    def name(self, text: str, at: Any, context: ast.expr_context = STORE) -> ast.Name:
        node = ast.Name(text, context, lineno=at.lineno, col_offset=at.col_offset)
        self.visit_Name(node)
        return node

    def bind_text(self, node: Any, text: str) -> None:
        self.analysis.bindings[node] = self.name(text, node)

    def bind(self, scope: Scope, name: str, node: Any) -> Symbol | None:
        if name == "__debug__":
            raise self.error("cannot assign to __debug__", node)
        if name in scope.declared:
            if type(scope.declared[name]) is ast.Global:
                self.scopes[0].names[name] = None
            return None
        if scope.kind is Kind.MODULE or scope.kind is Kind.CLASS:
            scope.names[name] = None
            return None
        symbol = scope.symbols.get(name) or self.declare(scope, name)
        symbol.stores += 2 if self.loops else 1
        return symbol

    def declare(self, scope: Scope, name: str) -> Symbol:
        used = scope.frame.slots_used = scope.frame.slots_used + 1
        symbol = scope.symbols[name] = Symbol(name, scope, 1 << used if used < _TRACKED else 0)
        return symbol

    def visit_Global(self, node: Any) -> None:
        scope, word = self.scope, type(node).__name__.lower()
        if word == "global":
            self.analysis.declared_globals.update(map(scope.mangle, node.names))
        if word == "nonlocal" and scope.kind is Kind.MODULE:
            raise self.error("nonlocal declaration not allowed at module level", node)
        for name in map(scope.mangle, node.names):
            if type(scope.declared.setdefault(name, node)) is not type(node):
                raise self.error(f"name {name!r} is nonlocal and global", node)
            if scope.kind is Kind.FUNCTION and name in scope.symbols and scope.declared[name] is node:
                if name in scope.symbols and scope.symbols[name].bit & scope.parameters:
                    raise self.error(f"name {name!r} is parameter and {word}", node)
                raise self.error(f"name {name!r} is assigned to before {word} declaration", node)

    def visit_Nonlocal(self, node: Any) -> None:
        self.visit_Global(node)
        self.analysis.nonlocals[node] = [self.name(name, node, LOAD) for name in node.names]

    def visit_Attribute(self, node: Any) -> None:
        name = node.attr
        if name in _CELL_ATTRIBUTES:
            self.reads_cells = True
        elif type(node.ctx) is ast.Store:
            self.stored_attribute(node)
        node.attr = self.scope.mangle(name)
        self.visit(node.value)

    def stored_attribute(self, node: ast.Attribute) -> None:
        if node.attr == "__debug__":
            raise self.error("cannot assign to __debug__", node)
        if _LISTS_ATTRIBUTES and type(node.value) is ast.Name and node.value.id == "self":
            scope = self.scope.parent
            while scope and scope.self_attributes is None:
                scope = scope.parent
            if scope and scope.self_attributes is not None:
                scope.self_attributes.add(node.attr)

    def visit_BinOp(self, node: Any) -> None:
        rights = []
        while type(node) is ast.BinOp:
            rights.append(node.right)
            node = node.left
        self.each([node, *reversed(rights)])

    def visit_BoolOp(self, node: Any) -> None:
        self.each(node.values)

    def visit_UnaryOp(self, node: Any) -> None:
        self.visit(node.operand)

    def visit_Tuple(self, node: Any) -> None:
        self.each(node.elts)

    visit_List = visit_Tuple

    def visit_Subscript(self, node: Any) -> None:
        self.visit(node.value)
        self.visit(node.slice)

    def visit_Compare(self, node: Any) -> None:
        self.visit(node.left)
        self.each(node.comparators)

    def visit_Call(self, node: Any) -> None:
        self.visit(node.func)
        if type(node.func) is ast.Name and node.func.id in REFLECTIVE and sees_scope(node):
            self.analysis.reflects = True
            if node.func.id not in ("compile", "globals"):
                self.scope.frame.listed = self.scope.is_open = True
        elif self.loops and (twin := eager_twin(node)):
            self.visit(twin)
            self.analysis.twins[node] = twin
            self.analysis.scopes[twin].is_generator = True
        self.each(node.args)
        for keyword in node.keywords:
            self.visit(keyword.value)

    def visit_Expr(self, node: Any) -> None:
        self.visit(node.value)

    def visit_NamedExpr(self, node: Any) -> None:
        self.check_unrestricted("named expression", node)
        if self.in_iterable:
            raise self.error(
                "assignment expression cannot be used in a comprehension iterable expression", node
            )
        self.visit(node.value)
        owner: Any = self.scope
        target = node.target
        target.id = owner.mangle(target.id)
        while owner.kind is Kind.COMPREHENSION or owner.is_expression:
            if target.id in owner.symbols:
                problem = f"cannot rebind comprehension iteration variable {target.id!r}"
                raise self.error(f"assignment expression {problem}", node)
            owner.assigned.add(target.id)
            owner = owner.parent
        if owner is not self.scope and owner.kind is Kind.CLASS:
            raise self.error(
                "assignment expression within a comprehension cannot be used in a class body", node
            )
        self.scope.uses.append((target, self.bound))
        # It may be in a part of an expression that is skipped, so it proves nothing.
        if symbol := self.bind(owner, target.id, node):
            symbol.unstable = True

    # Statements that bind

    def visit_Assign(self, node: Any) -> None:
        self.visit(node.value)
        self.each(node.targets)

    def visit_AugAssign(self, node: Any) -> None:
        if type(node.target) is ast.Name:
            self.analysis.bindings[node] = self.name(node.target.id, node.target, LOAD)
        self.each([node.value, node.target])

    def visit_MatchAs(self, node: Any) -> None:
        self.children(node)
        if name := node.rest if type(node) is ast.MatchMapping else node.name:
            self.bind_text(node, name)

    visit_MatchStar = visit_MatchMapping = visit_MatchAs

    # Control flow

    def branch(self, start: int, *blocks: Iterable[Any]) -> int:
        """What is bound after these run from a state."""
        self.bound = start
        for block in blocks:
            self.each(block)
        return self.bound

    def visit_If(self, node: Any) -> None:
        after = _EVERYTHING
        while True:
            self.visit(node.test)
            before = self.bound
            after &= self.branch(before, node.body)
            self.bound = before
            if len(node.orelse) != 1 or type(node.orelse[0]) is not ast.If:
                break
            node = node.orelse[0]
        self.bound = after & self.branch(before, node.orelse)

    def visit_While(self, node: Any) -> None:
        counted = type(node) is not ast.While
        if counted:
            self.visit(node.iter)
        before = self.bound
        self.loops += 1
        self.branch(before, [node.target if counted else node.test], node.body)
        self.loops -= 1
        self.branch(before, node.orelse)
        self.bound = before

    visit_For = visit_AsyncFor = visit_While

    def visit_Try(self, node: Any) -> None:
        before, around, self.in_try = self.bound, self.in_try, True
        after = self.branch(before, node.body, node.orelse)
        for handler in node.handlers:
            self.branch(before, [handler.type])
            if handler.name:
                self.bind_text(handler, handler.name)
            self.each(handler.body)
            after &= self.bound
            if handler.name:
                self.analysis.unbindings[handler] = self.name(handler.name, handler, ast.Del())
        if type(node) is ast.TryStar:  # a handler that raises does not stop the next
            after = before
        self.bound = after | self.branch(before, node.finalbody)
        self.in_try = around

    visit_TryStar = visit_Try

    def visit_With(self, node: Any) -> None:
        self.each([node.items[0].context_expr, node.items[0].optional_vars])
        before = self.bound  # the manager may swallow an exception from anything after this
        self.branch(before, node.items[1:], node.body)
        self.bound = before

    visit_AsyncWith = visit_With

    def visit_Match(self, node: Any) -> None:
        self.visit(node.subject)
        before = self.bound
        for case in node.cases:
            self.branch(before, [case.pattern, case.guard], case.body)
        self.bound = before

    def visit_Return(self, node: Any) -> None:
        if type(node) is ast.Return:
            if self.scope.kind is not Kind.FUNCTION:
                raise self.error("'return' outside function", node)
            if node.value is not None:
                self.scope.returns_value = node
        self.children(node)
        self.bound = _EVERYTHING

    visit_Raise = visit_Break = visit_Continue = visit_Return

    def check_unrestricted(self, what: str, node: Any) -> None:
        if self.restricted:
            raise self.error(f"{what} cannot be used within {self.restricted}", node)

    def visit_Yield(self, node: Any) -> None:
        scope = self.scope
        self.check_unrestricted("yield expression", node)
        if scope.kind is Kind.COMPREHENSION or scope.is_expression:
            raise self.error(f"'yield' inside {scope.title}", node)
        if scope.kind is not Kind.FUNCTION:
            raise self.error(f"'yield{' from' * (type(node) is ast.YieldFrom)}' outside function", node)
        if scope.is_async and type(node) is ast.YieldFrom:
            raise self.error("'yield from' inside async function", node)
        scope.is_generator = True
        self.children(node)

    visit_YieldFrom = visit_Yield

    def visit_Await(self, node: Any) -> None:
        self.check_unrestricted("await expression", node)
        self.scope.frame.is_async |= self.scope.frame.is_expression
        self.visit(node.value)


#: By the type of a node. Any other has only its children visited.
VISITORS: dict[type, Callable[[Walker, Any], None]] = {
    getattr(ast, name[len("visit_") :]): method
    for name, method in vars(Walker).items()
    if name.startswith("visit_")
}
