"""The part of the walk that opens scopes: functions, classes, comprehensions, annotations and imports."""

from __future__ import annotations

import ast
import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from .options import Annotations, Options, is_future
from .parsing import Positions
from .resolution import resolve
from .symbols import Analysis, Annotation, Kind, Scope
from .walker import LOAD, MAX_NESTING, VISITORS, Walker

Visitor: TypeAlias = Callable[[Walker, Any], None]
#: What a walker puts back when it leaves a scope.
Outer: TypeAlias = tuple[Scope, int, int, str]

#: The variables through which a deferred function sees its class's names, and which annotations have run.
CLASS_NAMES, CONDITIONAL = "__classdict__", "__conditional_annotations__"

_TITLES: dict[Any, str] = {
    **{ast.ListComp: "list comprehension", ast.SetComp: "set comprehension"},
    **{ast.DictComp: "dict comprehension", ast.GeneratorExp: "generator expression"},
}


def analyze(
    body: list[ast.stmt], positions: Positions, options: Options, check: Callable[[], None]
) -> Analysis:
    """`check` is called now and then."""
    walker = Walker(positions, options, check)
    walker.future = options.read_future(body, positions)
    walker.each(body)
    resolve(walker.scopes, walker.analysis, positions, walker.reads_cells)
    return walker.analysis


def _visits(*names: str) -> Callable[[Visitor], Visitor]:
    """By name, since not every version of Python has each node."""

    def register(visitor: Visitor) -> Visitor:
        VISITORS.update({getattr(ast, name): visitor for name in names if hasattr(ast, name)})
        return visitor

    return register


def parameters_of(arguments: ast.arguments) -> list[ast.arg]:
    """In the order of a call's slots."""
    rest = [arguments.vararg, *arguments.kwonlyargs, arguments.kwarg]
    return [*arguments.posonlyargs, *arguments.args, *filter(None, rest)]


def annotations_of(node: Any) -> list[Annotation]:
    """A function's, in the order in which CPython lists them."""
    own = node.args
    first = [*own.posonlyargs, *own.args] if sys.version_info >= (3, 15) else [*own.args, *own.posonlyargs]
    parameters = filter(None, [*first, own.vararg, *own.kwonlyargs, own.kwarg])
    found = [Annotation(each.arg, each.annotation) for each in parameters if each.annotation]
    return [*found, Annotation("return", node.returns)] if node.returns else found


def _enter(walker: Walker, scope: Scope) -> Outer:
    outer = (walker.scope, walker.bound, walker.loops, walker.restricted)
    walker.scope = scope
    if scope.kind is Kind.FUNCTION:
        walker.bound = walker.loops = 0
    return outer


def _open(walker: Walker, kind: Kind, name: str = "") -> Outer:
    scope = Scope(kind, walker.scope, name and walker.scope.child_name(name))
    scope.bound_at_creation = walker.bound
    walker.scopes.append(scope)
    return _enter(walker, scope)


def _leave(walker: Walker, outer: Outer) -> None:
    walker.scope, walker.bound, walker.loops, walker.restricted = outer


@_visits("FunctionDef", "AsyncFunctionDef", "Lambda")
def _function(walker: Walker, node: Any) -> None:
    is_lambda = type(node) is ast.Lambda
    walker.each([*getattr(node, "decorator_list", ()), *node.args.defaults, *node.args.kw_defaults])
    generic = _type_parameters(walker, node)
    if not is_lambda and (annotations := annotations_of(node)):
        _annotations(walker, node, [each.value for each in annotations])
    outer = _open(walker, Kind.FUNCTION, "<lambda>" if is_lambda else node.name)
    walker.analysis.scopes[node] = scope = walker.scope
    scope.is_async, walker.restricted = type(node) is ast.AsyncFunctionDef, ""
    for parameter in parameters_of(node.args):
        parameter.arg = scope.mangle(parameter.arg)
        if parameter.arg in scope.symbols:
            raise walker.error(f"duplicate argument {parameter.arg!r} in function definition", parameter)
        symbol: Any = walker.bind(scope, parameter.arg, parameter)
        walker.bound |= symbol.bit
    scope.parameters = walker.bound
    walker.each([node.body] if is_lambda else node.body)
    if scope.is_async and scope.is_generator and scope.returns_value:
        raise walker.error("'return' with value in async generator", scope.returns_value)
    _leave(walker, generic or outer)
    if not is_lambda:
        walker.bind_text(node, node.name)


