"""Going on when no task can: by the end of a sleep, or by an answer of the host."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from inspect import isawaitable
from time import monotonic, sleep
from typing import Any

from ....core.errors import Error
from ....core.tasks import Scheduler, Task
from ....engines.run import Run
from ....engines.signals import Wait
from ...context import Context
from ...functions import failure_of
from .outside import Outside, failure_again

_NAP = 0.02  # seconds of waiting between two looks at the requests
#: What the record calls the end of a wait.
WAKING = "waking"


def stalled(run: Run) -> Scheduler | None:
    """The run's tasks, if none of them can go on until a sleep ends or the host answers."""
    scheduler = run.context.scheduler
    return (
        scheduler if scheduler and scheduler.stalled and (scheduler.calls or scheduler.next_timer()) else None
    )


class Waits:
    """For the real run. The host's async functions run on a loop of their own, while the script waits."""

    def __init__(self, context: Context, outside: Outside) -> None:
        self._context, self._run, self._outside = context, context._run, outside
        self._loop: Any = None
        #: By the number of an open call, the loop's task that awaits it.
        self._serving: dict[int, Any] = {}

    def needs_answer(self, scheduler: Scheduler) -> Task | None:
        """The task to answer by hand, if all that is left is calls that have no code behind them."""
        calls = scheduler.calls.values()
        return next(iter(calls), None) if not any(task.call.start for task in calls) else None

    def wait(self, scheduler: Scheduler) -> None:
        """Wait a little, and wake a task if its time or its answer has come."""
        started, timer = monotonic(), scheduler.next_timer()
        nap = max(min(_NAP, timer[2] - started if timer else _NAP), 0)
        if not (scheduler.calls and self._await(scheduler, nap)):
            sleep(0 if scheduler.calls else nap)
            if timer and timer[2] <= monotonic():
                self._happen(_end_sleep)
        resumable, meter = self._context._resumable, self._run.meter
        resumable.seconds += monotonic() - started
        if resumable.seconds >= meter.seconds or meter.interrupted:
            resumable.stopped = meter.stopped()

    def _await(self, scheduler: Scheduler, seconds: float) -> bool:
        import asyncio

        self._loop = self._loop or asyncio.new_event_loop()
        for number, task in scheduler.calls.items():
            if task.call.start and number not in self._serving:
                self._serving[number] = serving = self._loop.create_task(_result_of(task.call))
                task.call.cancel = serving.cancel
        self._serving = {number: each for number, each in self._serving.items() if number in scheduler.calls}
        first = asyncio.wait(self._serving.values(), timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        self._loop.run_until_complete(first)
        number = next((number for number, serving in self._serving.items() if serving.done()), -1)
        if number >= 0:
            task, (result, error) = scheduler.calls[number], self._serving.pop(number).result()
            if error:
                self.fail(task, failure_of(self._run, task.call.name, error))
            else:
                self.reply(task, result)
        return number >= 0

    def reply(self, task: Task, value: Any) -> None:
        try:
            answer = self._context._converter.to_script(value, f"{task.call.name}(...)")
        except Error as error:
            return self.fail(task, error)
        again, size = self._outside.keep(answer)
        self._outside.note(WAKING, again and partial(_reply, task.call.number, again), size)
        task.wake(answer)

    def fail(self, task: Task, failure: Exception) -> None:
        self._happen(partial(_fail, task.call.number, failure))

    def _happen(self, event: Callable[[Run], None]) -> None:
        self._outside.note(WAKING, event)
        event(self._run)

    def close(self) -> None:
        if self._loop:
            import asyncio

            left = asyncio.all_tasks(self._loop)
            for serving in left:
                serving.cancel()
            if left:
                self._loop.run_until_complete(asyncio.wait(left))
            self._loop.close()


async def _result_of(call: Wait) -> tuple[Any, Exception | None]:
    try:
        result = call.start and call.start()
        while isawaitable(result):
            result = await result
    except Exception as error:
        return None, error
    return result, None


def _end_sleep(run: Run) -> None:
    scheduler: Any = run.context.scheduler
    scheduler.clock = max(scheduler.clock, scheduler.next_timer()[0])
    wake_sleepers(run, scheduler)


def wake_sleepers(run: Run, scheduler: Scheduler) -> None:
    """Those whose time has come by the script's own clock, so that a replay wakes the same."""
    while (timer := scheduler.next_timer()) and timer[0] <= scheduler.clock:
        timer[-1].wake(run.parts.default)


def _reply(number: int, again: Callable[[Run], Any], run: Run) -> None:
    scheduler: Any = run.context.scheduler
    scheduler.calls[number].wake(again(run))


def _fail(number: int, failure: Exception, run: Run) -> None:
    scheduler: Any = run.context.scheduler
    scheduler.calls[number].wake(failure=failure_again(failure, run))
