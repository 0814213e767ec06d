"""A machine's scripts in worker processes."""

from __future__ import annotations

import os
import sys
import weakref
from collections.abc import Mapping
from functools import partial
from typing import Any, Generic, Self, Unpack

from ..core.errors import ConfigError, SnapshotError
from ..core.generics import B, S, V
from ..core.program import Program
from ..host.machine import Machine
from ..host.state import ALONE
from ..host.surroundings import Settings
from . import crossing
from .context import PoolContext, named
from .conversation import Conversation
from .crossing import Crossing
from .deadline import Deadline
from .lending import Lent
from .offers import Offers
from .process import Ended, Process
from .session import PATIENCE, Shared
from .supervisor import Supervisor

_WALLS = ("memory", "network", "processes", "files")


class Pool(Generic[V, B, S]):
    """Runs a machine's scripts as the machine does, but each in a process that can be ended.

    workers  how many scripts may run at once; by default, one for each processor

    Threads and asyncio tasks may share it. Raises `ConfigError` if a worker cannot assemble the machine.
    """

    #: What the system keeps workers from: any of `memory`, `network`, `processes` and `files`.
    confinement: frozenset[str]

    def __init__(self, machine: Machine[V, B, S], workers: int | None = None) -> None:
        if not isinstance(machine, Machine):
            raise ConfigError(f"a pool takes a machine, not a value of the type {type(machine).__name__}")
        if workers is None:
            workers = (
                len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
            )
        if type(workers) is not int or workers < 1:
            raise ConfigError(f"workers must be a whole number, 1 or more, not {workers!r}")
        if getattr(sys, "frozen", False) or not sys.executable:
            raise ConfigError("a pool needs a Python interpreter to start, which a frozen application lacks")
        self.machine, self.workers = machine, workers
        offers, lent = Offers(machine._classes), Lent()
        offers.standard_streams()
        recipe = Crossing(machine._rules, lent, _nobody).write("recipe", offers.machine(machine))
        supervisor = Supervisor(
            workers, machine.limits.memory, partial(_greet, machine, recipe, offers, lent)
        )
        self._shared = Shared(machine, offers, lent, supervisor)
        self._finalizer = weakref.finalize(self, supervisor.close)
        try:
            self.confinement = supervisor.start()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End every worker. Runs in progress, and every later use, raise `WorkerError`."""
        self._finalizer()

    def _new(self, settings: Settings) -> tuple[PoolContext[V, B, S], dict[str, Any]]:
        """With the settings to send, which must have been checked."""
        self._shared.supervisor.check()
        context: PoolContext[V, B, S] = PoolContext(self, self._shared, settings.get("limits"))
        return context, context._session.offers.settings(settings) if settings else {}

    def context(
        self, globals: Mapping[str, Any] | None = None, **settings: Unpack[Settings]
    ) -> PoolContext[V, B, S]:
        """As `Machine.context`. Close it, or use it in a `with` statement, to free its worker."""
        self.machine.context(
            globals, **settings
        )  # What is wrong is raised now, though no worker is taken yet.
        context, sent = self._new(settings)
        session = context._session
        session.opening = session.crossing.write("open", (named(globals or {}), sent))
        return context

    def run(
        self,
        program: Program[V] | str,
        globals: Mapping[str, Any] | None = None,
        **settings: Unpack[Settings],
    ) -> Any:
        """As `Machine.run`."""
        if settings:
            self.machine.context(None, **settings)
        context, sent = self._new(settings)
        session = context._session
        session.outlives_run = False
        try:
            given = None if globals is None else named(globals)
            return context._locked(
                ALONE, session.run, "run_once", crossing.program(self.machine, program), given, sent
            )
        finally:
            if not session.crossing.borrowed:  # A function that it has given out keeps its context.
                context.close()

    def restore(self, snapshot: bytes, **settings: Unpack[Settings]) -> PoolContext[V, B, S]:
        """As `Machine.restore`. Only the worker reads the bytes."""
        if not isinstance(snapshot, bytes | bytearray | memoryview):
            raise SnapshotError(f"a snapshot is bytes, not of the type {type(snapshot).__name__}")
        if settings:
            self.machine.context(None, **settings)
        context, sent = self._new(settings)
        try:
            context._ask(ALONE, object, "restore", bytes(snapshot), sent)
        except BaseException:
            context.close()
            raise
        return context

    def __repr__(self) -> str:
        return f"<guvm.Pool of {self.workers} for {self.machine.name}>"


def _nobody() -> None:
    pass


def _greet(
    machine: Machine[Any, Any, Any], recipe: bytes, offers: Offers, lent: Lent, process: Process
) -> frozenset[str]:
    """Have a new worker assemble the machine. Gives what confines it, while it has yet to run any script."""
    conversation = Conversation(Crossing(machine._rules, Lent(lent), _nobody), offers, None)
    conversation.process, conversation.deadline = process, Deadline(PATIENCE)
    try:
        walls = conversation.request(
            conversation.crossing.write("assemble", (machine.name, recipe, process.memory))
        )
    except Ended:
        raise process.error() from None
    return frozenset(wall for wall in _WALLS if wall in walls)
