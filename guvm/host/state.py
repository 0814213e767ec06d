"""What a context is made of, and the lock that gives it to one user at a time.

The lock is a dict with at most one entry: the Python frame that took it, or the lease of an async run. A
host function may enter its context again, and it is told from another thread or greenlet by having that
frame on its own stack. `setdefault` takes the lock in one step inside the `try` that releases it, so an
exception from a signal handler cannot leave it taken.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from contextvars import ContextVar
from enum import Enum, auto
from io import StringIO
from sys import _getframe
from threading import get_ident
from types import FrameType
from typing import Any, TextIO, TypeVar

from ..core.context import CoreContext
from ..core.errors import NO_STACK, Error, Failure, LimitError
from ..engines import failures
from ..engines.compiled.stack import small_budget
from ..engines.handle import new_run
from .blueprint import Blueprint
from .conversion import Converter
from .resumable import Resumable

T = TypeVar("T")

HOLDER = 0

_IN_USE = "the context is in use on another thread or greenlet; give each a context of its own"
_IN_A_RUN = "the context is in the middle of a run; only its host functions can enter it, by `run` and `call`"


class Access(Enum):
    #: Changes nothing, so any task may do it while an async run is suspended.
    READ = auto()
    #: A host function may do it during a run.
    NESTED = auto()
    #: No run may be in progress.
    ALONE = auto()


READ, NESTED, ALONE = Access


class Lease:
    """Holds the lock for an async run. The run's task, and the tasks that it starts, may enter again."""

    def __init__(self, lock: dict[int, Any]) -> None:
        self.thread, self._lock = get_ident(), lock

    def take(self) -> None:
        if (holder := self._lock.setdefault(HOLDER, self)) is not self:
            raise Error(_IN_A_RUN if type(holder) is Lease or _is_on_stack(holder) else _IN_USE)
        _LEASES.set((*(lease for lease in _LEASES.get() if lease._lock.get(HOLDER) is lease), self))


_LEASES: ContextVar[tuple[Lease, ...]] = ContextVar("guvm leases", default=())


def _is_on_stack(holder: object) -> bool:
    frame: FrameType | None = _getframe()
    while frame is not None and frame is not holder:
        frame = frame.f_back
    return frame is not None


def _check_entry(holder: object, access: Access) -> None:
    if type(holder) is Lease:
        if holder.thread != get_ident():
            raise Error(_IN_USE)
        if access is not READ and holder not in _LEASES.get():
            raise Error(f"{_IN_A_RUN}; give each task a context of its own")
    elif not _is_on_stack(holder):
        raise Error(_IN_USE)
    if access is ALONE:
        raise Error(_IN_A_RUN)


class ContextState:
    """The parts of a `Context`, for the modules that serve it."""

    __slots__ = (
        "__weakref__",
        "_call_budget",
        "_converter",
        "_lock",
        "_machine",
        "_resumable",
        "_run",
        "_wake",
    )

    def __init__(
        self,
        machine: Blueprint[Any, Any, Any],
        namespace: dict[str, Any],
        stdin: TextIO | str | None,
        stdout: TextIO | None,
    ) -> None:
        source = StringIO(stdin, newline=None) if isinstance(stdin, str) else stdin
        core = CoreContext(namespace)
        self._run = run = new_run(machine._parts, core, machine.limits, machine._execute, source, stdout)
        self._converter = run.converter = Converter(machine._rules, run, weakref.ref(self))
        self._machine = machine
        self._resumable = Resumable(run)
        self._call_budget = small_budget(run.depth)
        self._lock: dict[int, Any] = {}
        #: Ends the wait of an async run that has been interrupted.
        self._wake: Callable[[], object] | None = None

    def __del__(self) -> None:
        # The run is full of cycles. Emptying it frees large values now, not at Python's next collection.
        if hasattr(self, "_run"):
            core = self._run.context
            core.namespace.clear()
            core.states.clear()
            core.frames.clear()
            core.modules.clear()
            core.scheduler = None

    def _locked(self, access: Access, work: Callable[..., T], /, *arguments: Any) -> T:
        """Call `work(nested, *arguments)` with the lock. `nested` says that a run is in progress."""
        lock = self._lock
        me: FrameType | None = _getframe()
        try:
            holder = lock.setdefault(HOLDER, me)
            if nested := holder is not me:
                _check_entry(holder, access)
            if len(arguments) == 1:  # unlike a call with `*`, this takes none of the thread's own stack
                return work(nested, arguments[0])
            return work(nested, *arguments)
        except (Failure, MemoryError) as raised:
            raise failures.explain(self._run, raised) from raised.__cause__
        except RecursionError:
            error = LimitError.__new__(LimitError, NO_STACK)  # there may be no room to call `no_stack`
            error.message, error.location, error.limit = NO_STACK, None, "depth"
            raise error from None
        finally:
            if HOLDER in lock and lock[HOLDER] is me:
                del lock[HOLDER]
            me = holder = None  # or the frame would keep itself alive
