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

_SCRIPTS = BUILTINS.scripts(__name__)


def offer_task_builtins(table: Table, *names: str) -> None:
    for name in names:
        id = f"{table.prefix}.{name}"
        table.entries[id] = evolve(TASK_BUILTINS[name], id=id), METERED


offer_task_builtins(BUILTINS, "pass_turn", "await_host")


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
        return handle.tail_call(_SCRIPTS["open_awaitable"], method, value)
    if (state := value.state) == "finished":
        raise RuntimeError("cannot reuse already awaited coroutine")
    if state != "new":
        raise RuntimeError("coroutine is being awaited already")
    return value
