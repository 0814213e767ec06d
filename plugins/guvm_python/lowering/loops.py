"""The head of a `for`, in a statement or in a comprehension."""

from __future__ import annotations

import ast
from typing import Any

from guvm.plugin import Address, Label

from .emitter import Emitter
from .generators import await_value, require_async
from .targets import assign


def open_iterator(emitter: Emitter, node: Any, is_async: bool) -> Address:
    """In a temporary that the loop keeps."""
    iterator = emitter.temporary()
    top = emitter.top
    if is_async:
        require_async(emitter, node, "async for")
        emitter.call(iterator, node, "python.library.aiter", emitter.value(node))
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
    item = slot or emitter.temporary()
    if is_async:
        end = emitter.call(emitter.temporary(), node.iter, "make_list")  # no item can be this very list
        await_value(
            emitter, node.iter, emitter.call(item, node.iter, "python.library.anext", iterator, end), item
        )
        code.jump_if(emitter.do(node.iter, "is", item, end), exhausted)
    else:
        code.at = emitter.offset(node.iter)
        code.next(item, iterator, exhausted)
    if not slot:
        assign(emitter, node.target, item)
    emitter.top = top
