"""One context's use of a pool: its worker, its turns and its deadlines."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from contextlib import suppress
from threading import Lock
from typing import TYPE_CHECKING, Any

from attrs import frozen

from ..core.errors import Error, LimitError, WorkerError
from ..core.limits import Limits
from ..host.machine import Machine
from .conversation import Conversation
from .crossing import Crossing
from .deadline import Deadline
from .lending import Lent
from .offers import Offers
from .process import Ended, Process
from .supervisor import Supervisor
from .turns import CURRENT, Ticket

if TYPE_CHECKING:
    from .asynchronous import AsyncRequest

#: Seconds, beyond the time limit, for a request that runs no script: to start, to save or to copy.
PATIENCE = 60.0
#: Seconds that no script is charged: to unpack each byte of the host's data, and to import asyncio.
_PER_BYTE, _FOR_ASYNCIO = 5e-6, 1.0


@frozen
class Shared:
    """What all the contexts of a pool have in common."""

    machine: Machine[Any, Any, Any]
    offers: Offers
    lent: Lent
    supervisor: Supervisor


class Session(Conversation):
    """It takes a worker only when it needs one, so a context that waits for its first turn has no process."""

    def __init__(self, shared: Shared, limits: Limits, context: object) -> None:
        self._context = weakref.ref(context)
        crossing = Crossing(shared.machine._rules, Lent(shared.lent), self._context)
        super().__init__(crossing, Offers(shared.machine._classes, shared.offers), limits.memory)
        self._supervisor, self._limits = shared.supervisor, limits
        #: The request that makes the worker's context, until it is sent.
        self.opening = b""
        self._held: Process | None = None
        self.pid, self.outlives_run = 0, True
        #: The deadline of a script that runs or waits for its turn, and what ends a wait for its sake.
        self._running: Deadline | None = None
        self._wake: Callable[[], object] | None = None
        self._async: AsyncRequest | None = None
        self._closed, self._lost = False, ""

    def ask(self, nested: bool, operation: str, *arguments: Any) -> Any:
        """Make a request that runs no script."""
        message = self.crossing.write(operation, arguments)
        if nested:
            return self._nested(message)
        self._check()
        try:
            self._open()
            self.deadline = self._patient(len(message))
            return self.request(message)
        except Ended:
            raise self._lose() from None

    def run(self, nested: bool, operation: str, *arguments: Any, resumes: bool = False) -> Any:
        """Make a request that runs a script, in its turn."""
        message = self.crossing.write(operation, arguments)
        if nested:
            return self._nested(message)
        self._check()
        deadline = self._running = self._deadline(message, arguments, resumes)
        (gate := Lock()).acquire()
        ticket = Ticket(lambda: _open(gate), blocks=True)
        self._wake, outer = ticket.wake, CURRENT.set(ticket)
        try:
            self._supervisor.turns.ask(ticket)
            while not (ticket.granted or deadline.interrupted):
                gate.acquire()
            self._open()
            if deadline.interrupted and not resumes:
                raise deadline.error()
            self.deadline = deadline
            return self.request(message)
        except Ended:
            raise self._lose() from None
        except LimitError as error:
            self.interrupted &= error.limit != "interrupt"
            raise
        finally:
            self._running = self._wake = None
            self._supervisor.turns.give_back(ticket)
            CURRENT.reset(outer)

    async def run_async(self, operation: str, *arguments: Any) -> Any:
        from .asynchronous import AsyncRequest, Bell

        message = self.crossing.write(operation, arguments)
        self._check()
        deadline = self._running = self._deadline(message, arguments, False, _FOR_ASYNCIO)
        bell = Bell()
        ticket = Ticket(bell.ring, blocks=False)
        self._wake, outer = bell.ring, CURRENT.set(ticket)
        try:
            self._supervisor.turns.ask(ticket)
            await bell.until(lambda: ticket.granted or deadline.interrupted)
            if not deadline.interrupted:
                process = self._take()
                process.ready.add_done_callback(bell.ring)
                await bell.until(lambda: process.ready.done() or deadline.interrupted)
            if deadline.interrupted:
                raise deadline.error()
            self._open()
            self.deadline, process.wake = deadline, bell.ring
            self._async = AsyncRequest(self, bell, self._limits.calls)
            return await self._async.make(message)
        except Ended:
            raise self._lose() from None
        finally:
            self._running = self._wake = self._async = None
            if self._held:
                self._held.wake = None
            self._supervisor.turns.give_back(ticket)
            with suppress(ValueError):  # A task that is dropped unfinished ends among other variables.
                CURRENT.reset(outer)

    def _nested(self, message: bytes) -> Any:
        try:
            if self._async:
                self._async.settle()
            # An async run holds the context while it waits for its turn, and for its calls after its end.
            if self._async.is_over if self._async else self._running and not self._running.serial:
                self._open()
                self.deadline = self._patient(len(message))
            return self.request(message)
        except Ended:
            raise self._lose() from None

    def _deadline(
        self, message: bytes, arguments: tuple[Any, ...], resumes: bool, spare: float = 0
    ) -> Deadline:
        limit = self._limits.seconds
        if resumes:
            used = self.seconds if self.seconds > 0 else 0
            return Deadline(limit, None if limit is None else max(limit - used, 0))
        # Whoever wrote the source decides how long it takes to load, so that is not left out.
        source = len(arguments[0]) if type(arguments[0]) in (str, bytes) else 0
        return Deadline(limit, None, spare + _PER_BYTE * max(len(message) - source, 0))

    def _patient(self, size: int) -> Deadline:
        limit = self._limits.seconds
        return Deadline(None if limit is None else limit + PATIENCE, None, _PER_BYTE * size)

    def _take(self) -> Process:
        if self._held is None:
            self.process = self._held = self._supervisor.take(self._context(), self._limits.memory)
        return self._held

    def _open(self) -> None:
        try:
            self._take().ready.result()
        except Error:  # The next try gets another worker.
            self._give_back()
            raise
        self.pid = self.process.pid
        if self.opening:
            self.deadline = self._patient(len(self.opening))
            self.request(self.opening)
            self.opening = b""

    def _check(self) -> None:
        if self._closed:
            raise WorkerError("the context is closed")
        self._supervisor.check()
        if not self._lost and self._held and self._held.ended:
            self._lose()
        if self._lost:
            raise WorkerError(
                f"the context lost its state with its worker ({self._lost}); make or restore another"
            )

    def _lose(self) -> Error:
        error = self.process.error()
        self._lost = error.message
        if type(error) is WorkerError and self.outlives_run:
            error = WorkerError(f"{error.message}, and the context lost its state")
        error._origin = id(self.crossing)
        return error

    def interrupt(self) -> None:
        self.interrupted = True
        if deadline := self._running:
            deadline.interrupt()
            if process := self._held:
                process.interrupt(deadline)
            if wake := self._wake:
                wake()

    def _give_back(self) -> None:
        process, self._held = self._held, None
        if process:
            self._supervisor.give_back(process)

    def close(self, in_use: bool) -> None:
        self._closed = True
        if in_use:
            if process := self._held:
                process.stop(lambda: WorkerError("the context is closed"))
            self.interrupt()
        else:
            self._give_back()
            self.crossing.lent = Lent()


def _open(gate: Lock) -> None:
    with suppress(RuntimeError):  # It is open already.
        gate.release()