@_visits("ClassDef")
def _class(walker: Walker, node: Any) -> None:
    walker.each(node.decorator_list)
    if generic := _type_parameters(walker, node):
        walker.restricted = "the definition of a generic"
    walker.each([*node.bases, *(keyword.value for keyword in node.keywords)])
    outer, depth = _open(walker, Kind.CLASS, node.name), walker.class_depth
    walker.analysis.scopes[node] = scope = walker.scope
    walker.restricted, walker.class_depth = "", walker.depth + 1
    scope.class_name, scope.self_attributes = node.name.lstrip("_"), set()
    scope.is_open = bool(node.bases or node.keywords)  # a metaclass may bring a namespace of its own
    scope.names = dict.fromkeys(("__module__", "__qualname__"))
    walker.declare(scope, "__class__")
    walker.each(node.body)
    walker.class_depth = depth
    _leave(walker, generic or outer)
    walker.bind_text(node, node.name)


@_visits("ListComp", "SetComp", "DictComp", "GeneratorExp")
def _comprehension(walker: Walker, node: Any) -> None:
    if len(node.generators) > MAX_NESTING:
        raise walker.error("too many statically nested blocks", node)
    _iterable(walker, node.generators[0].iter)
    lazy = type(node) is ast.GeneratorExp
    outer = _open(walker, Kind.FUNCTION if lazy else Kind.COMPREHENSION, "<genexpr>" * lazy)
    walker.analysis.scopes[node] = scope = walker.scope
    scope.is_generator = scope.is_expression = lazy
    scope.title = _TITLES[type(node)]
    walker.loops += 1
    for index, generator in enumerate(node.generators):
        if index:
            _iterable(walker, generator.iter)
        if generator.is_async:
            scope.frame.is_async |= scope.frame.is_expression
        walker.visit(generator.target)
        for name in sorted(scope.assigned.intersection(scope.symbols)) if scope.assigned else ():
            problem = f"comprehension inner loop cannot rebind assignment expression target {name!r}"
            raise walker.error(problem, generator.target)
        walker.each(generator.ifs)
    walker.each([node.key, node.value] if type(node) is ast.DictComp else [node.elt])
    _leave(walker, outer)


def _iterable(walker: Walker, node: ast.expr) -> None:
    before, walker.in_iterable = walker.in_iterable, True
    walker.visit(node)
    walker.in_iterable = before


# Annotations and type parameters


def _viewed(scope: Scope) -> Scope | None:
    return scope if scope.kind is Kind.CLASS else scope.view


def _defer(walker: Walker, key: ast.AST | Scope, values: Iterable[ast.expr], what: str) -> None:
    """Visit expressions in the function that evaluates them on demand. Its closure has only cells."""
    scope, view = walker.analysis.deferred.get(key), _viewed(walker.scope)
    outer = _enter(walker, scope) if scope else _open(walker, Kind.FUNCTION, "__annotate__")
    walker.analysis.deferred[key] = scope = walker.scope
    scope.view, scope.bound_at_creation, walker.restricted = view, 0, what
    for value in values:
        if view:
            _share(walker, view, CLASS_NAMES, value)
        walker.visit(value)
    _leave(walker, outer)


def _share(walker: Walker, owner: Scope, name: str, at: ast.AST) -> None:
    """Give a class or a module a hidden variable, which the current scope uses."""
    if name not in owner.symbols:
        walker.declare(owner, name).in_cell = True
    walker.name(name, at, LOAD)


def _annotations(walker: Walker, key: ast.AST | Scope, values: list[ast.expr]) -> None:
    style = walker.options.annotations
    if style is Annotations.EVALUATED:
        walker.each(values)
    elif style is Annotations.DEFERRED:
        _defer(walker, key, values, "an annotation")
    else:
        for node in (node for value in values for node in ast.walk(value)):
            if what := _RESTRICTED.get(type(node)):
                raise walker.error(f"{what} expression cannot be used within an annotation", node)


_RESTRICTED = {ast.NamedExpr: "named", ast.Await: "await", ast.Yield: "yield", ast.YieldFrom: "yield"}


