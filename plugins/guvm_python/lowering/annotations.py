"""Annotations and type parameters, and the functions that evaluate either on demand."""

from __future__ import annotations

import ast
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from guvm.plugin import Address, Label, Signature

from ..objects.code_objects import GLOBALS
from .emitter import Emitter, lowers
from .options import Annotations
from .scopes import CLASS_NAMES, CONDITIONAL, annotations_of
from .symbols import Annotation, Kind, Scope
from .targets import assign

_PAIRS = 16  # that one instruction puts in a dict
#: The greatest `format` that a deferred function answers itself. `annotationlib` works out the others.
_VALUE_WITH_FAKE_GLOBALS = 2
_FORMAT = Signature(("format",), positional_only=1)
_OPTIONAL_FORMAT = Signature(("format",), positional_only=1, optional=("format",))


def _value(emitter: Emitter, node: ast.expr) -> Address:
    if emitter.unit.options.annotations is Annotations.TEXT or _names_ruled_out(emitter, node):
        return emitter.constant(_text(emitter, node))
    return _unstarred(emitter, node)


def _names_ruled_out(emitter: Emitter, node: Any) -> bool:
    """A host that keeps `int` from scripts does not mean to stop one that only annotates with it."""
    builder = emitter.builder
    if builder.module or builder.library:
        return False
    names: Any = filter(emitter.is_built_in, (node,) if type(node) is ast.Name else ast.walk(node))
    return any(
        not builder.offers(name.id) and builder.has_builtin(f"python.library.{name.id}") for name in names
    )


def _unstarred(emitter: Emitter, node: ast.expr) -> Address:
    if type(node) is not ast.Starred:
        return emitter.value(node)
    dst = emitter.temporary()
    emitter.call(dst, node, "unpack", emitter.value(node.value), emitter.constant(1))
    return emitter.call(dst, node, "item", dst, emitter.constant(0))


def _text(emitter: Emitter, node: ast.expr) -> str:
    if type(node) is ast.Name:
        return node.id
    try:
        return ast.unparse(node)
    except (ValueError, RecursionError):  # it has a very long integer, or a very long chain
        return emitter.unit.positions.text_of(node)


def _table(
    emitter: Emitter, node: Any, annotations: Sequence[Annotation], ran: Address | None = None
) -> Address:
    """A new dict. `ran` has the indexes of the conditional annotations that count."""
    table: Address = emitter.temporary()
    constant = emitter.constant
    top, first = emitter.top, 0 if ran else _PAIRS
    parts = (
        part for each in annotations[:first] for part in (constant(each.name), _value(emitter, each.value))
    )
    emitter.call(table, node, "make_dict", *parts)
    for index, (name, value, conditional) in enumerate(annotations[first:], first):
        emitter.top, skipped = top, Label()
        if conditional and ran:
            emitter.code.jump_unless(emitter.do(value, "contains", constant(index), ran), skipped)
        emitter.do(value, "set_item", table, constant(name), _value(emitter, value))
        emitter.code.place(skipped)
    emitter.top = top
    return table


def _deferred(
    emitter: Emitter,
    node: Any,
    scope: Scope,
    name: str,
    signature: Signature,
    write: Callable[[Emitter], Address],
) -> Address:
    """Such a function finds its globals in a value, since `annotationlib` runs it with others."""
    at, qualified = emitter.offset(node), emitter.scope.child_name(name)
    code = emitter.builder.function(name.rpartition(".")[2], signature, at, qualified_name=qualified)
    inner, values = emitter.inner(code, scope), [emitter.constant(1)] * len(signature.optional)
    if inner.globals is None:
        code.receive([slot := code.local(GLOBALS)])
        inner.globals = (code, slot)
        values.insert(0, emitter.constant(emitter.builder.module))
    inner.begin(scope)
    refused = inner.do(node, "gt", code.parameters[0], inner.constant(_VALUE_WITH_FAKE_GLOBALS))
    inner.jump_on(node, refused, answered := Label(), False)
    inner.fail(node, "raise_", emitter.builder.builtin("python.library.NotImplementedError"))
    code.place(answered)
    code.return_(write(inner))
    emitter.code.at = at
    function: Address = emitter.temporary()
    emitter.code.create(function, code, values)
    return function


def _evaluator(emitter: Emitter, node: ast.expr | None, name: str) -> Address:
    if node is None:
        return emitter.none
    scope = emitter.analysis.deferred[node]
    return _deferred(emitter, node, scope, name, _OPTIONAL_FORMAT, lambda inner: _unstarred(inner, node))


