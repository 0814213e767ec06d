"""Comprehensions, which run in the frame around them, and generator expressions."""

from __future__ import annotations

import ast
import sys
from collections.abc import Callable
from typing import Any

from guvm.plugin import Address, Label

from .emitter import Emitter, lowers
from .generators import coroutine_body, may_await, yield_value
from .loops import advance, open_iterator


def _loops(emitter: Emitter, node: Any, iterator: Address, body: Callable[[], object]) -> None:
    code = emitter.code
    labels: list[tuple[Label, Label]] = []
    for generator in node.generators:
        if labels:
            iterator = open_iterator(emitter, generator.iter, generator.is_async)
        head, end = Label(), Label()
        labels.append((head, end))
        code.place(head)
        advance(emitter, generator, iterator, end, generator.is_async)
        for condition in generator.ifs:
            emitter.branch(condition, head, False)
    body()
    for head, end in reversed(labels):
        code.jump(head)
        code.place(end)


def _each(emitter: Emitter, node: Any, use: Callable[[Address], object]) -> None:
    """Use the value of an element, or each item of a starred one."""
    if type(node) is not ast.Starred:
        use(emitter.value(node))
        return
    if sys.version_info < (3, 15):
        raise emitter.error("iterable unpacking cannot be used in comprehension", node)
    iterator, item, head, end = (
        open_iterator(emitter, node.value, False),
        emitter.temporary(),
        Label(),
        Label(),
    )
    emitter.code.place(head)
    emitter.code.next(item, iterator, end)
    use(item)
    emitter.code.jump(head)
    emitter.code.place(end)


@lowers(ast.ListComp, ast.SetComp, ast.DictComp)
def comprehension(emitter: Emitter, node: Any, dst: Address, handler: Any = None) -> Address:
    """`handler` takes the exceptions of all but the first iterable."""
    if any(generator.is_async for generator in node.generators) and not may_await(emitter):
        raise emitter.error("asynchronous comprehension outside of an asynchronous function", node)
    iterator = open_iterator(emitter, node.generators[0].iter, node.generators[0].is_async)
    make = {ast.ListComp: "make_list", ast.SetComp: "python.library.set", ast.DictComp: "make_dict"}[
        type(node)
    ]
    emitter.call(dst, node, make)

    def add() -> None:
        if type(node) is ast.DictComp and node.value is None:
            emitter.do(node.key, "merge_mapping", dst, emitter.value(node.key))
        elif type(node) is ast.DictComp:
            emitter.do(node.key, "set_item", dst, emitter.value(node.key), emitter.value(node.value))
        else:
            adder = "append" if type(node) is ast.ListComp else "python.set.add"
            _each(emitter, node.elt, lambda item: emitter.do(node.elt, adder, dst, item))

    outer, emitter.scope = emitter.scope, emitter.analysis.scopes[node]
    emitter.begin(emitter.scope)
    around = emitter.code.handler
    if handler:
        emitter.code.handler = handler
    _loops(emitter, node, iterator, add)
    if handler:
        emitter.code.handler = around
    emitter.scope = outer
    return dst


@lowers(ast.GeneratorExp)
def _generator_expression(emitter: Emitter, node: Any, dst: Address) -> Address:
    scope = emitter.analysis.scopes[node]
    kind = "async_generator" if scope.is_async else "generator"
    iterator = open_iterator(emitter, node.generators[0].iter, node.generators[0].is_async)
    code = emitter.builder.function(
        "<genexpr>", [""], emitter.offset(node), coroutine=kind, qualified_name=scope.qualified
    )
    inner = emitter.inner(code, scope)
    inner.begin(scope)

    def give() -> None:
        _each(inner, node.elt, lambda item: yield_value(inner, node.elt, item, inner.temporary()))

    def body() -> None:
        _loops(inner, node, code.parameters[0], give)
        code.return_(inner.none)

    coroutine_body(inner, node, kind, body)
    emitter.code.at = emitter.offset(node)
    emitter.code.create(function := emitter.temporary(), code)
    return emitter.call(dst, node, function, iterator)
