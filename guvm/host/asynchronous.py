"""Running a context as a coroutine on asyncio's event loop."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from inspect import isawaitable
from time import monotonic
from typing import Any, cast

from ..core.context import Frame
from ..core.errors import Error, Failure
from ..core.tasks import MICROSECONDS, Scheduler, Task
from ..engines import scheduling
from ..engines.signals import Wait
from .awaiting import UnaskedWait, report_unawaited
from .functions import failure_of
from .state import ALONE, NESTED, ContextState, Lease, refusal

_REMEMBERED = 4096  # results that the script may await once more
_TURN = 0.002  # seconds of computation before the loop's other work gets to run


async def run_to_end(context: ContextState, first_frame: Callable[[], Frame]) -> Any:
    """Hold the context's lock while the run lasts, and give its result."""
    lease = Lease()
    try:
        del context._free
    except AttributeError:
        lease.open = False
    if not lease.open:
        raise cast(Error, refusal(context, ALONE))
    try:
        context._lease = lease
        if context._resumable.live:
            raise Error("the context has a paused run; finish it, or `start` another, before running async")
        return await _AsyncRun(context).finish(context._locked(NESTED, lambda _: first_frame()))
    finally:
        lease.open, context._lease, context._free = False, None, True


class _AsyncRun:
    def __init__(self, context: ContextState) -> None:
        self._context, self._resumable, self._run = context, context._resumable, context._run
        #: The loop's own tasks, each of which awaits one call.
        self._serving: set[asyncio.Task[None]] = set()
        #: One of them that ended with what no script may catch, such as a cancellation from elsewhere.
        self._escaped: asyncio.Task[None] | None = None
        self._changed = asyncio.Event()
        self._next_call = self._run.context.calls_made
        self._started = monotonic()

    async def finish(self, frame: Frame) -> Any:
        resumable, run = self._resumable, self._run
        try:
            run.awaits, self._context._converter.awaited = True, {}
            resumable.start(frame)
            while not resumable.advance(seconds=_TURN):
                if scheduler := run.context.scheduler:
                    await self._attend(scheduler)
                else:
                    await asyncio.sleep(0)
                # Waiting counts as time, and the host functions' calls back into the script count in full.
                resumable.seconds = monotonic() - self._started
                resumable.fuel, resumable.written = run.meter.spent() - run.meter.origin, run.streams.written
            result = resumable.take_result()
            report_unawaited(run)
        finally:
            run.awaits = False
            scheduling.abandon(run)  # this cancels the open calls
            await self._wait_for_calls()
        return self._context._converter.to_host(result, "the result")

    async def _wait_for_calls(self) -> None:
        """As a task group does, it puts off a cancellation, which anyio repeats at each turn of the loop."""
        cancelled = None
        while self._serving:
            try:
                await asyncio.wait(self._serving)
            except asyncio.CancelledError as error:
                cancelled = error
        if cancelled:
            raise cancelled

    async def _attend(self, scheduler: Scheduler) -> None:
        """Start a new call, let the loop turn, and wait until some task can go on."""
        # A run stops after each call that it opens, so there is at most one.
        if task := scheduler.calls.get(self._next_call):
            self._next_call += 1
            if len(scheduler.tasks) == 1:  # awaited in place, it shares the host's task and context variables
                await self._within_limits(partial(self._serve, task, task.call))
            else:
                self._serve_apart(task, task.call)
        await asyncio.sleep(0)
        self._wake_sleepers(scheduler)
        if scheduler.stalled and (scheduler.calls or scheduler.next_timer()) and not self._resumable.stopped:
            await self._within_limits(partial(self._idle, scheduler))
        if self._escaped:
            self._escaped.result()

    async def _idle(self, scheduler: Scheduler) -> None:
        loop = asyncio.get_running_loop()
        while scheduler.stalled and not self._escaped:
            self._changed.clear()
            timer = scheduler.next_timer()
            alarm = loop.call_later(timer[2] - monotonic(), self._changed.set) if timer else None
            try:
                await self._changed.wait()
            finally:
                if alarm:
                    alarm.cancel()
            self._wake_sleepers(scheduler)

    def _wake_sleepers(self, scheduler: Scheduler) -> None:
        now = monotonic()
        scheduler.clock = int((now - self._started) * MICROSECONDS)
        while (timer := scheduler.next_timer()) and timer[2] <= now:
            timer[-1].wake(self._run.parts.default)

    async def _within_limits(self, work: Callable[[], Awaitable[None]]) -> None:
        """Await the work. The time limit or an interrupt cancels it, and ends the run."""
        context, meter, loop = self._context, self._run.meter, asyncio.get_running_loop()

        def expire() -> None:
            if waiting and not timeout.expired():
                timeout.reschedule(loop.time())

        def wake() -> None:
            loop.call_soon_threadsafe(expire)

        waiting = True
        timeout = asyncio.timeout(None if meter.limits.seconds is None else meter.deadline - monotonic())
        try:
            async with timeout:
                context._wake = wake
                if meter.interrupted:
                    wake()
                await work()
        except TimeoutError:
            if not timeout.expired():
                raise
        finally:
            context._wake, waiting = None, False
        if timeout.expired():
            self._resumable.stopped = meter.stopped()

    def _serve_apart(self, task: Task, call: Wait) -> None:
        serving = asyncio.ensure_future(self._serve(task, call))
        discard = call.cancel

        def done(_: object) -> None:
            self._serving.remove(serving)
            if (serving.cancelled() or serving.exception()) and _is_open(task, call):
                self._escaped = serving
            call.cancel = discard  # the task's exception holds the call
            discard()  # in case it was cancelled before it could start
            self._changed.set()

        call.cancel = serving.cancel
        self._serving.add(serving)
        serving.add_done_callback(done)

    async def _serve(self, task: Task, call: Wait) -> None:
        """Await one call, and answer the task that made it unless that has stopped waiting."""
        if call.start is None:
            task.wake(failure=Failure(call.advice))
            return
        try:
            result = await call.start()
            while isawaitable(result):
                result = await result
        except Exception as error:
            if _is_open(task, call):
                task.wake(failure=failure_of(self._run, call.name, error))
            return
        if _is_open(task, call):
            try:
                task.wake(value := self._context._converter.to_script(result, f"{call.name}(...)", True))
                if type(call) is UnaskedWait:
                    (awaited := self._context._converter.awaited)[id(value)] = None
                    if len(awaited) > _REMEMBERED:
                        del awaited[next(iter(awaited))]
            except Error as error:
                task.wake(failure=error)


def _is_open(task: Task, call: Wait) -> bool:
    return task.state == "waiting" and task.call is call
