"""A run that can stop and carry on, in the script's own values. `Context` converts and guards it."""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from time import monotonic
from typing import Any

from ..core.context import Frame
from ..core.errors import Error
from ..engines import driver, failures, reference
from ..engines.run import Run
from ..engines.signals import Pause, Wait


class Task:
    __slots__ = ("carried", "failure", "fuel", "run", "seconds", "waiting", "written")

    def __init__(self, run: Run) -> None:
        self.run = run
        self._reset()

    def _reset(self) -> None:
        #: The call that awaits an answer, and the failure that the host answered it with.
        self.waiting: Wait | None = None
        self.failure: Exception | None = None
        #: What the run has used so far. Other calls may use the meter while it is paused.
        self.fuel = self.written = 0
        self.seconds = 0.0
        #: Fuel used before a restore. It counts in `fuel_used`, but not against the limit.
        self.carried = 0

    @property
    def live(self) -> bool:
        return bool(self.run.context.frames)

    def start(self, frame: Frame) -> None:
        self._reset()
        self.run.meter.interrupted = False
        failures.drop_frames(self.run, self.run.context.frames)
        self.run.context.frames = [frame]
        self.run.meter.arm()

    def abandon(self) -> None:
        failures.drop_frames(self.run, self.run.context.frames)
        self.waiting = self.failure = None

    def advance(
        self, fuel: float = inf, seconds: float = inf, engine: Callable[[Run], None] | None = None
    ) -> bool:
        """Go on for about this much fuel or time. True once finished, with the value in `take_result`."""
        run = self.run
        if not self.live:
            raise Error("there is nothing to resume: call `start` first")
        if self.waiting and not self.failure and not run.meter.interrupted:
            return False
        if run.meter.interrupted:
            run.meter.interrupt()  # other calls may have used the meter since
        run.meter.arm(self.fuel, self.seconds, self.carried)
        run.streams.written = self.written
        started = monotonic()
        run.meter.pause_after(run.meter.spent() + fuel, started + seconds)

        def proceed(run: Run) -> None:
            failure, self.waiting, self.failure = self.failure, None, None
            if failure:
                raise failure
            run.meter.check()
            (engine or run.engine)(run)

        try:
            driver.drive(run, proceed, can_wait=True, single_step=engine is not None)
        except Pause:
            pass
        except Wait as wait:
            self.waiting = wait.with_traceback(None)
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

    def question(self) -> Wait:
        if self.waiting is None or self.failure:
            raise Error("the script is not waiting for an answer")
        return self.waiting

    def reply(self, value: Any) -> None:
        self.question()
        reference.deliver(self.run, self.run.context.frames, value)
        self.waiting = None

    def fail(self, failure: Exception) -> None:
        self.question()
        self.failure = failure