@_visits("AnnAssign")
def _annotated(walker: Walker, node: Any) -> None:
    scope, target = walker.scope, node.target
    if type(target) is ast.Name:
        target.id = scope.mangle(target.id)
        if node.simple and scope.kind is not Kind.MODULE and (found := scope.declared.get(target.id)):
            raise walker.error(f"annotated name {target.id!r} can't be {type(found).__name__.lower()}", node)
    if node.value is not None or type(target) is not ast.Name:
        walker.each([node.value, target])
    elif node.simple and (scope.kind is not Kind.MODULE or target.id == "__debug__"):
        walker.bind(scope, target.id, node)
    if scope.kind is Kind.FUNCTION:
        return
    if node.simple:
        conditional = scope.kind is Kind.MODULE or walker.depth != walker.class_depth
        scope.annotations.append(Annotation(target.id, node.annotation, conditional))
    if walker.options.annotations is not Annotations.DEFERRED:
        if scope.kind is Kind.CLASS:
            scope.names["__annotations__"] = None
        _annotations(walker, scope, [node.annotation])
    elif node.simple:
        _annotations(walker, scope, [node.annotation])
        if conditional:
            walker.analysis.conditional[node] = len(scope.annotations) - 1
            outer = _enter(walker, walker.analysis.deferred[scope])
            _share(walker, scope, CONDITIONAL, node)
            _leave(walker, outer)


def _type_parameters(walker: Walker, node: Any) -> Outer | None:
    """Open the scope of a definition's type parameters, if it has any."""
    if not getattr(node, "type_params", None):
        return None
    view, outer = _viewed(walker.scope), _open(walker, Kind.TYPE_PARAMETERS)
    walker.analysis.type_scopes[node] = scope = walker.scope
    scope.view, has_default = view, False
    if type(node) is ast.ClassDef:
        scope.class_name = node.name.lstrip("_")
    for parameter in node.type_params:
        if scope.mangle(parameter.name) in scope.symbols:
            raise walker.error(f"duplicate type parameter {parameter.name!r}", parameter)
        default, kind = getattr(parameter, "default_value", None), type(parameter).__name__
        if has_default and not default:
            problem = f"non-default type parameter {parameter.name!r} follows default type parameter"
            raise walker.error(problem, parameter)
        has_default = default is not None
        for value, what in ((getattr(parameter, "bound", None), "bound"), (default, "default")):
            if value:
                _defer(walker, value, [value], f"a {kind} {what}")
        walker.bind_text(parameter, parameter.name)
    return outer


@_visits("TypeAlias")
def _type_alias(walker: Walker, node: Any) -> None:
    generic = _type_parameters(walker, node)
    _defer(walker, node.value, [node.value], "a type alias")
    if generic:
        _leave(walker, generic)
    walker.visit(node.name)


# Imports


@_visits("Import", "ImportFrom")
def _import(walker: Walker, node: Any) -> None:
    if type(node) is ast.ImportFrom and is_future(node) and node not in walker.future:
        raise walker.error("from __future__ imports must occur at the beginning of the file", node)
    if getattr(node, "is_lazy", False):
        _lazy_import(walker, node)
        return
    for alias in node.names:
        if alias.name != "*":
            name = alias.asname or alias.name.partition(".")[0]
            walker.analysis.bindings[alias] = walker.name(name, node)
        elif walker.scope.kind is not Kind.MODULE:
            raise walker.error("import * only allowed at module level", node)


def _lazy_import(walker: Walker, node: Any) -> None:
    """Each name gets a function that does the ordinary import, and is called when the name is first read."""
    if walker.scope.kind is not Kind.MODULE or walker.in_try:
        inside = {Kind.FUNCTION: "functions", Kind.CLASS: "classes"}.get(
            walker.scope.kind, "try/except blocks"
        )
        raise walker.error(f"lazy import not allowed inside {inside}", node)
    if node.names[0].name == "*":
        raise walker.error("lazy from ... import * is not allowed", node)
    for alias in node.names:
        name = alias.asname or alias.name.partition(".")[0]
        eager = (
            ast.ImportFrom(node.module, [alias], node.level)
            if type(node) is ast.ImportFrom
            else ast.Import([alias])
        )
        body: list[ast.stmt] = [ast.Global([name]), eager]
        outer = _open(walker, Kind.FUNCTION, "<lazy import>")
        walker.analysis.deferred[alias] = walker.scope
        walker.each(ast.copy_location(statement, node) for statement in body)
        _leave(walker, outer)
        walker.analysis.lazy_imports[alias] = eager
        walker.analysis.lazy_names.add(name)
