"""`yield`, `yield from` and `await`, and the frame around a generator's body."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any

from guvm.plugin import Address, Label

from .emitter import Emitter, lowers
from .symbols import Kind


def _suspend(emitter: Emitter, node: Any, value: Address, dst: Address) -> None:
    """Other code runs meanwhile, and it is not inside this function's `except` blocks."""
    code, handling = emitter.code, [block.handling for block in emitter.blocks if block.handling]
    code.at = emitter.offset(node)
    if not handling:
        code.yield_(dst, value)
        return

    def enter_again() -> None:
        for exception, outer in handling:
            emitter.call(outer, node, "enter_handler", exception)

    emitter.unit.positions.cross(3 * len(handling), code.at)
    for _, outer in reversed(handling):
        emitter.do(node, "leave_handler", outer)
    thrown, resumed, around, failure = Label(), Label(), code.handler, emitter.temporary()
    code.handler = (thrown, failure)
    code.yield_(dst, value)
    code.handler = around
    code.jump(resumed)
    code.place(thrown)
    enter_again()
    emitter.fail(node, "raise_thrown", failure, *(exception for exception, _ in handling))
    code.place(resumed)
    enter_again()


def yield_value(emitter: Emitter, node: Any, value: Address, dst: Address) -> Address:
    if emitter.scope.frame.is_async:  # its consumer must tell this from what an `await` passes on
        value = emitter.call(emitter.temporary(), node, "async_item", value)
    _suspend(emitter, node, value, dst)
    return dst


@lowers(ast.Yield)
def _yield(emitter: Emitter, node: Any, dst: Address) -> Address:
    return yield_value(emitter, node, emitter.value(node.value) if node.value else emitter.none, dst)


@lowers(ast.YieldFrom)
def _yield_from(emitter: Emitter, node: Any, dst: Address) -> Address:
    return _delegate(emitter, node, "delegate", dst, emitter.value(node.value))


def _delegate(emitter: Emitter, node: Any, opener: str, dst: Address, *operands: Address) -> Address:
    """Step through what the built-in `opener` makes of the operands, and yield each of its items."""
    code, head, thrown, done = emitter.code, Label(), Label(), Label()
    iterator, item = emitter.temporary(), emitter.temporary()
    emitter.call(iterator, node, opener, *operands)
    code.place(head)
    code.next(item, iterator, done)
    outer, code.handler = code.handler, (thrown, item)
    _suspend(emitter, node, item, item)
    code.handler = outer
    emitter.do(node, "pass_sent", iterator, item)
    code.jump(head)
    code.place(thrown)
    emitter.do(node, "pass_thrown", iterator, item)
    code.jump(head)
    code.place(done)
    return emitter.call(dst, node, "take_result", iterator)


def may_await(emitter: Emitter) -> bool:
    """A script and a module may at their top level, but not text that a script compiles."""
    scope: Any = emitter.scope
    while scope.kind is Kind.COMPREHENSION:
        scope = scope.parent
    return bool(scope.is_async or (scope.kind is Kind.MODULE and not emitter.unit.options.mode))


def require_async(emitter: Emitter, node: Any, what: str) -> None:
    if not may_await(emitter):
        in_function = emitter.scope.frame.kind is Kind.FUNCTION and emitter.scope.kind is not Kind.CLASS
        raise emitter.error(f"{what!r} outside {'async ' * (in_function or what != 'await')}function", node)


def await_value(emitter: Emitter, node: Any, value: Address, dst: Address, origin: str = "") -> Address:
    """`origin` is the special method that gave the value, for the message if that cannot be awaited."""
    if origin:
        value = emitter.call(dst, node, "require_awaitable", value, emitter.constant(origin))
    if emitter.scope.frame.is_async:
        return _delegate(emitter, node, "awaited", dst, value)
    return emitter.call(dst, node, "run_awaitable", value)


@lowers(ast.Await)
def _await(emitter: Emitter, node: Any, dst: Address) -> Address:
    require_async(emitter, node, "await")
    return await_value(emitter, node, emitter.value(node.value), dst)


def coroutine_body(emitter: Emitter, node: Any, kind: str, write: Callable[[], None]) -> None:
    """`write` must end with a return. A `StopIteration` ends one of this plugin's own iterators."""
    code, escaped, exception = emitter.code, Label(), emitter.code.local()
    code.handler = (escaped, exception)
    write()
    code.handler = None
    code.place(escaped)
    ordinary = kind in ("coroutine", "async_generator") or (kind == "generator" and emitter.builder.module)
    if emitter.builder.library and not ordinary:
        code.return_(emitter.do(node, "stop_iterator", exception))
    else:
        emitter.fail(node, "leave_generator", exception, emitter.constant(kind))
