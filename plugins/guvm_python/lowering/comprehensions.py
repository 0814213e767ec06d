"""Comprehensions, which run in the frame around them, and generator expressions."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any

from guvm.plugin import Address, Label

from .emitter import Emitter, lowers
from .generators import coroutine_body, yield_value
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


@lowers(ast.ListComp, ast.SetComp, ast.DictComp)
def comprehension(emitter: Emitter, node: Any, dst: Address, handler: Any = None) -> Address:
    """`handler` takes the exceptions of all but the first iterable."""
    iterator = open_iterator(emitter, node.generators[0].iter, node.generators[0].is_async)
    make = {ast.ListComp: "make_list", ast.SetComp: "python.library.set", ast.DictComp: "make_dict"}[
        type(node)
    ]
    emitter.call(dst, node, make)

    def add() -> Address:
        if type(node) is ast.DictComp:
            return emitter.do(node.key, "set_item", dst, emitter.value(node.key), emitter.value(node.value))
        return emitter.do(
            node.elt,
            "append" if type(node) is ast.ListComp else "python.set.add",
            dst,
            emitter.value(node.elt),
        )

    outer, emitter.scope = emitter.scope, node.scope
    emitter.begin(node.scope)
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
    if node.generators[0].is_async:
        raise emitter.refuse("async generators", node)
    iterator = open_iterator(emitter, node.generators[0].iter, False)
    code = emitter.builder.function(
        "<genexpr>", [""], emitter.offset(node), coroutine="generator", qualified_name=node.scope.qualified
    )
    inner = Emitter(emitter.unit, code, node.scope)
    inner.begin(node.scope)

    def body() -> None:
        _loops(
            inner,
            node,
            code.parameters[0],
            lambda: yield_value(inner, node.elt, inner.value(node.elt), inner.temporary()),
        )
        code.return_(inner.none)

    coroutine_body(inner, node, "generator", body)
    emitter.code.at = emitter.offset(node)
    emitter.code.create(function := emitter.temporary(), code)
    return emitter.call(dst, node, function, iterator)
