"""Simple statements, `if` and loops."""

from __future__ import annotations

import ast
from typing import Any

from guvm.plugin import Address, Label

from .emitter import Block, Emitter, lowers
from .expressions import BINARY
from .generators import require_async
from .loops import advance, open_iterator
from .symbols import Kind
from .targets import assign, delete

#: The expressions that store their value once, as their last instruction, and read nothing after it.
_STORED_LAST = (ast.BinOp, ast.Call, ast.Subscript, ast.Attribute, ast.UnaryOp, ast.Constant, ast.Name)


@lowers(ast.Pass, ast.Global, ast.Nonlocal)
def _nothing(emitter: Emitter, node: Any) -> None:
    for name in emitter.analysis.nonlocals.get(node, ()):
        emitter.slot_of(emitter.symbols[name])
    if emitter.builder.tracing:  # a step needs an instruction to be shown at
        emitter.code.assign(emitter.temporary(), emitter.none)


@lowers(ast.Expr)
def _expression(emitter: Emitter, node: Any) -> None:
    value = emitter.value(node.value)
    if emitter.unit.options.mode == "single" and emitter.scope.kind is Kind.MODULE:
        emitter.do(node, "display", value)


def _is_plain_display(node: Any) -> bool:
    return type(node) in (ast.Tuple, ast.List) and ast.Starred not in map(type, node.elts)


def _makes_view(node: Any) -> bool:
    callee = node.func if type(node) is ast.Call else None
    return getattr(callee, "id", "") == "memoryview" or getattr(callee, "attr", "") == "getbuffer"


def _assign_view(emitter: Emitter, target: Any, value: Any) -> None:
    """Only a view that is given a name keeps its buffer from being resized, so no temporary may hold it."""
    named = type(target) is ast.Name and emitter.scope.kind is not Kind.CLASS and emitter.plain_slot(target)
    emitter.into(value, view := named or emitter.temporary())
    emitter.do(value, "pin", view)
    if not named:
        assign(emitter, target, view)
        emitter.code.assign(view, emitter.none)


@lowers(ast.Assign)
def _assign(emitter: Emitter, node: Any) -> None:
    target, value = node.targets[0], node.value
    if len(node.targets) == 1 and _makes_view(value):
        _assign_view(emitter, target, value)
    elif len(node.targets) == 1 and type(target) is ast.Name:
        _assign_name(emitter, target, value)
    elif (
        len(node.targets) == 1
        and all(map(_is_plain_display, (target, value)))
        and len(target.elts) == len(value.elts)
    ):
        for part, held in zip(target.elts, [emitter.held(part) for part in value.elts], strict=True):
            assign(emitter, part, held)
    else:
        held = emitter.value(value) if len(node.targets) == 1 else emitter.held(value)
        for target in node.targets:
            assign(emitter, target, held)


def _assign_name(emitter: Emitter, target: Any, value: Any) -> None:
    if (
        type(value) in _STORED_LAST
        and emitter.scope.namespace is None
        and (slot := emitter.plain_slot(target))
    ):
        emitter.into(value, slot)
    else:
        emitter.store(target, emitter.value(value))


@lowers(ast.AugAssign)
def _augmented(emitter: Emitter, node: Any) -> None:
    target, result = node.target, emitter.temporary()
    operator = "ipow" if type(node.op) is ast.Pow else "i" + BINARY[type(node.op)]
    if type(target) is ast.Name:
        slot = emitter.plain_slot(target)
        emitter.call(
            slot or result, node, operator, emitter.value(emitter.binding(node)), emitter.value(node.value)
        )
        if not slot:
            emitter.store(target, result)
        return
    owner = emitter.value(target.value)
    is_attribute = type(target) is ast.Attribute
    key = emitter.constant(target.attr) if is_attribute else emitter.value(target.slice)
    emitter.call(result, target, "get_attribute" if is_attribute else "get_item", owner, key)
    emitter.call(result, node, operator, result, emitter.value(node.value))
    emitter.do(target, "set_attribute" if is_attribute else "set_item", owner, key, result)


@lowers(ast.Delete)
def _delete(emitter: Emitter, node: Any) -> None:
    for target in node.targets:
        delete(emitter, target)


@lowers(ast.Assert)
def _assert(emitter: Emitter, node: Any) -> None:
    holds = Label()
    if emitter.unit.options.optimize:
        emitter.code.jump(holds)
    emitter.branch(node.test, holds, True)
    message = [emitter.value(node.msg)] if node.msg else []
    emitter.fail(
        node, "raise_", emitter.call(emitter.temporary(), node, "python.library.AssertionError", *message)
    )
    emitter.code.place(holds)


# Control flow


@lowers(ast.If)
def _if(emitter: Emitter, node: Any) -> None:
    code, end = emitter.code, Label()
    while True:
        emitter.branch(node.test, otherwise := Label(), False)
        emitter.block(node.body)
        if node.orelse and type(node.body[-1]) not in (ast.Return, ast.Raise, ast.Break, ast.Continue):
            code.jump(end)
        code.place(otherwise)
        if len(node.orelse) != 1 or type(node.orelse[0]) is not ast.If:
            break
        emitter.start_statement(node := node.orelse[0])
    emitter.block(node.orelse)
    code.place(end)


@lowers(ast.While, ast.For, ast.AsyncFor)
def _loop(emitter: Emitter, node: Any) -> None:
    code, head, exhausted, end = emitter.code, Label(), Label(), Label()
    if type(node) is ast.While:
        code.place(head)
        emitter.branch(node.test, exhausted, False)
    else:
        if type(node) is ast.AsyncFor:
            require_async(emitter, node, "async for")
        iterator = open_iterator(emitter, node.iter, type(node) is ast.AsyncFor)
        code.place(head)
        advance(emitter, node, iterator, exhausted, type(node) is ast.AsyncFor)
    emitter.blocks.append(block := Block(code.handler))
    block.loop = (head, end)
    emitter.block(node.body)
    emitter.blocks.pop()
    code.at = emitter.offset(node)
    code.jump(head)
    code.place(exhausted)
    emitter.block(node.orelse)
    code.place(end)


@lowers(ast.Break, ast.Continue)
def _break_or_continue(emitter: Emitter, node: Any) -> None:
    breaks = type(node) is ast.Break
    for depth in range(len(emitter.blocks) - 1, -1, -1):
        if labels := emitter.blocks[depth].loop:
            emitter.leave_to(depth, lambda: emitter.code.jump(labels[breaks]))
            return
    raise emitter.error("'break' outside loop" if breaks else "'continue' not properly in loop", node)


@lowers(ast.Return)
def _return(emitter: Emitter, node: Any) -> None:
    value: Address = emitter.value(node.value) if node.value else emitter.none
    if not all(block.loop for block in emitter.blocks):
        # What runs on the way out may change any variable, and may begin a return of its own.
        emitter.code.assign(result := emitter.code.local(), value)
        value = result
    emitter.code.at = emitter.offset(node)
    emitter.leave_to(0, lambda: emitter.code.return_(value))
