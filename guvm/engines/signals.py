"""The exceptions by which a run stops without failing, and whose fault any other is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core.errors import Error, Failure, PluginError, describe_fault


class Pause(Exception):
    """The fuel or the time given to one `resume` ran out. The run can go on."""


class Wait(Exception):
    """A built-in has no result yet. The top frame stays on its `Call` until the host answers."""

    def __init__(
        self, name: str, values: Sequence[Any], arguments: tuple[Any, ...], advice: str = ""
    ) -> None:
        self.name = name
        #: What the script passed, and the same converted for the host.
        self.values, self.arguments = values, arguments
        #: The failure to report where the run cannot wait.
        self.advice = advice


def blame(raised: BaseException, part: str) -> None:
    """Raise a `PluginError` that names `part`, unless `raised` is something that a part may raise."""
    if isinstance(raised, Exception) and not isinstance(
        raised, Failure | Error | Wait | Pause | RecursionError | MemoryError
    ):
        raise PluginError(f"{part} raised {describe_fault(raised)}") from raised
