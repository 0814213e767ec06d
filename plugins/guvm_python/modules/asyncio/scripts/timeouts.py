"""Timers and time-outs. A delay is a sleep, so only what speaks of a point in time reads the clock."""

import asyncio

from __hidden__ import _asyncio


class Handle:
    """A call that the loop will make, at once or after a delay."""

    def __init__(self, loop, delay, context, callback, arguments):
        self._cancelled = self._sleeping = False
        self._context = asyncio._copy_context() if context is None else context
        self._task = _asyncio.spawn(Handle._run, self, loop, delay, callback, arguments)

    def _run(self, loop, delay, callback, arguments):
        if delay is not None and not self._cancelled:
            self._sleeping = True
            try:
                _asyncio.sleep(max(delay, 0))
            except asyncio.CancelledError:
                return
            self._sleeping = False
        if not self._cancelled and not loop._closed:
            asyncio._call_back(loop, self._context, callback, *arguments)

    def cancel(self):
        if self._sleeping and not self._cancelled:
            _asyncio.cancel(self._task, asyncio.CancelledError())
        self._cancelled = True

    def cancelled(self):
        return self._cancelled

    def get_context(self):
        return self._context


class TimerHandle(Handle):
    pass


class Timeout:
    def __init__(self, when):
        self._when, self._delay, self._state = when, None, "created"
        self._task = self._timer = None

    def __repr__(self):
        return f"<Timeout [{self._state}]>"

    def when(self):
        if self._when is None and self._delay is not None:
            self._when = self._began() + self._delay
        return self._when

    def _began(self):
        return asyncio.get_event_loop().time() if self._start is None else self._start

    def expired(self):
        return self._state in ("expiring", "expired")

    def reschedule(self, when):
        if self._state != "active":
            raise RuntimeError(f"Cannot change state of {self._state} Timeout")
        self._when, self._delay = when, None
        self._set(None if when is None else when - self._task._loop.time())

    def _set(self, delay):
        if self._timer is not None:
            self._timer.cancel()
        if delay is not None:
            self._timer = Handle(self._task._loop, delay if delay > 0 else None, None, self._expire, ())

    def _expire(self):
        self._task.cancel()
        self._state = "expiring"

    async def __aenter__(self):
        if self._state != "created":
            raise RuntimeError("Timeout has already been entered")
        self._state, self._task = "active", asyncio._current()
        self._cancels = self._task.cancelling()
        self.reschedule(self._when) if self._delay is None else self._set(self._delay)
        return self

    async def __aexit__(self, kind, error, traceback):
        self._set(None)
        self._state = "expired" if self._state == "expiring" else "finished"
        if self.expired() and self._task.uncancel() <= self._cancels and kind is asyncio.CancelledError:
            raise TimeoutError from error


def timeout(delay):
    made = _after(delay)
    try:
        made._start = asyncio.get_event_loop().time()
    except RuntimeError:  # The clock is denied, which matters only if the script asks `when`.
        pass
    return made


def _after(delay):
    made = Timeout(None)
    made._delay, made._start = delay, None
    return made


def timeout_at(when):
    return Timeout(when)


async def wait_for(fut, timeout):
    if timeout is not None and timeout <= 0:
        fut = asyncio.ensure_future(fut)
        if fut.done():
            return fut.result()
        fut.cancel()
        await asyncio.wait([fut])
        if fut.cancelled():
            raise TimeoutError from fut._error
        return fut.result()
    async with _after(timeout):
        return await fut
