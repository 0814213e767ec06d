"""What a context is made of, and the lock that gives it to one user at a time.

The lock is the slot `_free`. Deleting it takes the lock in one step, and Python runs no signal handler
between that and the `try` that gives it back. A host function may enter its context again. It is told from
another thread or greenlet by having a frame that holds the lock on its own stack. An async run leaves the
stack at each `await`, so it holds a lease as well.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from contextvars import ContextVar
from enum import Enum, auto
from functools import partial
from io import StringIO
from operator import call, methodcaller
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

#: The steps of `_emptying`: clear three tables, then let go of the frames and the tasks.
_EMPTYING: tuple[Any, ...] = (
    *[dict.clear] * 3,
    methodcaller("__setattr__", "frames", ()),
    methodcaller("__setattr__", "scheduler", None),
)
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
    """Marks the task of an async run, and the tasks that it starts, as those that may enter again."""

    def __init__(self) -> None:
        self.thread, self.open = get_ident(), True
        _LEASES.set((*(lease for lease in _LEASES.get() if lease.open), self))


_LEASES: ContextVar[tuple[Lease, ...]] = ContextVar("guvm leases", default=())
_LOCKING: set[int] = set()


def takes_lock(method: T) -> T:
    """For a method that takes the lock. While it may use the context, that is its variable `held`."""
    _LOCKING.add(id(method.__code__))  # type: ignore[attr-defined]
    return method


def _is_held_on_this_stack(context: ContextState) -> bool:
    frame: FrameType | None = _getframe()
    while frame is not None and not (id(frame.f_code) in _LOCKING and frame.f_locals.get("held") is context):
        frame = frame.f_back
    return frame is not None


def refusal(context: ContextState, access: Access) -> Error | None:
    """Why the caller may not enter a context whose lock is taken; None if it may."""
    if lease := context._lease:
        if lease.thread != get_ident():
            return Error(_IN_USE)
        if access is not READ and lease not in _LEASES.get():
            return Error(f"{_IN_A_RUN}; give each task a context of its own")
    elif not _is_held_on_this_stack(context):
        return Error(_IN_USE)
    return Error(_IN_A_RUN) if access is ALONE else None


def _emptying(core: CoreContext) -> Callable[[object], object]:
    """What to call when the context is dropped, so that its values go then and not at the next collection.

    It runs no Python code. If it did, a signal handler could run inside it, and lose its exception.
    """
    steps = map(call, _EMPTYING, (core.namespace, core.states, core.modules, core, core))
    return partial(next, filter(None, steps))  # each step gives None, so this takes them all


class ContextState:
    """The parts of a `Context`, for the modules that serve it."""

    __slots__ = (
        "__weakref__",
        "_call_budget",
        "_converter",
        "_free",
        "_lease",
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
        self._converter = run.converter = Converter(machine._rules, run, weakref.ref(self, _emptying(core)))
        self._machine = machine
        self._resumable = Resumable(run)
        self._call_budget = small_budget(run.depth)
        self._free = True
        self._lease: Lease | None = None
        #: Ends the wait of an async run that has been interrupted.
        self._wake: Callable[[], object] | None = None

    @takes_lock
    def _locked(self, access: Access, work: Callable[..., T], /, *arguments: Any) -> T:
        """Call `work(nested, *arguments)` with the lock. `nested` says that a run is in progress."""
        try:
            del self._free
            nested = False
        except AttributeError:
            nested = True
        try:
            if nested and (error := refusal(self, access)):
                raise error
            held = self  # noqa: F841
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
            error = None  # or its traceback and this frame would keep each other alive
            if not nested:
                self._free = True
