"""Waiting for several futures, the loop's methods, and what else of `asyncio` few scripts use."""

import asyncio
from asyncio.timeouts import Handle, TimerHandle

from __hidden__ import _asyncio

_COROUTINE = 0x80


class InvalidStateError(Exception):
    __module__ = "asyncio.exceptions"


class BrokenBarrierError(RuntimeError):
    __module__ = "asyncio.exceptions"


class IncompleteReadError(EOFError):
    __module__ = "asyncio.exceptions"

    def __init__(self, partial, expected):
        wanted = "undefined" if expected is None else expected
        super().__init__(f"{len(partial)} bytes read on a total of {wanted} expected bytes")
        self.partial, self.expected = partial, expected


def _release(waiter):
    if not waiter.done():
        waiter.set_result(None)


def _listed(fs, role):
    if asyncio.isfuture(fs) or asyncio.iscoroutine(fs):
        raise TypeError(f"expect {role} of futures, not {type(fs).__name__}")
    return list(dict.fromkeys(fs))


async def wait(fs, *, timeout=None, return_when=asyncio.ALL_COMPLETED):
    futures = _listed(fs, "a list")
    if not futures:
        raise ValueError("Set of Tasks/Futures is empty.")
    if return_when not in (asyncio.FIRST_COMPLETED, asyncio.FIRST_EXCEPTION, asyncio.ALL_COMPLETED):
        raise ValueError(f"Invalid return_when value: {return_when}")
    if any(map(asyncio.iscoroutine, futures)):
        raise TypeError("Passing coroutines is forbidden, use tasks explicitly.")
    waiter, left = asyncio.Future(), len(futures)
    timer = None if timeout is None else Handle(waiter._loop, timeout, None, _release, (waiter,))

    def count(future):
        nonlocal left
        left -= 1
        failed = future._error is not None and not future.cancelled()
        if not left or return_when == asyncio.FIRST_COMPLETED:
            _release(waiter)
        elif failed and return_when == asyncio.FIRST_EXCEPTION:
            _release(waiter)

    for future in futures:
        future.add_done_callback(count)
    try:
        await waiter
    finally:
        if timer is not None:
            timer.cancel()
        for future in futures:
            future.remove_done_callback(count)
    return {each for each in futures if each.done()}, {each for each in futures if not each.done()}


class as_completed:
    """`for` gives an awaitable for each result, and `async for` gives the futures themselves."""

    def __init__(self, fs, *, timeout=None):
        futures = [asyncio.ensure_future(each) for each in _listed(fs, "an iterable")]
        self._open, self._left, self._done = dict.fromkeys(futures), len(futures), asyncio.Queue()
        self._timer = None
        for future in futures:
            future.add_done_callback(self._arrive)
        if futures and timeout is not None:
            self._timer = Handle(futures[0]._loop, timeout, None, self._expire, ())

    def _arrive(self, future):
        if future in self._open:
            del self._open[future]
            self._done.put_nowait(future)
        if not self._open and self._timer is not None:
            self._timer.cancel()

    def _expire(self):
        for _ in self._open:
            self._done.put_nowait(None)
        self._open.clear()

    async def _take(self, resolve):
        future = await self._done.get()
        if future is None:
            raise TimeoutError
        return future.result() if resolve else future

    def __iter__(self):
        return self

    __aiter__ = __iter__

    def __next__(self):
        if not self._left:
            raise StopIteration
        self._left -= 1
        return self._take(True)

    async def __anext__(self):
        if not self._left:
            raise StopAsyncIteration
        self._left -= 1
        return await self._take(False)


def shield(arg):
    inner = asyncio.ensure_future(arg)
    if inner.done():
        return inner
    outer = inner._loop.create_future()

    def pass_on(_):
        if inner.cancelled():
            outer.cancel()
        elif not outer.done():
            outer._finish(inner._result, inner._error)

    inner.add_done_callback(pass_on)
    return outer


async def _call(function, /, *arguments, **keywords):
    return function(*arguments, **keywords)


async def to_thread(func, /, *args, **kwargs):
    """There is one thread, so the function runs in a task of its own."""
    return await asyncio.Task(_call(func, *args, **kwargs))


def all_tasks(loop=None):
    loop = asyncio.get_running_loop() if loop is None else loop
    return {*loop._tasks.values(), *([loop._main] if loop._main else [])}


def iscoroutinefunction(func):
    if type(func) is type(wait) and not func.__dict__:  # `inspect` is slow to import.
        return bool(func.__code__.co_flags & _COROUTINE)
    import inspect

    return inspect.iscoroutinefunction(func)


class AbstractEventLoop(asyncio._Loop):
    """The class that a loop takes on when a script first uses one of these methods."""

    _handler = None

    def __getattr__(self, name):
        raise AttributeError(f"an event loop has no attribute {name!r} here")

    def time(self):
        import time

        return time.monotonic()

    def call_soon(self, callback, *args, context=None):
        return Handle(self, None, context, callback, args)

    call_soon_threadsafe = call_soon

    def call_later(self, delay, callback, *args, context=None):
        return TimerHandle(self, delay, context, callback, args)

    def call_at(self, when, callback, *args, context=None):
        return TimerHandle(self, when - self.time(), context, callback, args)

    def run_in_executor(self, executor, func, *args):
        return asyncio.Task(_call(func, *args), loop=self)

    def run_until_complete(self, future):
        if self._closed:
            raise RuntimeError("Event loop is closed")
        if asyncio._get_running_loop() is not None:
            raise RuntimeError("This event loop is already running")
        return self._run(future, False)

    def is_running(self):
        return self._main is not None or asyncio._get_running_loop() is self

    def is_closed(self):
        return self._closed

    def close(self):
        if self.is_running():
            raise RuntimeError("Cannot close a running event loop")
        self._closed = self is not asyncio._top

    def get_debug(self):
        return False

    def get_exception_handler(self):
        return self._handler

    def set_exception_handler(self, handler):
        self._handler = handler

    def default_exception_handler(self, context):
        import logging

        logging.getLogger("asyncio").error(context.get("message"), exc_info=context.get("exception"))

    def call_exception_handler(self, context):
        self.default_exception_handler(context) if self._handler is None else self._handler(self, context)

    async def shutdown_asyncgens(self):
        pass


def new_event_loop():
    return AbstractEventLoop()


def set_event_loop(loop):
    asyncio._top = asyncio._Loop() if loop is None else loop
    if asyncio._get_running_loop() is None:
        _asyncio.place().clear()


class Runner:
    def __init__(self, *, debug=None, loop_factory=None):
        self._loop = AbstractEventLoop()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    def get_loop(self):
        return self._loop

    def run(self, coro, *, context=None):
        if not asyncio.iscoroutine(coro):
            raise ValueError(f"a coroutine was expected, got {coro!r}")
        return self._loop.run_until_complete(coro)

    def close(self):
        self._loop._finish()
        self._loop.close()
