"""`await`. As in CPython, it passes on what its operand yields, to the function that runs the whole task.

A call of the host yields nothing: it blocks the task where it is.
"""

from __future__ import annotations

from typing import Any

from attrs import evolve

from guvm.plugin import TASK_BUILTINS, Coroutine, Handle

from .objects.costs import FREE, METERED
from .objects.model import type_name, type_of
from .objects.natives import Table
from .objects.protocols import special
from .objects.types import BUILTINS


def offer_task_builtins(table: Table, *names: str) -> None:
    for name in names:
        id = f"{table.prefix}.{name}"
        table.entries[id] = evolve(TASK_BUILTINS[name], id=id), METERED


offer_task_builtins(BUILTINS, "pass_turn", "await_host")

_OPEN = BUILTINS.script("""
def open_awaitable(method, awaitable):
    iterator = method(awaitable)
    if _type_name(iterator) == "coroutine":
        raise TypeError("__await__() returned a coroutine")
    if not _is_iterator(iterator):
        raise TypeError(f"__await__() returned non-iterator of type {_type_name(iterator)!r}")
    return _delegate(iterator)
""")


@BUILTINS.hidden(FREE, calls=False)
def is_awaitable(handle: Handle, value: Any) -> bool:
    return _is_coroutine(value) or special(type_of(value), "__await__") is not None


def _is_coroutine(value: Any) -> bool:
    return type(value) is Coroutine and value.kind == "coroutine"


@BUILTINS.hidden(FREE)
def awaited(handle: Handle, value: Any) -> Any:
    """What `await` steps through."""
    if not _is_coroutine(value):
        if (method := special(type_of(value), "__await__")) is None:
            raise TypeError(f"object {type_name(value)} can't be used in 'await' expression")
        return handle.tail_call(_OPEN, method, value)
    if (state := value.state) == "finished":
        raise RuntimeError("cannot reuse already awaited coroutine")
    if state != "new":
        raise RuntimeError("coroutine is being awaited already")
    return value


# This is the bottom of each task: a top-level `await`, `asyncio.run`, or an argument of `asyncio.gather`.
BUILTINS.script("""
def run_awaitable(awaitable, owner=None):
    iterator = _awaited(awaitable)
    for item in _raw(iterator):
        try:
            if item is None:
                _pass_turn()
            elif hasattr(item, "_block"):
                item._block(owner)
            else:
                raise RuntimeError(f"Task got bad yield: {item!r}")
        except BaseException as error:
            _pass_thrown(iterator, error)
    return _take_result(iterator)
""")

BUILTINS.script("""
async def host_coroutine(function, /, *arguments, **keywords):
    return _await_host(function, *arguments, **keywords)
""")
