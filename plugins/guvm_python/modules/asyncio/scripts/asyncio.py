"""Futures, tasks and the loop. The rest of `asyncio` is loaded when a script first names it."""

from __hidden__ import (
    CancelledError,
    _is_awaitable,
    _own,
    _pass_turn,
    _python_version,
    _reraise,
    _run_awaitable,
    _type_name,
)

TimeoutError = TimeoutError
FIRST_COMPLETED, FIRST_EXCEPTION, ALL_COMPLETED = "FIRST_COMPLETED", "FIRST_EXCEPTION", "ALL_COMPLETED"

_ELSEWHERE = {
    "locks": "Barrier BoundedSemaphore Condition Event Lock Semaphore",
    "queues": "LifoQueue PriorityQueue Queue QueueEmpty QueueFull QueueShutDown",
    "taskgroups": "TaskGroup",
    "timeouts": "Handle Timeout TimerHandle timeout timeout_at wait_for",
    "waiting": "AbstractEventLoop BrokenBarrierError IncompleteReadError InvalidStateError Runner all_tasks "
    "as_completed iscoroutinefunction new_event_loop set_event_loop shield to_thread wait",
    "coroutines": "",
    "events": "",
    "exceptions": "",
    "futures": "",
    "tasks": "",
}


def __getattr__(name):
    if name == "__all__":
        own = "CancelledError Future Task TimeoutError create_task current_task ensure_future gather run "
        own += "get_event_loop get_running_loop iscoroutine isfuture sleep "
        own += "ALL_COMPLETED FIRST_COMPLETED FIRST_EXCEPTION "
        return [each for each in (own + " ".join(_ELSEWHERE.values())).split() if hasattr(_this(), each)]
    for part, names in _ELSEWHERE.items():
        if (name == part and part != "waiting") or name in names.split():
            module = _waiting() if part == "waiting" else __import__(f"asyncio.{part}", fromlist=["*"])
            if name == part or hasattr(module, name):
                found = globals()[name] = module if name == part else getattr(module, name)
                return found
    raise AttributeError(f"module 'asyncio' has no attribute {name!r}")


def _this():
    return __import__("asyncio")


def _waiting():
    import asyncio.waiting as module

    return module


class _Loop:
    """It only keeps its unfinished tasks together: the core's scheduler runs them."""

    def __init__(self):
        self._tasks, self._main, self._closed = {}, None, False

    def __getattr__(self, name):
        # Few scripts use a loop's methods.
        self.__class__ = _waiting().AbstractEventLoop
        return getattr(self, name)

    def create_future(self):
        return Future(loop=self)

    def create_task(self, coro, **options):
        return Task(coro, loop=self, **options)

    def _run(self, awaitable, finish):
        place = _own.place()
        outer, task = place[:], _adopt(self, awaitable)
        place[:], self._main = [task], task
        try:
            if task._context is None:
                return _run_awaitable(awaitable)
            return task._context._share(_run_awaitable, awaitable)
        finally:
            task._done = True
            if self._tasks:
                # CPython's loop learns of the end in its next round, and stops after that round.
                _pass_turn()
                _own.finish_round()
            if finish:
                self._finish()
            place[:], self._main, self._closed = outer, None, finish

    def _finish(self):
        while self._tasks:
            left = list(self._tasks.values())
            for task in left:
                task.cancel()
            for task in left:
                if not task._done:
                    task._block(None)


#: The loop of a top-level `await`, which needs no `run`.
_top = _Loop()
_made = 0


def _current():
    """The task that is running. Outside any loop, that is the script itself."""
    place = _own.place()
    if not place or (place[0]._coro is None and place[0]._task is not _own.current_task()):
        _top._tasks = {key: task for key, task in _top._tasks.items() if not place}
        place[:] = [_adopt(_top, None)]
    return place[0]


def _get_running_loop():
    place = _own.place()
    if place and place[0]._coro is not None:
        return place[0]._loop
    return _current()._loop if _own.in_coroutine() else None


def get_running_loop():
    loop = _get_running_loop()
    if loop is None:
        raise RuntimeError("no running event loop")
    return loop


def get_event_loop():
    return _current()._loop


def current_task(loop=None):
    get_running_loop()
    return _current()


def _copy_context():
    if not _own.has_context_variables():
        return None
    import _contextvars

    return _contextvars.copy_context()


