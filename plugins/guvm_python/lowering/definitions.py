"""Functions, lambdas and classes."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from typing import Any

from guvm.plugin import Address, Code, Signature

from .calls import build_keywords
from .emitter import Emitter, docstring, lowers
from .expressions import build_tuple
from .generators import coroutine_body
from .symbols import Kind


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


def _create(emitter: Emitter, node: Any, name: str, dst: Address) -> Address:
    scope, signature = node.scope, _signature(node.args)
    defaults = [
        emitter.value(default) for default in (*node.args.defaults, *node.args.kw_defaults) if default
    ]
    # A generator in this plugin's own scripts is an iterator of the type that its name says.
    generator = name if emitter.builder.library else "generator"
    kind = "coroutine" if scope.is_async else generator if scope.is_generator else ""
    at = emitter.offset(node)
    code = emitter.builder.function(name, signature, at, coroutine=kind, qualified_name=scope.qualified)
    inner = Emitter(emitter.unit, code, scope)
    inner.begin()

    def body() -> None:
        if type(node) is ast.Lambda:
            inner.start_statement(node.body)
            code.return_(inner.value(node.body))
        else:
            inner.block(node.body)
            code.return_(inner.none)

    coroutine_body(inner, node, kind, body) if kind else body()
    emitter.code.at = at
    emitter.code.create(dst, code, defaults)
    plain = not (kind or scope.returns_value or len(signature.positional) < len(code.parameters))
    if name == "__init__" and emitter.scope.kind is Kind.CLASS and plain and code.parameters:
        _add_constructor(emitter, node, signature, dst, defaults)
    return dst


def _add_constructor(
    emitter: Emitter, node: Any, signature: Signature, init: Any, defaults: Sequence[Address]
) -> None:
    """A function with the parameters of `__init__` that makes an instance of the class that it is given."""
    code: Code = emitter.builder.function(
        "__init__", signature, emitter.offset(node), qualified_name=node.scope.qualified, hidden=True
    )
    instance = code.local()
    code.call(instance, "new_instance", code.parameters[0])
    code.call(code.temporary(0), code.capture(emitter.code, init), instance, *code.parameters[1:])
    code.return_(instance)
    emitter.code.create(emitter.scope.constructor, code, defaults)


@lowers(ast.Lambda)
def _lambda(emitter: Emitter, node: Any, dst: Address) -> Address:
    return _create(emitter, node, "<lambda>", dst)


def _check_plain(emitter: Emitter, node: Any) -> None:
    if getattr(node, "type_params", None):
        raise emitter.refuse("type parameters", node)


def _decorate_and_store(emitter: Emitter, node: Any, decorators: Sequence[Address], value: Address) -> None:
    for expression, decorator in zip(reversed(node.decorator_list), reversed(decorators), strict=True):
        emitter.call(value, expression, decorator, value)
    emitter.store(node.binding, value)


@lowers(ast.FunctionDef, ast.AsyncFunctionDef)
def _function(emitter: Emitter, node: Any) -> None:
    _check_plain(emitter, node)
    if emitter.scope.kind is Kind.CLASS and node.name == "__del__" and not emitter.builder.module:
        raise emitter.refuse("finalizers such as __del__", node)
    decorators = [emitter.value(decorator) for decorator in node.decorator_list]
    function = _create(emitter, node, node.name, emitter.temporary())
    if (text := docstring(node.body)) is not None:
        emitter.do(node, "document", function, emitter.constant(text))
    _decorate_and_store(emitter, node, decorators, function)


@lowers(ast.ClassDef)
def _class(emitter: Emitter, node: Any) -> None:
    _check_plain(emitter, node)
    scope, constant = node.scope, emitter.constant
    decorators = [emitter.value(decorator) for decorator in node.decorator_list]
    bases = build_tuple(emitter, node, node.bases, emitter.temporary())
    keywords = build_keywords(emitter, node, emitter.builder.builtin("build_class"))
    name = constant(node.name)
    plan = emitter.call(keywords, node, "prepare_class", name, bases, keywords)
    scope.namespace = namespace = emitter.call(emitter.temporary(), node, "item", plan, constant(2))
    emitter.code.assign(constructor := emitter.temporary(), emitter.none)
    scope.constructor = constructor
    emitter.do(node, "set_item", namespace, constant("__module__"), constant(emitter.unit.module))
    emitter.do(node, "set_item", namespace, constant("__qualname__"), constant(scope.qualified))
    if (text := docstring(node.body)) is not None:
        emitter.do(node, "set_item", namespace, constant("__doc__"), constant(text))
    outer, blocks = emitter.scope, emitter.blocks
    emitter.scope, emitter.blocks = scope, []
    emitter.begin(scope)
    emitter.block(node.body)
    emitter.scope, emitter.blocks = outer, blocks
    cell = scope.symbols["__class__"].slot or emitter.none
    cls = emitter.call(namespace, node, "build_class", name, bases, plan, cell)
    emitter.do(node, "offer_constructor", cls, constructor)
    _decorate_and_store(emitter, node, decorators, cls)
