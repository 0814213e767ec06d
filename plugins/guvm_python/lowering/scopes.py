"""One walk over the tree: it finds the scopes, what is sure to be bound where, and the syntax errors that
`ast.parse` leaves to the compiler.

It gives each function, class and comprehension a `scope`, and each node that binds a plain string a `Name`
for it, as `binding`.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable
from typing import Any

from guvm import SourceError

from .eager import eager_twin
from .parsing import Positions
from .resolution import resolve
from .symbols import Kind, Scope, Symbol

#: Levels of expressions and blocks. A chain of `elif`s or of binary operators is one level.
MAX_NESTING = 150

_TRACKED = 1024  # variables of one frame; any others are checked at each use
_EVERYTHING = -1  # what is bound in code that is never reached
_LOAD, _STORE = ast.Load(), ast.Store()
_LEAVES = (ast.expr_context, ast.operator, ast.boolop, ast.unaryop, ast.cmpop)


def analyze(tree: ast.Module, positions: Positions) -> Scope:
    walker = _Walker(positions)
    walker.each(tree.body)
    resolve(walker.scopes, positions)
    return walker.scopes[0]


def parameters_of(arguments: ast.arguments) -> list[ast.arg]:
    """In the order of a call's slots."""
    rest = [arguments.vararg, *arguments.kwonlyargs, arguments.kwarg]
    return [*arguments.posonlyargs, *arguments.args, *filter(None, rest)]


