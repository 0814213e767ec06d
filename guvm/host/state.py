"""What a context is made of, and the lock that gives it to one user at a time.

The lock is the slot `_free`. Deleting it takes the lock in one step, and Python runs no signal handler
between that and the `try` that gives it back. A host function may enter its context again. It is told from
another thread or greenlet by `_owner`. An async run shares its thread with other tasks, so it holds a lease
in place of that.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from contextvars import ContextVar
from enum import Enum, auto
from functools import partial, wraps
from io import StringIO
from operator import call, methodcaller
from sys import modules
from threading import get_ident
from typing import Any, TextIO, TypeVar, cast

from ..core.context import CoreContext
from ..core.errors import NO_STACK, Error, Failure, LimitError, let_go, no_stack
from ..core.limits import Limits
from ..core.tracebacks import clear_own_frames
from ..engines import failures
from ..engines.compiled.stack import small_budget
from ..engines.handle import new_run
from .blueprint import Blueprint
from .conversion import Converter
from .resumable import Resumable

T = TypeVar("T")
Method = TypeVar("Method", bound=Callable[..., Any])

#: The steps of `_emptying`: clear three tables, then let go of the frames, the tasks and the result.
_EMPTYING: tuple[Any, ...] = (
    *[dict.clear] * 3,
    methodcaller("__setattr__", "frames", ()),
    methodcaller("__setattr__", "scheduler", None),
    methodcaller("__setattr__", "result", None),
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


def current_user() -> object:
    """Stands for the running greenlet, or for the thread if that is its main one or there are none."""
    current = getattr(modules.get("greenlet"), "getcurrent", None)
    return greenlet if current and (greenlet := current()).parent is not None else get_ident()


def refusal(context: ContextState, access: Access) -> Error | None:
    """Why the caller may not enter a context whose lock is taken; None if it may."""
    if lease := context._lease:
        if lease.thread != get_ident():
            return Error(_IN_USE)
        if access is not READ and lease not in _LEASES.get():
            return Error(f"{_IN_A_RUN}; give each task a context of its own")
    elif context._owner != current_user():
        return Error(_IN_USE)
    return Error(_IN_A_RUN) if access is ALONE else None


def _emptying(core: CoreContext) -> Callable[[object], object]:
    """What to call when the context is dropped, so that its values go then and not at the next collection.

    It runs no Python code. If it did, a signal handler could run inside it, and lose its exception.
    """
    steps = map(call, _EMPTYING, (core.namespace, core.states, core.modules, core, core, core))
    return partial(next, filter(None, steps))  # each step gives None, so this takes them all


def leave(context: ContextState, raised: BaseException | None = None) -> None:
    """On the way back to the host: see that no exception holds the context. The caller drops its own hold."""
    run, is_free = context._run, hasattr(context, "_free")
    try:
        if (cause := run.cause) is not None:
            clear_own_frames(cause)
            if is_free:  # or an outer run's frames have yet to finish
                run.cause = None
        if raised is not None:
            let_go(raised)
            if not is_free and not refusal(context, NESTED):  # a host function may keep it
                run.cause = raised
    except RecursionError:  # the collector will have to do it
        pass


def runs_script(method: Method) -> Method:
    """For a context's method. Whatever way it ends, dropping the context frees the script's values."""

    @wraps(method)
    def entry(self: ContextState, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            return method(self, *arguments, **keywords)
        except RecursionError:
            raise no_stack() from None
        except BaseException as raised:
            leave(self, raised)
            raise
        finally:
            if self._run.cause is not None:
                leave(self)
            del self, arguments, keywords

    return cast(Method, entry)


def awaits_script(method: Method) -> Method:
    """`runs_script` for an async method."""

    @wraps(method)
    async def entry(self: ContextState, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            return await method(self, *arguments, **keywords)
        except BaseException as raised:
            leave(self, raised)
            raise
        finally:
            leave(self)
            del self, arguments, keywords

    return cast(Method, entry)


class ContextState:
    """The parts of a `Context`, for the modules that serve it."""

    __slots__ = (
        "__weakref__",
        "_call_budget",
        "_converter",
        "_free",
        "_lease",
        "_machine",
        "_owner",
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
        limits: Limits | None = None,
    ) -> None:
        source = StringIO(stdin, newline=None) if isinstance(stdin, str) else stdin
        core = CoreContext(namespace)
        self._run = run = new_run(
            machine._parts, core, limits or machine.limits, machine._execute, source, stdout
        )
        run.surroundings = machine._surroundings
        self._converter = run.converter = Converter(machine._rules, run, weakref.ref(self, _emptying(core)))
        self._machine = machine
        self._resumable = Resumable(run)
        self._call_budget = small_budget(run.depth)
        self._free = True
        #: The `current_user` that has taken the lock.
        self._owner: object = None
        self._lease: Lease | None = None
        #: Ends the wait of an async run that has been interrupted.
        self._wake: Callable[[], object] | None = None

    def _locked(self, access: Access, work: Callable[..., T], /, *arguments: Any) -> T:
        """Call `work(nested, *arguments)` with the lock. `nested` says that a run is in progress."""
        try:
            del self._free
            nested = False
        except AttributeError:
            nested = True
        try:
            if not nested:
                self._owner = current_user()
            elif error := refusal(self, access):
                raise error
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
                self._owner, self._free = None, True
