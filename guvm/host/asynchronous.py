"""Running a context as a coroutine on asyncio's event loop."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from inspect import isawaitable
from time import monotonic
from typing import Any

from ..core.context import Frame
from ..core.errors import Error, Failure
from .functions import failure_of
from .state import HOLDER, NESTED, ContextState, Lease

_TURN = 0.002  # seconds of computation before other tasks get to run


async def run_to_end(context: ContextState, first_frame: Callable[[], Frame]) -> Any:
    """Hold the context's lock while the run lasts, and give its result."""
    lock, lease = context._lock, Lease(context._lock)
    try:
        lease.take()
        if context._task.live:
            raise Error("the context has a paused run; finish it, or `start` another, before running async")
        return await _run(context, context._locked(NESTED, lambda _: first_frame()))
    finally:
        if HOLDER in lock and lock[HOLDER] is lease:
            del lock[HOLDER]


async def _run(context: ContextState, frame: Frame) -> Any:
    task, run = context._task, context._run
    started = monotonic()
    try:
        run.awaits = True
        task.start(frame)
        while not task.advance(seconds=_TURN):
            if task.waiting:
                await _answer(context)
            await asyncio.sleep(0)
            # Waiting counts as time, and the host function's calls back into the script count in full.
            task.seconds = monotonic() - started
            task.fuel, task.written = run.meter.spent() - run.meter.origin, run.streams.written
    finally:
        run.awaits = False
        task.abandon()
    return context._converter.to_host(task.take_result(), "the result")


async def _answer(context: ContextState) -> None:
    task, run = context._task, context._run
    wait = task.question()
    if wait.start is None:
        task.fail(Failure(wait.advice))
        return
    loop = asyncio.get_running_loop()
    try:
        async with asyncio.timeout(
            None if run.limits.seconds is None else run.meter.deadline - monotonic()
        ) as timeout:

            def expire() -> None:
                if context._wake is wake and not timeout.expired():
                    timeout.reschedule(loop.time())

            def wake() -> None:
                loop.call_soon_threadsafe(expire)

            context._wake = wake
            try:
                if run.meter.interrupted:
                    wake()
                result = await wait.start()
                while isawaitable(result):
                    result = await result
            finally:
                context._wake = None
    except Exception as error:
        task.fail(run.meter.stopped() if timeout.expired() else failure_of(run, wait.name, error))
        return
    try:
        task.reply(context._converter.to_script(result, f"{wait.name}(...)", metered=True))
    except Error as error:
        task.fail(error)