def _call_back(loop, context, callback, /, *arguments):
    """The bottom of the core's task that runs a callback."""
    _own.place().append(_adopt(loop, callback))
    try:
        callback(*arguments) if context is None else context._share(callback, *arguments)
    except (Exception, CancelledError) as error:
        loop.call_exception_handler({"message": f"Exception in callback {callback!r}", "exception": error})


class Future:
    _done = _cancelled = False
    _result = _error = _cancel_message = None
    __class_getitem__ = classmethod(type(list[int]))

    def __init__(self, *, loop=None):
        self._loop = _current()._loop if loop is None else loop
        self._listeners = []

    def __await__(self):
        if not self._done:
            yield self
        if self._error is not None:
            _reraise(self._error)
        return self._result

    __iter__ = __await__

    def __repr__(self):
        return f"<{type(self).__name__} {self._describe()}>"

    def _describe(self):
        if self._cancelled or not self._done:
            return "cancelled" if self._done else "pending"
        if self._error is None:
            return f"finished result={self._result!r}"
        return f"finished exception={self._error!r}"

    def get_loop(self):
        return self._loop

    def done(self):
        return self._done

    def cancelled(self):
        return self._cancelled

    def result(self):
        if not self._done:
            raise _this().InvalidStateError("Result is not set.")
        if self._error is not None:
            _reraise(self._error)
        return self._result

    def exception(self):
        if not self._done:
            raise _this().InvalidStateError("Exception is not set.")
        if self._cancelled:
            _reraise(self._error)
        return self._error

    def set_result(self, result):
        if self._done:
            raise _this().InvalidStateError("invalid state")
        self._finish(result, None)

    def set_exception(self, exception):
        if self._done:
            raise _this().InvalidStateError("invalid state")
        exception = exception() if isinstance(exception, type) else exception
        if not isinstance(exception, BaseException):
            raise TypeError("invalid exception object")
        self._finish(None, exception)

    def cancel(self, msg=None):
        if self._done:
            return False
        self._cancelled, self._cancel_message = True, msg
        self._finish(None, self._make_cancelled_error())
        return True

    def _make_cancelled_error(self):
        return CancelledError() if self._cancel_message is None else CancelledError(self._cancel_message)

    def add_done_callback(self, fn, *, context=None):
        context = _copy_context() if context is None else context
        if self._done:
            _own.spawn(_call_back, self._loop, context, fn, self)
        else:
            self._listeners.append((fn, context, None))

    def remove_done_callback(self, fn):
        before = len(self._listeners)
        self._listeners = [each for each in self._listeners if each[0] != fn]
        return before - len(self._listeners)

    def _finish(self, result, error):
        self._done, self._result, self._error = True, result, error
        listeners, self._listeners = self._listeners, []
        for callback, context, task in listeners:
            if task is None:
                _own.spawn(_call_back, self._loop, context, callback, self)
            else:
                _own.wake(task, None)

    def _block(self, owner):
        """What `await` calls when a future is yielded to the bottom of a task."""
        task = _current()
        if task is self:
            raise RuntimeError(f"Task cannot await on itself: {self!r}")
        self._listeners.append((None, None, task._task))
        task._awaited = self
        if task._must_cancel and self.cancel(task._cancel_message):
            task._must_cancel = False
        try:
            _pass_turn() if self._done else _own.suspend()
        finally:
            task._awaited = None
        task._raise_if_cancelled()


