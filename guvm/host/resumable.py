"""A run that can stop and carry on, in the script's own values. `Context` converts and guards it."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from time import monotonic
from typing import Any

from ..core.context import Frame
from ..core.errors import Error
from ..core.tasks import Task
from ..engines import driver, reference, scheduling
from ..engines.run import Run
from ..engines.signals import Pause
from .status import Waiting


class Resumable:
    __slots__ = ("carried", "fuel", "run", "seconds", "stopped", "written")

    def __init__(self, run: Run) -> None:
        self.run = run
        self._reset()

    def _reset(self) -> None:
        #: What the run has used so far. Other calls may use the meter while it is paused.
        self.fuel = self.written = 0
        self.seconds = 0.0
        #: Fuel used before a restore. It counts in `fuel_used`, but not against the limit.
        self.carried = 0
        #: An error for `advance` to end the run with.
        self.stopped: Error | None = None

    @property
    def live(self) -> bool:
        return bool(self.run.context.frames)

    @property
    def stalled(self) -> bool:
        """Whether the run has tasks, of which none can go on."""
        scheduler = self.run.context.scheduler
        return scheduler is not None and scheduler.stalled

    def fuel_used(self) -> int:
        return self.carried + self.fuel if self.live else self.run.meter.used()

    def start(self, frame: Frame) -> None:
        self._reset()
        self.run.meter.interrupted = False
        scheduling.abandon(self.run)
        self.run.context.frames = [frame]
        self.run.meter.arm()

    def advance(
        self, fuel: float = inf, seconds: float = inf, engine: Callable[[Run], None] | None = None
    ) -> bool:
        """Go on for about this much fuel or time. True once finished, with the value in `take_result`."""
        run = self.run
        if not self.live:
            raise Error("there is nothing to resume: call `start` first")
        if run.meter.interrupted:
            run.meter.interrupt()  # other calls may have used the meter since
        elif self.stalled and self.first_call() and not self.stopped:
            return False
        run.meter.arm(self.fuel, self.seconds, self.carried)
        run.streams.written = self.written
        started = monotonic()
        run.meter.pause_after(run.meter.spent() + fuel, started + seconds)

        def proceed(run: Run) -> None:
            if stopped := self.stopped:
                self.stopped = None
                raise stopped
            run.meter.check()
            if run.context.scheduler:
                scheduling.reschedule(None, None, run)
            (engine or run.engine)(run)

        try:
            driver.drive(run, proceed, can_wait=True, single_step=engine is not None)
        except Pause as pause:
            pause.__traceback__ = None  # its frames hold it in turn, and the whole context
        finally:
            run.meter.pause_after(inf, inf)
            self.fuel, self.written = run.meter.spent() - run.meter.origin, run.streams.written
            self.seconds += monotonic() - started
        return not self.live

    def step(self) -> bool:
        return self.advance(engine=lambda run: reference.step(run, run.context.frames))

    def take_result(self) -> Any:
        result, self.run.context.result = self.run.context.result, None
        return result

    def callers(self) -> list[Task]:
        """The tasks that wait for the host, in the order of their calls."""
        scheduler = self.run.context.scheduler
        return list(scheduler.calls.values()) if scheduler else []

    def first_call(self) -> Task | None:
        scheduler = self.run.context.scheduler
        return next(iter(scheduler.calls.values()), None) if scheduler else None

    def caller(self, call: Waiting | None) -> Task:
        """The task that made this open call; without one, that made the first."""
        if call is not None and not isinstance(call, Waiting):
            raise Error(f"`to` must be one of context.waiting, not of the type {type(call).__name__}")
        scheduler, task = self.run.context.scheduler, self.first_call()
        if scheduler is None or task is None:
            raise Error("the script is not waiting for an answer")
        if call is None:
            return task
        if call.id is None:
            task = next((each for each in scheduler.calls.values() if describe_call(each) == call), None)
        else:
            task = scheduler.calls.get(call.id)
        if task is None or task.call.name != call.name:
            raise Error(f"that call of {call.name} is not open: it was answered or cancelled, or never made")
        return task

    def reply(self, task: Task, value: Any) -> None:
        scheduler = scheduling.scheduler_of(self.run)
        task.wake(value)
        if len(scheduler.tasks) == 1:  # with no other task to go first, the value can be stored now
            scheduling.take_turn(self.run, scheduler.take_ready())


def describe_call(task: Task) -> Waiting:
    call = task.call
    return Waiting(call.name, call.arguments, call.keywords, id=call.number)
