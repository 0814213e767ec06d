"""What the machine keeps for each context, apart from the script's own values."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from .model import ExceptionValue, Instance
from .types import BUILTINS


class Runtime:
    __slots__ = ("key_calls", "serials", "showing", "sorts")

    def __init__(self, serials: int = 0) -> None:
        #: How many values have been given a serial number.
        self.serials = serials
        #: The `id` of each value whose `repr` is being made.
        self.showing: set[int] = set()
        #: The calls of `__hash__` and `__eq__` from CPython's tables, and the sorts, that are in progress.
        #: Each may have much of the thread's stack beneath it.
        self.key_calls = self.sorts = 0


class TaskState:
    __slots__ = ("handling",)

    def __init__(self, handling: ExceptionValue | None = None) -> None:
        if not (handling is None or type(handling) is ExceptionValue):
            raise ValueError("expected an exception")
        #: The exception of the innermost `except` block that is running.
        self.handling = handling


def _load(serials: Any) -> Runtime:
    if type(serials) is not int:
        raise ValueError("expected a count")
    return Runtime(serials % (1 << 60))


_STATE = BUILTINS.state("runtime", Runtime, save=lambda state: state.serials, load=_load)
_TASK = BUILTINS.state("task", TaskState, save=lambda state: state.handling, load=TaskState, per_task=True)


def runtime(handle: Handle) -> Runtime:
    state: Runtime = handle.state(_STATE)
    return state


def task_state(handle: Handle) -> TaskState:
    state: TaskState = handle.state(_TASK)
    return state


def next_serial(handle: Handle) -> int:
    state = runtime(handle)
    state.serials += 1
    return state.serials


def serial_of(handle: Handle, instance: Instance) -> int:
    if not hasattr(instance, "serial"):
        instance.serial = next_serial(handle)
    return instance.serial
