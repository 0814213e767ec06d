"""The head of a `for`, in a statement or in a comprehension."""

from __future__ import annotations

import ast
from typing import Any

from guvm.plugin import Address, Label

from .emitter import Emitter
from .generators import await_value
from .targets import assign


def open_iterator(emitter: Emitter, node: Any, is_async: bool) -> Address:
    """In a temporary that the loop keeps."""
    iterator = emitter.temporary()
    top = emitter.top
    if is_async:
        emitter.call(iterator, node, "async_iterate", emitter.value(node))
    elif emitter.builder.library and type(node) is ast.Call and getattr(node.func, "id", "") == "_raw":
        emitter.into(node.args[0], iterator)  # this plugin's scripts step through coroutines too
    else:
        emitter.call(iterator, node, "iterate", emitter.value(node))
    emitter.top = top
    return iterator  # type: ignore[no-any-return]


def advance(emitter: Emitter, node: Any, iterator: Address, exhausted: Label, is_async: bool) -> None:
    """Store the next item in the target of `node`, or jump."""
    code, top = emitter.code, emitter.top
    slot = None if is_async else emitter.plain_slot(node.target)
    item: Any = slot or emitter.temporary()
    if is_async:
        ended, stored, around = Label(), Label(), code.handler
        code.handler = (ended, item)
        await_value(
            emitter, node.iter, emitter.call(item, node.iter, "async_next", iterator), item, "__anext__"
        )
        code.handler = around
        code.jump(stored)
        code.place(ended)
        emitter.do(node.iter, "end_async_for", item)
        code.jump(exhausted)
        code.place(stored)
    else:
        code.at = emitter.offset(node.iter)
        code.next(item, iterator, exhausted)
    if not slot:
        assign(emitter, node.target, item)
    emitter.top = top
