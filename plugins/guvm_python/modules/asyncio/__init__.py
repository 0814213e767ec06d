"""`asyncio`, on the core's tasks, which take turns in CPython's order.

Tasks, futures and waiting are ours. Locks, queues and task groups are the standard source, on top of them.
"""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Handle

from ...awaiting import offer_task_builtins
from ...objects.costs import FREE, METERED
from ...objects.natives import Table
from ...objects.script_files import read_script

TABLE = Table("asyncio")
TABLE.exception("CancelledError", BaseException)

# The built-in `sleep` has the id that `deny=["asyncio.sleep"]` means, so no other way leads to the clock.
offer_task_builtins(TABLE, "spawn", "current_task", "suspend", "wake", "cancel", "finish_round", "sleep")


def _load(place: Any) -> list[Any]:
    if type(place) is not list:
        raise ValueError("expected a list")
    return place


_PLACE = TABLE.state("loop", list, load=_load, per_task=True)


@TABLE.hidden(FREE, calls=False)
def place(handle: Handle) -> Any:
    """The current task's own list. Inside an event loop, its one item is the `Task` that is running."""
    return handle.state(_PLACE)


@TABLE.hidden(METERED)
def in_coroutine(handle: Handle) -> bool:
    handle.charge(len(stack := handle.call_stack()))
    return any(each.coroutine in ("coroutine", "async_generator") for each, _ in stack)


@TABLE.hidden(FREE, calls=False)
def has_context_variables(handle: Handle) -> bool:
    return "_contextvars" in handle.imported()


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))


def part(name: str) -> Exports:
    """A module under `asyncio`."""
    return Exports(source=read_script(__name__, name if name in ("timeouts", "waiting") else "inside"))
