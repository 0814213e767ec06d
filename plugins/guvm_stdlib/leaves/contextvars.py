"""`_contextvars`."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import FREE, Table, read_script

TABLE = Table("_contextvars", plugin="stdlib")


def _load(contexts: Any) -> list[Any]:
    if type(contexts) is not list:
        raise ValueError("expected a list")
    return contexts


_ENTERED = TABLE.state("contexts", list, load=_load, per_task=True)


@TABLE.hidden(FREE, calls=False)
def entered(handle: Handle) -> Any:
    """The current task's own list of the contexts whose `run` it is in."""
    return handle.state(_ENTERED)


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))
