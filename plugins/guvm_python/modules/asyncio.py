"""`asyncio.run`, `gather` and `sleep`, on the core's tasks. They take turns in CPython's order."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Handle

from ..awaiting import offer_task_builtins
from ..objects.attributes import LEFT_OUT_NAMES
from ..objects.costs import FREE
from ..objects.natives import Table

TABLE = Table("asyncio")
TABLE.exception("CancelledError", BaseException)

# The built-in `sleep` has the id that `deny=["asyncio.sleep"]` means, so no other way leads to the clock.
offer_task_builtins(TABLE, "spawn", "current_task", "suspend", "wake", "cancel", "finish_round", "sleep")


def _load(place: Any) -> list[Any]:
    if type(place) is not list:
        raise ValueError("expected a list")
    return place


_PLACE = TABLE.state("loop", list, load=_load, per_task=True)


@TABLE.hidden(FREE, calls=False)
def place(handle: Handle) -> Any:
    """The current task's own list. Inside an event loop, its one item is that loop's unfinished tasks."""
    return handle.state(_PLACE)


LEFT_OUT_NAMES["asyncio"] = frozenset({"*"})

_SOURCE = """
_made = 0

class _Future:
    def __init__(self):
        self._done = False
        self._result = self._error = None
        self._listeners = []

    def __await__(self):
        if not self._done:
            yield self
        if self._error is not None:
            _reraise(self._error)
        return self._result

    def _block(self, owner):
        self._listeners.append((True, _asyncio.current_task()))
        if owner is not None:
            owner._awaited = self
        _asyncio.suspend()
        if owner is not None:
            owner._awaited = None
            if owner._cancelled:
                owner._cancelled = False
                raise CancelledError()

    def _when_done(self, callback):
        if self._done:
            _asyncio.spawn(callback, self)
        else:
            self._listeners.append((False, callback))

    def _finish(self, result, error):
        self._done, self._result, self._error = True, result, error
        listeners, self._listeners = self._listeners, []
        for is_task, listener in listeners:
            if is_task:
                _asyncio.wake(listener, None)
            else:
                _asyncio.spawn(listener, self)

class _Task(_Future):
    def __init__(self, awaitable, loop):
        global _made
        _Future.__init__(self)
        self._started = self._cancelled = False
        self._awaited = None
        _made += 1
        loop[_made] = self
        self._task = _asyncio.spawn(_Task._run, self, awaitable, loop, _made)

    def _run(self, awaitable, loop, key):
        self._started = True
        _asyncio.place().append(loop)
        result = error = None
        try:
            if self._cancelled:
                raise CancelledError()
            result = _run_awaitable(awaitable, self)
        except BaseException as raised:
            error = raised
        del loop[key]
        self._finish(result, error)

    def _cancel(self):
        if self._done:
            return False
        if self._awaited is not None:
            self._cancelled = not self._awaited._cancel()
        elif self._started:
            _asyncio.cancel(self._task, CancelledError())
        else:
            self._cancelled = True
        return True

class _GatheringFuture(_Future):
    def __init__(self, children, distinct, return_exceptions):
        _Future.__init__(self)
        self._children, self._left, self._collects = children, len(distinct), return_exceptions
        self._cancelled = False
        if not children:
            self._finish([], None)
        for child in distinct:
            child._when_done(self._child_done)

    def _child_done(self, child):
        self._left -= 1
        error = child._error
        if self._done:
            return
        if error is not None and (not self._collects or isinstance(error, (SystemExit, KeyboardInterrupt))):
            self._finish(None, error)
        elif self._left == 0 and self._cancelled:
            self._finish(None, CancelledError())
        elif self._left == 0:
            outcomes = [each._result if each._error is None else each._error for each in self._children]
            self._finish(outcomes, None)

    def _cancel(self):
        if self._done:
            return False
        if any([child._cancel() for child in self._children]):
            self._cancelled = True
            return True
        return False

    def __repr__(self):
        return "<_GatheringFuture finished>" if self._done else "<_GatheringFuture pending>"

def gather(*awaitables, return_exceptions=False):
    place = _asyncio.place()
    loop = place[0] if place else {}
    futures = {}
    for each in awaitables:
        if each in futures:
            continue
        if isinstance(each, _Future):
            futures[each] = each
        elif _is_awaitable(each):
            futures[each] = _Task(each, loop)
        else:
            raise TypeError("An asyncio.Future, a coroutine or an awaitable is required")
    return _GatheringFuture([futures[each] for each in awaitables], list(futures.values()), return_exceptions)

async def sleep(delay, result=None):
    _asyncio.sleep(0 if delay <= 0 else delay)
    return result

def run(main, *, debug=None):
    place = _asyncio.place()
    if place:
        raise RuntimeError("asyncio.run() cannot be called from a running event loop")
    if _type_name(main) != "coroutine":
        raise ValueError(f"a coroutine was expected, got {main!r}")
    loop = {}
    place.append(loop)
    try:
        return _run_awaitable(main)
    finally:
        if loop:
            # CPython's loop learns of the end in its next round, and stops after that round.
            _pass_turn()
            _asyncio.finish_round()
        while loop:
            left = list(loop.values())
            for task in left:
                task._cancel()
            for task in left:
                if not task._done:
                    task._block(None)
        place.clear()
"""


def exports() -> Exports:
    return TABLE.exports(_SOURCE)
