"""`yield`, `yield from` and `await`, and the frame around a generator's body."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from guvm.plugin import Address, Label

from .emitter import Emitter, lowers
from .symbols import Kind


@contextmanager
def _leaving_frame(emitter: Emitter, node: Any) -> Iterator[None]:
    """Other code runs meanwhile, and it is not inside this function's `except` blocks."""
    handling = [block.handling for block in emitter.blocks if block.handling]
    emitter.unit.positions.cross(len(handling), emitter.offset(node))
    for _, outer in reversed(handling):
        emitter.do(node, "leave_handler", outer)
    yield
    for exception, outer in handling:
        emitter.call(outer, node, "enter_handler", exception)


def yield_value(emitter: Emitter, node: Any, value: Address, dst: Address) -> Address:
    with _leaving_frame(emitter, node):
        emitter.code.at = emitter.offset(node)
        emitter.code.yield_(dst, value)
    return dst


@lowers(ast.Yield)
def _yield(emitter: Emitter, node: Any, dst: Address) -> Address:
    return yield_value(emitter, node, emitter.value(node.value) if node.value else emitter.none, dst)


@lowers(ast.YieldFrom)
def _yield_from(emitter: Emitter, node: Any, dst: Address) -> Address:
    return _delegate(emitter, node, "delegate", emitter.value(node.value), dst)


def _delegate(emitter: Emitter, node: Any, opener: str, value: Address, dst: Address) -> Address:
    """Step through what the built-in `opener` makes of the value, and yield each of its items."""
    code, head, thrown, done = emitter.code, Label(), Label(), Label()
    iterator, item = emitter.temporary(), emitter.temporary()
    emitter.call(iterator, node, opener, value)
    with _leaving_frame(emitter, node):
        code.place(head)
        code.next(item, iterator, done)
        outer, code.handler = code.handler, (thrown, item)
        code.yield_(item, item)
        code.handler = outer
        emitter.do(node, "pass_sent", iterator, item)
        code.jump(head)
        code.place(thrown)
        emitter.do(node, "pass_thrown", iterator, item)
        code.jump(head)
        code.place(done)
    return emitter.call(dst, node, "take_result", iterator)


def require_async(emitter: Emitter, node: Any, what: str) -> None:
    frame = emitter.scope.frame
    if frame.qualified.endswith("<genexpr>"):
        raise emitter.refuse("async generators", node)
    if emitter.scope.kind is Kind.CLASS or not (frame.is_async or frame.kind is Kind.MODULE):
        raise emitter.error(f"{what!r} outside async function", node)


def await_value(emitter: Emitter, node: Any, value: Address, dst: Address) -> Address:
    if emitter.scope.frame.is_async:
        return _delegate(emitter, node, "awaited", value, dst)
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
    if emitter.builder.library and kind != "coroutine":
        code.return_(emitter.do(node, "stop_iterator", exception))
    else:
        emitter.fail(node, "leave_generator", exception, emitter.constant(kind))
