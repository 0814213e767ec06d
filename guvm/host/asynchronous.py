"""Running a context as a coroutine on asyncio's event loop."""

from __future__ import annotations

import asyncio
from time import monotonic
from typing import Any

from ..core.context import Frame
from ..core.errors import Error, Failure
from .context import Context
from .functions import failure_of

_TURN = 0.002  # seconds of computation before other tasks get to run


async def finish(context: Context[Any, Any, Any], frame: Frame) -> Any:
    task, run = context._task, context._run
    if task.live:
        raise Error("the context has a paused run; finish it, or `start` another, before running async")
    task.start(frame)
    started = monotonic()
    try:
        while not task.advance(seconds=_TURN):
            if task.waiting:
                await _answer(context)
            await asyncio.sleep(0)
            # Waiting counts as time, and the host function's calls back into the script count in full.
            task.seconds = monotonic() - started
            task.fuel, task.written = run.meter.spent() - run.meter.origin, run.streams.written
    finally:
        task.abandon()
    return context._converter.to_host(task.take_result(), "the result")


async def _answer(context: Context[Any, Any, Any]) -> None:
    task, run = context._task, context._run
    wait = task.question()
    function = context._machine._functions[wait.name].function
    if function is None:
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
                run.meter.check_clock()
                result = await function(*wait.arguments)
            finally:
                context._wake = None
    except Exception as error:
        task.fail(run.meter.stopped() if timeout.expired() else failure_of(run, wait.name, error))
        return
    try:
        task.reply(context._converter.to_script(result, f"{wait.name}(...)", metered=True))
    except Error as error:
        task.fail(error)
