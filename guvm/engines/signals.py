"""The exceptions by which a run stops without failing, and whose fault any other is."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from ..core.errors import Error, Failure, PluginError, describe_fault
from ..core.host_signals import is_from_signal_handler


class Pause(Exception):
    """The fuel or the time given to one `resume` ran out. The run can go on."""


class Wait(Exception):
    """A built-in has no result yet. The top frame stays on its `Call` until the host answers."""

    def __init__(
        self,
        name: str,
        values: Sequence[Any],
        arguments: tuple[Any, ...],
        advice: str = "",
        keywords: dict[str, Any] | None = None,
        start: Callable[[], Awaitable[Any]] | None = None,
    ) -> None:
        self.name = name
        #: What the script passed, with its keyword arguments last; and the same converted for the host.
        self.values, self.arguments, self.keywords = values, arguments, keywords or {}
        #: For an async run: gives what to await. An external function has none.
        self.start = start
        #: The failure to report where the run cannot wait.
        self.advice = advice
        #: Its place among the context's calls, once it is open.
        self.number = -1
        #: Called if the script stops waiting before there is an answer.
        self.cancel: Callable[[], object] = _nothing


def _nothing() -> None:
    pass


class Switch(Wait):
    """A built-in needs the run's scheduler. `act(scheduler)` gives its result, or `NOTHING` if it blocks."""

    def __init__(self, name: str, act: Callable[[Any], Any]) -> None:
        super().__init__(name, (), (), f"{name} cannot be called by another built-in")
        self.act = act


def blame(raised: BaseException, part: str) -> None:
    """Raise a `PluginError` that names `part`, unless `raised` is something that a part may raise."""
    allowed = isinstance(raised, Failure | Error | Wait | Pause | RecursionError | MemoryError)
    if isinstance(raised, Exception) and not allowed and not is_from_signal_handler(raised):
        raise PluginError(f"{part} raised {describe_fault(raised)}") from raised