class _Walker:
    def __init__(self, positions: Positions) -> None:
        self.positions = positions
        self.scope = Scope(Kind.MODULE, None)
        self.scopes = [self.scope]
        #: The set of this frame's variables that are sure to have a value here.
        self.bound = 0
        self.loops = self.depth = 0

    def error(self, message: str, node: Any) -> SourceError:
        return self.positions.error(f"SyntaxError: {message}", node)

    def visit(self, node: Any) -> None:
        kind = type(node)
        if kind is ast.Name:
            self.visit_Name(node)
        elif kind is not ast.Constant:
            self.depth += 1
            if self.depth > MAX_NESTING and hasattr(node, "lineno"):
                message = f"the source nests too deeply: the nesting limit is {MAX_NESTING}"
                raise self.positions.error(message, node)
            _VISITORS.get(kind, _Walker.children)(self, node)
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
                node.owner = self.name("__class__", node, _LOAD)
        scope.uses.append((node, self.bound))
        if type(node.ctx) is not ast.Load and (symbol := self.bind(scope, node.id, node)):
            if type(node.ctx) is ast.Del:
                symbol.bit, symbol.unstable = 0, True
            self.bound |= symbol.bit

    def name(self, text: str, at: Any, context: ast.expr_context = _STORE) -> ast.Name:
        node = ast.Name(text, context, lineno=at.lineno, col_offset=at.col_offset)
        self.visit_Name(node)
        return node

    def bind(self, scope: Scope, name: str, node: Any) -> Symbol | None:
        if name == "__debug__":
            raise self.error("cannot assign to __debug__", node)
        if name in scope.declared:
            if type(scope.declared[name]) is ast.Global:
                self.scopes[0].names.add(name)
            return None
        if scope.kind is Kind.MODULE or scope.kind is Kind.CLASS:
            scope.names.add(name)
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
        if word == "nonlocal" and scope.kind is Kind.MODULE:
            raise self.error("nonlocal declaration not allowed at module level", node)
        for name in map(scope.mangle, node.names):
            if type(scope.declared.setdefault(name, node)) is not type(node):
                raise self.error(f"name {name!r} is nonlocal and global", node)
            if scope.declared[name] is node and (name in scope.symbols or name in scope.names):
                raise self.error(f"name {name!r} is assigned to before {word} declaration", node)

    visit_Nonlocal = visit_Global

    def visit_Attribute(self, node: Any) -> None:
        node.attr = self.scope.mangle(node.attr)
        self.visit(node.value)

    def visit_BinOp(self, node: Any) -> None:
        rights = []
        while type(node) is ast.BinOp:
            rights.append(node.right)
            node = node.left
        self.each([node, *reversed(rights)])

    def visit_Subscript(self, node: Any) -> None:
        self.visit(node.value)
        self.visit(node.slice)

    def visit_Compare(self, node: Any) -> None:
        self.visit(node.left)
        self.each(node.comparators)

    def visit_Call(self, node: Any) -> None:
        self.visit(node.func)
        node.eager = eager_twin(node) if self.loops else None
        if node.eager:
            self.visit(node.eager)
            node.eager.scope.is_generator = True
        self.each(node.args)
        self.each(keyword.value for keyword in node.keywords)

    def visit_Expr(self, node: Any) -> None:
        self.visit(node.value)

    def visit_NamedExpr(self, node: Any) -> None:
        self.visit(node.value)
        owner: Any = self.scope
        target = node.target
        target.id = owner.mangle(target.id)
        while owner.kind is Kind.COMPREHENSION or owner.qualified.endswith("<genexpr>"):
            if target.id in owner.symbols:
                problem = f"cannot rebind comprehension iteration variable {target.id!r}"
                raise self.error(f"assignment expression {problem}", node)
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
            node.current = self.name(node.target.id, node.target, _LOAD)
        self.each([node.value, node.target])

    def visit_AnnAssign(self, node: Any) -> None:
        if node.value is not None or type(node.target) is not ast.Name:
            self.each([node.value, node.target])
        else:
            node.target.id = self.scope.mangle(node.target.id)
            if self.scope.kind is Kind.FUNCTION:
                self.bind(self.scope, node.target.id, node)

    def visit_Import(self, node: Any) -> None:
        for alias in node.names:
            if alias.name != "*":
                alias.binding = self.name(alias.asname or alias.name.partition(".")[0], node)
            elif self.scope.kind is not Kind.MODULE:
                raise self.error("import * only allowed at module level", node)

    visit_ImportFrom = visit_Import

    def visit_MatchAs(self, node: Any) -> None:
        self.children(node)
        name = node.rest if type(node) is ast.MatchMapping else node.name
        node.binding = name and self.name(name, node)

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
        before = self.bound
        after = self.branch(before, node.body, node.orelse)
        for handler in node.handlers:
            self.branch(before, [handler.type])
            handler.binding = handler.name and self.name(handler.name, handler)
            self.each(handler.body)
            after &= self.bound
            handler.unbinding = handler.name and self.name(handler.name, handler, ast.Del())
        self.bound = after | self.branch(before, node.finalbody)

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
            self.scope.returns_value |= node.value is not None
        self.children(node)
        self.bound = _EVERYTHING

    visit_Raise = visit_Break = visit_Continue = visit_Return

    def visit_Yield(self, node: Any) -> None:
        scope = self.scope
        if scope.kind is Kind.COMPREHENSION or scope.qualified.endswith("<genexpr>"):
            raise self.error("'yield' inside a comprehension", node)
        if scope.kind is not Kind.FUNCTION:
            raise self.error("'yield' outside function", node)
        if scope.is_async:
            raise self.positions.error("guvm leaves out async generators", node)
        scope.is_generator = True
        self.children(node)

    visit_YieldFrom = visit_Yield

    # New scopes

    def enter(self, node: Any, kind: Kind, name: str) -> tuple[Scope, int, int]:
        outer = (self.scope, self.bound, self.loops)
        node.scope = self.scope = Scope(kind, outer[0], name and outer[0].child_name(name))
        self.scopes.append(self.scope)
        if kind is Kind.FUNCTION:
            self.scope.bound_at_creation, self.bound, self.loops = self.bound, 0, 0
        return outer

    def visit_FunctionDef(self, node: Any) -> None:
        is_lambda = type(node) is ast.Lambda
        self.each([*getattr(node, "decorator_list", ()), *node.args.defaults, *node.args.kw_defaults])
        outer = self.enter(node, Kind.FUNCTION, "<lambda>" if is_lambda else node.name)
        scope = self.scope
        scope.is_async = type(node) is ast.AsyncFunctionDef
        for parameter in parameters_of(node.args):
            parameter.arg = scope.mangle(parameter.arg)
            if parameter.arg in scope.symbols:
                raise self.error(f"duplicate argument {parameter.arg!r} in function definition", parameter)
            symbol: Any = self.bind(scope, parameter.arg, parameter)
            self.bound |= symbol.bit
        self.each([node.body] if is_lambda else node.body)
        self.scope, self.bound, self.loops = outer
        node.binding = None if is_lambda else self.name(node.name, node)

    visit_AsyncFunctionDef = visit_Lambda = visit_FunctionDef

    def visit_ClassDef(self, node: Any) -> None:
        self.each([*node.decorator_list, *node.bases, *(keyword.value for keyword in node.keywords)])
        outer = self.enter(node, Kind.CLASS, node.name)
        self.scope.class_name = node.name.lstrip("_")
        self.declare(self.scope, "__class__")
        self.each(node.body)
        self.scope, self.bound, self.loops = outer
        node.binding = self.name(node.name, node)

    def visit_ListComp(self, node: Any) -> None:
        self.visit(node.generators[0].iter)
        lazy = type(node) is ast.GeneratorExp
        outer = self.enter(node, Kind.FUNCTION if lazy else Kind.COMPREHENSION, "<genexpr>" * lazy)
        self.scope.is_generator = lazy
        self.loops += 1
        if len(node.generators) > MAX_NESTING:
            raise self.error("too many statically nested blocks", node)
        for index, generator in enumerate(node.generators):
            self.each([generator.iter if index else None, generator.target, *generator.ifs])
        self.each([node.key, node.value] if type(node) is ast.DictComp else [node.elt])
        self.scope, self.bound, self.loops = outer

    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp


_VISITORS: dict[type, Callable[[_Walker, Any], None]] = {
    getattr(ast, name[len("visit_") :]): method
    for name, method in vars(_Walker).items()
    if name.startswith("visit_")
}