class Task(Future):
    _started = _must_cancel = False
    _awaited = _name = _context = None
    _cancels = _number = 0

    def __init__(self, coro, *, loop=None, name=None, context=None, eager_start=False):
        global _made
        if not iscoroutine(coro):
            raise TypeError(f"a coroutine was expected, got {coro!r}")
        Future.__init__(self, loop=loop)
        self._number = _made = _made + 1
        self._coro, self._context = coro, _copy_context() if context is None else context
        if name is not None:
            self._name = str(name)
        self._loop._tasks[_made] = self
        self._task = _own.spawn(Task._run, self)

    def _run(self):
        self._started = True
        _own.place().append(self)
        result = error = None
        try:
            if self._must_cancel:
                self._coro.close()
            elif self._context is None:
                result = _run_awaitable(self._coro)
            else:
                result = self._context._share(_run_awaitable, self._coro)
            self._raise_if_cancelled()
        except BaseException as raised:
            result, error, self._cancelled = None, raised, isinstance(raised, CancelledError)
        self._loop._tasks.pop(self._number, None)
        self._finish(result, error)

    def _raise_if_cancelled(self):
        if self._must_cancel:
            self._must_cancel = False
            raise self._make_cancelled_error()

    def cancel(self, msg=None):
        if self._done:
            return False
        self._cancels += 1
        if self._awaited is None or not self._awaited.cancel(msg):
            self._must_cancel, self._cancel_message = True, msg
            if self._task is _own.current_task():
                _own.spawn(Task._interrupt, self)
            else:
                self._interrupt()
        return True

    def _interrupt(self):
        """Cancel it in a sleep or in a call of the host. Anywhere else it looks for itself."""
        if self._must_cancel and self._started and self._awaited is None and not self._done:
            self._must_cancel = False
            _own.cancel(self._task, self._make_cancelled_error())

    def cancelling(self):
        return self._cancels

    def uncancel(self):
        self._cancels = max(self._cancels - 1, 0)
        self._must_cancel = self._must_cancel and self._cancels > 0
        return self._cancels

    def get_name(self):
        return f"Task-{self._number}" if self._name is None else self._name

    def set_name(self, value):
        self._name = str(value)

    def get_coro(self):
        return self._coro

    def get_context(self):
        return self._context

    def set_result(self, result):
        raise RuntimeError("Task does not support set_result operation")

    def set_exception(self, exception):
        raise RuntimeError("Task does not support set_exception operation")

    def _describe(self):
        state, _, outcome = Future._describe(self).partition(" ")
        coro = getattr(self._coro, "__qualname__", "<module>")
        return f"{state} name={self.get_name()!r} coro=<{coro}()> {outcome}".rstrip()


def _adopt(loop, coro):
    """A `Task` for the core's task that is running now."""
    global _made
    task = Task.__new__(Task)
    task._loop, task._listeners, task._coro = loop, [], coro
    task._started, task._task = True, _own.current_task()
    if coro is None or _is_awaitable(coro):
        task._number = _made = _made + 1
        task._context = _copy_context()
    return task


class _GatheringFuture(Future):
    _must_cancel = False

    def __init__(self, children, distinct, return_exceptions):
        Future.__init__(self)
        self._children, self._left, self._collects = children, len(distinct), return_exceptions
        if not children:
            self._finish([], None)
        for child in distinct:
            child.add_done_callback(self._child_done)

    def _child_done(self, child):
        self._left -= 1
        error = child._error
        if self._done:
            return
        if error is not None and (not self._collects or isinstance(error, (SystemExit, KeyboardInterrupt))):
            self._finish(None, error)
        elif self._left == 0 and self._must_cancel:
            self._finish(None, self._make_cancelled_error())
        elif self._left == 0:
            self._finish([_outcome(each) for each in self._children], None)

    def cancel(self, msg=None):
        if self._done or not any([child.cancel(msg) for child in self._children]):
            return False
        self._must_cancel, self._cancel_message = True, msg
        return True


def _outcome(future):
    if future._cancelled:
        return CancelledError("" if future._cancel_message is None else future._cancel_message)
    return future._result if future._error is None else future._error


def iscoroutine(obj):
    return _type_name(obj) == "coroutine" or (_is_awaitable(obj) and hasattr(obj, "throw"))


def isfuture(obj):
    return isinstance(obj, Future)


def create_task(coro, **options):
    return Task(coro, **options)


async def _await(awaitable):
    return await awaitable


def ensure_future(coro_or_future, *, loop=None):
    if isinstance(coro_or_future, Future):
        return coro_or_future
    if not _is_awaitable(coro_or_future):
        raise TypeError("An asyncio.Future, a coroutine or an awaitable is required")
    return Task(coro_or_future if iscoroutine(coro_or_future) else _await(coro_or_future), loop=loop)


def gather(*awaitables, return_exceptions=False):
    futures = {}
    for each in awaitables:
        if each not in futures:
            futures[each] = ensure_future(each)
    return _GatheringFuture([futures[each] for each in awaitables], list(futures.values()), return_exceptions)


async def sleep(delay, result=None):
    _own.sleep(0 if delay <= 0 else delay)
    return result


def run(main, *, debug=None, loop_factory=None):
    if _get_running_loop() is not None:
        raise RuntimeError("asyncio.run() cannot be called from a running event loop")
    if not iscoroutine(main):
        if _python_version() < (3, 14):
            raise ValueError(f"a coroutine was expected, got {main!r}")
        if not _is_awaitable(main):
            raise TypeError("An asyncio.Future, a coroutine or an awaitable is required")
        main = _await(main)
    return _Loop()._run(main, True)
