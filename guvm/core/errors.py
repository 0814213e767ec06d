"""Every error that guvm raises, and the one exception by which a built-in fails."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar

from attrs import field, frozen

from .host_signals import holds_signals, raise_if_signalled
from .reports import plain_report
from .tracebacks import clear_own_frames

P = ParamSpec("P")
T = TypeVar("T")

NO_MEMORY = "out of memory: the process has no more"
NO_STACK = "calls are too deep: Python's own stack has no depth left"

FailureKind: TypeAlias = Literal["runtime", "type", "arithmetic", "arity", "unset", "underflow", "import"]

#: Stands where there is no value, since `None` may be one.
NOTHING: Any = object()


@frozen
class Location:
    """A place in a source text. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    text: str = field(default="", repr=False)  # the whole line
    function: str = ""  # in a call stack, the function that was running here
    top: bool = field(default=False, eq=False, repr=False)  # that is its program's main function

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class Error(Exception):
    """The base of all guvm errors. Raised as itself when a context is used out of turn."""

    #: The script's call stack, outermost first. Empty if no script was running.
    frames: tuple[Location, ...] = ()
    _origin = 0  # the `id` of the run that it ended
    _failure: Failure | None = None  # what ended a callback, for the handlers of the run around it
    #: For `report`: the machine's own wording, and the `details` of the failure; or else the finished text.
    _reporter: Callable[[Error, Any], str] | None = None
    _details: Any = None
    _report = ""

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.location = location

    @property
    def line(self) -> int | None:
        return self.location.line if self.location else None

    @property
    def column(self) -> int | None:
        return self.location.column if self.location else None

    def report(self) -> str:
        """For the script's author: its call stack with source lines, and what led to the error."""
        return self._report or (self._reporter(self, self._details) if self._reporter else plain_report(self))

    def __str__(self) -> str:
        return " ".join((f"{self.location}: {self.message}" if self.location else self.message).splitlines())


class SourceError(Error):
    """A program was rejected before it ran: encoding, size, syntax or verification."""


class ScriptError(Error):
    """A program failed while it ran."""


class LimitError(Error):
    """A run was stopped. `limit` is fuel, time, memory, depth, output, calls, integer or interrupt."""

    def __init__(self, message: str, limit: str = "") -> None:
        super().__init__(message)
        self.limit = limit


class ConversionError(Error):
    """A value cannot cross between the host and the script."""


class PluginError(Error):
    """A plugin cannot be loaded, or one of its parts broke its contract."""


class ConfigError(Error):
    """The machine that was asked for cannot be assembled."""


class SnapshotError(Error):
    """A context cannot be saved, or these bytes cannot be restored."""


class WorkerError(Error):
    """A pool's worker process died, or a context has lost its worker."""


class Failure(Exception):
    """Raised by a built-in, an operator or a truthiness rule to fail. Uncaught, it is a `ScriptError`.

    message  what went wrong
    kind     the machine words the message by it, so a part fails in the terms of the language that uses it
    value    what a handler gets, in place of the value that the machine would make of the message
    trace    for a failure that is raised again: the `trace` that it had when it was caught
    subject  what it is about, so that a machine can word it: the value that cannot be called, a
             `FailedCall`, the coroutine that is running, the name of the missing module, or the names near a
             variable that is not set; or for a host function's exception, a `Raised`
    """

    #: `MachineSpec.uncaught` may keep plain data here, which `MachineSpec.report` is then given.
    details: Any = None

    def __init__(
        self,
        message: str,
        kind: FailureKind = "runtime",
        *,
        value: Any = NOTHING,
        trace: Any = None,
        subject: Any = NOTHING,
    ) -> None:
        self.args = (message,)  # as `Exception.__init__` would, which takes as long as all the rest
        self.message = message
        self.kind = kind
        self.value = value
        self.trace = trace
        self.subject = subject

    @property
    def has_value(self) -> bool:
        """Whether it was given a `value`."""
        return self.value is not NOTHING

    @property
    def has_subject(self) -> bool:
        """Whether it was given a `subject`."""
        return self.subject is not NOTHING


def no_stack() -> LimitError:
    """The error for a `RecursionError`. It takes one frame to make, where `__init__` would take three."""
    error = LimitError.__new__(LimitError, NO_STACK)
    error.message, error.location, error.limit = NO_STACK, None, "depth"
    return error


def let_go(raised: BaseException) -> None:
    """For an exception that is leaving for the host: holding it must hold nothing of the script's."""
    clear_own_frames(raised)
    if isinstance(raised, Error):
        raised.__traceback__ = raised.__context__ = None
    for each in (raised, raised.__cause__):
        if each is not None and isinstance(each.__context__, Failure):
            each.__context__ = None


def host_entry(method: Callable[P, T]) -> Callable[P, T]:
    """For the host's ways in.

    With too little of Python's stack left even to explain, it gets a `LimitError`. An exception of its signal
    handlers reaches it as itself, whatever error was made of it on the way.
    """

    @wraps(method)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            try:
                return method(*arguments, **keywords)
            except Error as error:
                raise_if_signalled(error)
                clear_own_frames(error)
                raise
        except RecursionError:
            raise no_stack() from None

    return guarded


@holds_signals
def suggest(name: str, known: Iterable[str]) -> str:
    """The tail of a message about an unknown name: the nearest valid one, or all of them."""
    from difflib import get_close_matches

    names = sorted(set(known))
    folded = {known.lower(): known for known in names[:1000]}
    if nearest := get_close_matches(name[:100].lower(), folded, n=1, cutoff=0.5):
        return f"; did you mean {folded[nearest[0]]!r}?"
    return f"; choose from {', '.join(names)}" if 0 < len(names) <= 40 else ""


def describe(error: BaseException) -> str:
    try:
        text = str(error)
    except Exception:  # its own `__str__` is faulty
        text = ""
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


def describe_fault(error: BaseException) -> str:
    """An exception from a plugin, with the innermost line that is not guvm's own or Python's."""
    place, trace = "", error.__traceback__
    while trace:
        package = str(trace.tb_frame.f_globals.get("__name__", "guvm")).partition(".")[0]
        if package not in ("guvm", "pluggy", "attr", *sys.stdlib_module_names):
            place = f" (at {os.path.basename(trace.tb_frame.f_code.co_filename)}:{trace.tb_lineno})"
        trace = trace.tb_next
    return describe(error) + place
