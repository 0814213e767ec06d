"""`await`. As in CPython, it passes on what its operand yields, to the function that runs the whole task.

A call of the host yields nothing: it blocks the task where it is.
"""

from __future__ import annotations

import sys
from typing import Any

from attrs import evolve

from guvm.plugin import TASK_BUILTINS, Coroutine, FastPath, Handle, Place

from .objects.code_objects import AWAITABLE
from .objects.costs import FREE, METERED
from .objects.errors import EXCEPTIONS
from .objects.exceptions import reraise
from .objects.model import type_name, type_of
from .objects.natives import Table
from .objects.protocols import special
from .objects.types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)


def offer_task_builtins(table: Table, *names: str) -> None:
    for name in names:
        id = f"{table.prefix}.{name}"
        table.entries[id] = evolve(TASK_BUILTINS[name], id=id), METERED


offer_task_builtins(BUILTINS, "pass_turn", "await_host")


@BUILTINS.hidden(FREE, calls=False)
def is_awaitable(handle: Handle, value: Any) -> bool:
    return (
        _is_coroutine(value) or _is_marked(handle, value) or special(type_of(value), "__await__") is not None
    )


def _is_coroutine(value: Any) -> bool:
    return type(value) is Coroutine and value.kind == "coroutine"


def _is_marked(handle: Handle, value: Any) -> bool:
    """Whether it is a generator that can be awaited as it is."""
    if type(value) is not Coroutine:
        return False
    return value.kind.startswith("async_generator_") or Place.start_of(value) in handle.state(AWAITABLE)


@BUILTINS.hidden(FREE, calls=False)
def require_awaitable(handle: Handle, value: Any, origin: str) -> Any:
    """For what the special method `origin` gave."""
    if is_awaitable.function(handle, value):
        return value
    if origin == "__anext__":
        raise TypeError(f"'async for' received an invalid object from __anext__: {type_name(value)}")
    problem = f"that does not implement __await__: {type_name(value)}"
    raise TypeError(f"'async with' received an object from {origin[:20]} {problem}")


@BUILTINS.hidden(FREE)
def async_next(handle: Handle, iterator: Any) -> Any:
    if (method := special(type_of(iterator), "__anext__")) is None:
        raise TypeError(f"'async for' requires an iterator with __anext__ method, got {type_name(iterator)}")
    return handle.tail_call(method, iterator)


@BUILTINS.hidden(FREE, calls=False)
def end_async_for(handle: Handle, exception: Any) -> None:
    if EXCEPTIONS[StopAsyncIteration] not in type_of(exception).mro:
        reraise.function(handle, exception)


@BUILTINS.hidden(
    FREE, fast=[FastPath((Coroutine,), "a", Coroutine, guard='a.kind == "coroutine" and a.state == "new"')]
)
def awaited(handle: Handle, value: Any) -> Any:
    """What `await` steps through."""
    if not _is_coroutine(value):
        if _is_marked(handle, value):
            if value.state == "finished" and value.kind != "generator":
                raise RuntimeError("cannot reuse already awaited __anext__()/asend()")
            return value
        if (method := special(type_of(value), "__await__")) is None:
            # Only its result shows that a host's `lambda` is async, so its `await` may be there or not.
            if handle.builtin("guvm.was_awaited").function(handle, value):
                return handle.tail_call(_SCRIPTS["ready"], value)
            if sys.version_info >= (3, 14):
                raise TypeError(f"{type_name(value)!r} object can't be awaited")
            raise TypeError(f"object {type_name(value)} can't be used in 'await' expression")
        return handle.tail_call(_SCRIPTS["open_awaitable"], method, value)
    if (state := value.state) == "finished":
        raise RuntimeError("cannot reuse already awaited coroutine")
    if state != "new":
        raise RuntimeError("coroutine is being awaited already")
    return value