def annotate_function(emitter: Emitter, node: Any, function: Address) -> None:
    mangle = emitter.scope.mangle
    annotations = [each._replace(name=mangle(each.name)) for each in annotations_of(node)]
    if not annotations:
        return
    if scope := emitter.analysis.deferred.get(node):
        key, name = "__annotate__", f"{node.name}.__annotate__"
        value = _deferred(emitter, node, scope, name, _FORMAT, lambda inner: _table(inner, node, annotations))
    else:
        key, value = "__annotations__", _table(emitter, node, annotations)
    emitter.do(node, "describe_function", function, emitter.constant(key), value)


# Classes and modules


def begin_annotations(emitter: Emitter, node: Any) -> None:
    """At the start of a body."""
    scope, top = emitter.scope, emitter.top
    if CLASS_NAMES in scope.symbols:
        emitter.do(node, "guvm.store", scope.symbols[CLASS_NAMES].slot, scope.namespace)
    if CONDITIONAL in scope.symbols:
        ran = emitter.call(emitter.temporary(), node, "python.library.set")
        emitter.do(node, "guvm.store", scope.symbols[CONDITIONAL].slot, ran)
    if scope.annotations and scope not in emitter.analysis.deferred:
        emitter.do(node, "annotations_in", emitter.locals_mapping(node))
    emitter.top = top


def end_annotations(emitter: Emitter, node: Any) -> None:
    """Give a body the function for its deferred annotations."""
    scope, top = emitter.scope, emitter.top
    if scope not in emitter.analysis.deferred:
        return

    def write(inner: Emitter) -> Address:
        symbol = scope.symbols.get(CONDITIONAL)
        ran = inner.load_symbol(symbol, True, node, inner.temporary()) if symbol else None
        return _table(inner, node, scope.annotations, ran)

    function = _deferred(emitter, node, emitter.analysis.deferred[scope], "__annotate__", _FORMAT, write)
    name = emitter.constant("__annotate_func__" if scope.kind is Kind.CLASS else "__annotate__")
    emitter.do(node, "set_item", emitter.locals_mapping(node), name, function)
    emitter.top = top


@lowers(ast.AnnAssign)
def _annotated(emitter: Emitter, node: Any) -> None:
    scope, target, style = emitter.scope, node.target, emitter.unit.options.annotations
    if node.value:
        assign(emitter, target, emitter.value(node.value))
    elif type(target) is not ast.Name:
        emitter.value(target.value)
        if type(target) is ast.Subscript:
            emitter.value(target.slice)
    if scope.kind is Kind.FUNCTION:
        return
    if not node.simple:
        if style is Annotations.EVALUATED:
            _value(emitter, node.annotation)
    elif style is not Annotations.DEFERRED:
        value = _value(emitter, node.annotation)
        table = emitter.call(emitter.temporary(), node, "annotations_in", emitter.locals_mapping(node))
        emitter.do(node, "set_item", table, emitter.constant(target.id), value)
    elif (index := emitter.analysis.conditional.get(node)) is not None:
        ran = emitter.load_symbol(scope.symbols[CONDITIONAL], True, node, emitter.temporary())
        emitter.do(node, "python.set.add", ran, emitter.constant(index))


# Type parameters


@contextmanager
def type_parameters(emitter: Emitter, node: Any) -> Iterator[Address | None]:
    """In here a definition's type parameters are variables. Gives the tuple of them, if it has any."""
    scope, outer = emitter.analysis.type_scopes.get(node), emitter.scope
    if scope is None:
        yield None
        return
    emitter.scope = scope
    emitter.begin(scope)
    made = emitter.call(emitter.temporary(), node, "make_list")
    top = emitter.top
    for parameter in node.type_params:
        bound, default = (getattr(parameter, field, None) for field in ("bound", "default_value"))
        kind = "constrained" if type(bound) is ast.Tuple else type(parameter).__name__
        parts: list[Address] = [*map(emitter.constant, (kind, parameter.name))]
        parts += (_evaluator(emitter, each, parameter.name) for each in (bound, default))
        value = emitter.call(emitter.temporary(), parameter, "make_type_parameter", *parts)
        emitter.store(emitter.binding(parameter), value)
        emitter.do(parameter, "append", made, value)
        emitter.top = top
    yield emitter.call(made, node, "python.library.tuple", made)
    emitter.scope = outer


if sys.version_info >= (3, 12):

    @lowers(ast.TypeAlias)
    def _type_alias(emitter: Emitter, node: Any) -> None:
        with type_parameters(emitter, node) as parameters:
            parts = [parameters or emitter.constant(()), _evaluator(emitter, node.value, node.name.id)]
        name, module = emitter.constant(node.name.id), emitter.module_name(node)
        emitter.store(node.name, emitter.do(node, "make_type_alias", name, module, *parts))
