"""Functions, lambdas and classes."""

from __future__ import annotations

import ast
import sys
from collections.abc import Sequence
from typing import Any

from guvm.plugin import Address, Code, Signature

from ..objects.model import NAMED_TYPES
from .annotations import annotate_function, begin_annotations, end_annotations, type_parameters
from .calls import build_keywords, check_keywords
from .emitter import Emitter, lowers
from .expressions import build_tuple
from .generators import coroutine_body
from .symbols import Kind, Scope


def _signature(arguments: ast.arguments) -> Signature:
    positional = tuple(parameter.arg for parameter in (*arguments.posonlyargs, *arguments.args))
    keyword_only = tuple(parameter.arg for parameter in arguments.kwonlyargs)
    with_default = (
        name for name, default in zip(keyword_only, arguments.kw_defaults, strict=True) if default
    )
    return Signature(
        positional,
        positional_only=len(arguments.posonlyargs),
        rest=arguments.vararg.arg if arguments.vararg else "",
        keyword_only=keyword_only,
        rest_keywords=arguments.kwarg.arg if arguments.kwarg else "",
        optional=(*positional[len(positional) - len(arguments.defaults) :], *with_default),
    )


def _defaults(emitter: Emitter, node: Any) -> list[Address]:
    return [emitter.value(default) for default in (*node.args.defaults, *node.args.kw_defaults) if default]


def _kind(emitter: Emitter, scope: Scope, name: str) -> str:
    """Of the coroutine that a call gives, or ""."""
    if scope.is_async:
        return "async_generator" if scope.is_generator else "coroutine"
    # A generator in a script built-in is an iterator of the type that its name says.
    named = emitter.builder.library and (name in NAMED_TYPES or not emitter.builder.module)
    return "" if not scope.is_generator else name if named else "generator"


def _start(emitter: Emitter, node: Any) -> int:
    """A definition starts at its first decorator."""
    return emitter.offset((getattr(node, "decorator_list", None) or [node])[0])


def _create(emitter: Emitter, node: Any, name: str, dst: Address, defaults: Sequence[Address]) -> Address:
    scope, signature = emitter.analysis.scopes[node], _signature(node.args)
    kind = _kind(emitter, scope, name)
    at = _start(emitter, node)
    code = emitter.builder.function(name, signature, at, coroutine=kind, qualified_name=scope.qualified)
    inner = emitter.inner(code, scope)
    inner.begin()

    def body() -> None:
        if type(node) is ast.Lambda:
            inner.start_statement(node.body)
            code.return_(inner.value(node.body))
        else:
            inner.block(node.body)
            code.return_(inner.none)

    coroutine_body(inner, node, kind, body) if kind else body()
    emitter.code.at = emitter.offset(node)
    emitter.code.create(dst, code, defaults)
    plain = not (kind or scope.returns_value or len(signature.positional) < len(code.parameters))
    if name == "__init__" and plain and code.parameters:
        constructor = _constructor(emitter, node, signature, dst)
        if emitter.scope.kind is Kind.CLASS:
            emitter.code.create(emitter.scope.constructor, constructor, defaults)
        else:  # A class gets it later, as from `dataclass`.
            emitter.code.create(made := emitter.code.local(), constructor, defaults)
            emitter.do(node, "attach_constructor", dst, made)
    return dst


def _constructor(emitter: Emitter, node: Any, signature: Signature, init: Any) -> Code:
    """A function with the parameters of `__init__` that makes an instance of the class that it is given."""
    code: Code = emitter.builder.function(
        "__init__",
        signature,
        emitter.offset(node),
        qualified_name=emitter.analysis.scopes[node].qualified,
        hidden=True,
    )
    instance = code.local()
    code.call(instance, "new_instance", code.parameters[0])
    code.call(code.temporary(0), code.capture(emitter.code, init), instance, *code.parameters[1:])
    code.return_(instance)
    return code


@lowers(ast.Lambda)
def _lambda(emitter: Emitter, node: Any, dst: Address) -> Address:
    return _create(emitter, node, "<lambda>", dst, _defaults(emitter, node))


def _decorate_and_store(emitter: Emitter, node: Any, decorators: Sequence[Address], value: Address) -> None:
    for expression, decorator in zip(reversed(node.decorator_list), reversed(decorators), strict=True):
        emitter.call(value, expression, decorator, value)
    emitter.store(emitter.binding(node), value)


@lowers(ast.FunctionDef, ast.AsyncFunctionDef)
def _function(emitter: Emitter, node: Any) -> None:
    if emitter.scope.kind is Kind.CLASS and node.name == "__del__" and not emitter.builder.module:
        raise emitter.refuse("finalizers such as __del__", node)
    decorators = [emitter.value(decorator) for decorator in node.decorator_list]
    function, defaults = emitter.temporary(), _defaults(emitter, node)
    with type_parameters(emitter, node) as parameters:
        _create(emitter, node, node.name, function, defaults)
        annotate_function(emitter, node, function)
    if parameters:
        emitter.do(node, "describe_function", function, emitter.constant("__type_params__"), parameters)
    if (text := emitter.unit.options.docstring(node.body)) is not None:
        emitter.do(node, "document", function, emitter.constant(text))
    _decorate_and_store(emitter, node, decorators, function)


@lowers(ast.ClassDef)
def _class(emitter: Emitter, node: Any) -> None:
    scope, constant = emitter.analysis.scopes[node], emitter.constant
    check_keywords(emitter, node)
    decorators = [emitter.value(decorator) for decorator in node.decorator_list]
    with type_parameters(emitter, node) as parameters:
        bases = build_tuple(emitter, node, node.bases, emitter.temporary())
        if parameters:
            emitter.call(bases, node, "with_generic_base", bases, parameters)
        keywords = build_keywords(emitter, node, emitter.builder.builtin("build_class"))
        plan = emitter.call(keywords, node, "prepare_class", name := constant(node.name), bases, keywords)
        scope.namespace = namespace = emitter.call(emitter.temporary(), node, "item", plan, constant(2))
        scope.constructor = constructor = emitter.temporary()
        emitter.code.assign(constructor, emitter.none)
        _class_body(emitter, node, scope, parameters)
    cell = scope.symbols["__class__"].slot or emitter.none
    cls = emitter.call(namespace, node, "build_class", name, bases, plan, cell)
    emitter.do(node, "offer_constructor", cls, constructor)
    _decorate_and_store(emitter, node, decorators, cls)


def _class_body(emitter: Emitter, node: Any, scope: Scope, parameters: Address | None) -> None:
    """Fill the scope's `namespace`, which may be any mapping."""

    def define(name: str, value: Address) -> None:
        emitter.do(node, "set_item", scope.namespace, emitter.constant(name), value)

    outer, blocks = emitter.scope, emitter.blocks
    emitter.scope, emitter.blocks = scope, []
    emitter.begin(scope)
    define("__module__", emitter.module_name(node))
    define("__qualname__", emitter.constant(scope.qualified))
    if sys.version_info >= (3, 13):
        define("__firstlineno__", emitter.constant((node.decorator_list or [node])[0].lineno))
    if parameters:
        define("__type_params__", parameters)
    begin_annotations(emitter, node)
    if (text := emitter.unit.options.docstring(node.body)) is not None:
        define("__doc__", emitter.constant(text))
    emitter.block(node.body)
    if sys.version_info >= (3, 13):
        define("__static_attributes__", emitter.constant(tuple(sorted(scope.self_attributes or ()))))
    end_annotations(emitter, node)
    emitter.scope, emitter.blocks = outer, blocks
