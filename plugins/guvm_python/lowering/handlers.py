"""`raise`, `try` and `with`."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from guvm.plugin import Address, Label

from .emitter import Block, Emitter, lowers
from .generators import await_value, require_async
from .targets import assign
from .walker import MAX_NESTING


@lowers(ast.Raise)
def _raise(emitter: Emitter, node: Any) -> None:
    if node.exc is None:
        emitter.fail(node, "reraise")
    elif node.cause is None:
        emitter.fail(node, "raise_", emitter.value(node.exc))
    else:
        emitter.fail(node, "raise_from", emitter.value(node.exc), emitter.value(node.cause))


@contextmanager
def _protected(
    emitter: Emitter, label: Label, slot: Any, leave: Callable[[], None] | None = None
) -> Iterator[Block]:
    """Exceptions in here go to `label`, and any other way out writes `leave`."""
    code = emitter.code
    emitter.blocks.append(block := Block(code.handler, leave))
    code.handler = (label, slot)
    yield block
    code.handler = emitter.blocks.pop().handler


@contextmanager
def _cleaning_up(emitter: Emitter, node: Any, clean: Callable[[], None]) -> Iterator[Block]:
    """Write `clean` on every way out, by an exception too. It must be short, and must not fail."""
    code, failed, done, exception = emitter.code, Label(), Label(), emitter.temporary()
    with _protected(emitter, failed, exception, clean) as block:
        yield block
    clean()
    code.jump(done)
    code.place(failed)
    clean()
    emitter.fail(node, "reraise", exception)
    code.place(done)


@contextmanager
def _handling(emitter: Emitter, node: Any, exception: Address) -> Iterator[None]:
    """In here the exception is the one that a bare `raise` means, and the context of any other."""
    outer = emitter.call(emitter.temporary(), node, "enter_handler", exception)

    def leave() -> None:
        emitter.do(node, "leave_handler", outer)

    with _cleaning_up(emitter, node, leave) as block:
        block.handling = (exception, outer)
        yield


@lowers(ast.Try, ast.TryStar)
def _try(emitter: Emitter, node: Any) -> None:
    if node.finalbody:
        _try_finally(emitter, node)
    else:
        _try_except(emitter, node)


def _try_except(emitter: Emitter, node: Any) -> None:
    code, caught, end, exception = emitter.code, Label(), Label(), emitter.temporary()
    with _protected(emitter, caught, exception):
        emitter.block(node.body)
    emitter.block(node.orelse)
    code.jump(end)
    code.place(caught)
    with _handling(emitter, node, exception):
        (_handle_first if type(node) is ast.Try else _handle_parts)(emitter, node, exception)
    code.place(end)


def _handle_first(emitter: Emitter, node: Any, exception: Address) -> None:
    code, handled, top = emitter.code, Label(), emitter.top
    for handler in node.handlers:
        emitter.start_statement(handler)
        other = Label()
        if handler.type:
            code.jump_unless(
                emitter.do(handler, "exception_matches", exception, emitter.value(handler.type)), other
            )
        elif handler is not node.handlers[-1]:
            raise emitter.error("default 'except:' must be last", handler)
        _handle(emitter, handler, exception)
        code.jump(handled)
        code.place(other)
        emitter.top = top
    emitter.fail(node, "reraise", exception)
    code.place(handled)


def _handle_parts(emitter: Emitter, node: Any, exception: Address) -> None:
    """`except*`. One list has what no clause has taken yet, and then what the clauses have raised."""
    code, part = emitter.code, emitter.temporary()
    rest, top = emitter.call(emitter.temporary(), node, "make_list", exception), emitter.top
    for handler in node.handlers:
        emitter.start_statement(handler)
        failed, onward, raised = Label(), Label(), emitter.temporary()
        emitter.call(part, handler, "take_matching", rest, emitter.value(handler.type))
        code.jump_if(emitter.do(handler, "is", part, emitter.none), onward)
        with _protected(emitter, failed, raised) as block, _handling(emitter, handler, part):
            block.sealed = True
            _handle(emitter, handler, part)
        code.jump(onward)
        code.place(failed)
        emitter.do(handler, "append", rest, raised)
        code.place(onward)
        emitter.top = top
    emitter.call(part, node, "remaining_exception", exception, rest)
    code.jump_if(emitter.do(node, "is", part, emitter.none), handled := Label())
    emitter.fail(node, "reraise", part)
    code.place(handled)


def _handle(emitter: Emitter, handler: Any, exception: Address) -> None:
    if not handler.name:
        emitter.block(handler.body)
        return
    emitter.store(emitter.binding(handler), exception)
    with _cleaning_up(
        emitter, handler, lambda: emitter.delete(emitter.analysis.unbindings[handler], must_exist=False)
    ):
        emitter.block(handler.body)


def _try_finally(emitter: Emitter, node: Any) -> None:
    """The final block is written once. A number says how to go on after it; 0 is straight on."""
    code, final, caught = emitter.code, Label(), Label()
    way, exception = emitter.temporary(), emitter.temporary()
    ways_out: list[Callable[[], None]] = []

    def defer(rest: Callable[[], None] | None) -> None:
        ways_out.extend([rest] if rest else [])
        code.assign(way, emitter.constant(len(ways_out) if rest else 0))
        code.assign(exception, emitter.none)
        code.jump(final)

    top = emitter.top
    with _protected(emitter, caught, exception) as block:
        block.defer = defer
        _try_except(emitter, node) if node.handlers else emitter.block(node.body)
    emitter.top = top
    defer(None)
    code.place(caught)
    ways_out.append(lambda: emitter.fail(node, "reraise", exception))
    code.assign(way, emitter.constant(len(ways_out)))
    code.place(final)
    with _handling(emitter, node, exception):
        emitter.block(node.finalbody)
    for number, rest in enumerate(ways_out, 1):
        code.jump_if(emitter.do(node, "ne", way, emitter.constant(number)), other := Label())
        rest()
        code.place(other)


@lowers(ast.With, ast.AsyncWith)
def _with(emitter: Emitter, node: Any, index: int = 0) -> None:
    if index == len(node.items):
        emitter.block(node.body)
        return
    if len(emitter.blocks) > MAX_NESTING:
        raise emitter.error("too many statically nested blocks", node)
    code, item, is_async = emitter.code, node.items[index], type(node) is ast.AsyncWith
    place, caught, end = item.context_expr, Label(), Label()
    if is_async:
        require_async(emitter, node, "async with")

    def call(dst: Address, method: Address, *arguments: Address) -> Address:
        emitter.call(dst, place, method, *arguments)
        return (
            await_value(emitter, place, dst, dst, "__aexit__" if arguments else "__aenter__")
            if is_async
            else dst
        )

    def leave() -> None:
        call(emitter.temporary(), on_exit, emitter.none, emitter.none, emitter.none)
        emitter.top -= 1

    on_exit, exception, entered = emitter.temporary(), emitter.temporary(), emitter.temporary()
    manager = emitter.value(place)
    for slot, name in ((entered, "enter"), (on_exit, "exit")):
        emitter.call(slot, place, "context_method", manager, emitter.constant(f"__{'a' * is_async}{name}__"))
    call(entered, entered)
    with _protected(emitter, caught, exception, leave):
        if item.optional_vars:
            assign(emitter, item.optional_vars, entered)
        _with(emitter, node, index + 1)
    leave()
    code.jump(end)
    code.place(caught)
    with _handling(emitter, place, exception):
        kind = emitter.call(entered, place, "python.library.type", exception)
        trace = emitter.call(emitter.temporary(), place, "traceback_of", exception)
        emitter.jump_on(place, call(entered, on_exit, kind, exception, trace), swallowed := Label(), True)
        emitter.fail(place, "reraise", exception)
        code.place(swallowed)
    code.place(end)
