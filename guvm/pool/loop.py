"""A worker's event loop. Where another would wait for its sockets, this one gives the host the word."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Coroutine
from contextvars import Context
from itertools import count
from time import monotonic
from typing import Any

_TURN = 0.01  # seconds of computation before the host may enter the context, or cancel the run


class _Loop(asyncio.BaseEventLoop):
    """`idle(seconds, events)` tells the host which calls start or are cancelled, and gives its answers."""

    def __init__(self, idle: Callable[[float | None, list[Any]], Any]) -> None:
        super().__init__()
        self._selector, self._idle = self, idle
        self._since = monotonic()
        self.numbers = count()
        self.events: list[Any] = []
        self.open: dict[int, asyncio.Future[Any]] = {}
        self.main: asyncio.Task[Any] | None = None
        self.variables = Context()

    def select(self, timeout: float | None) -> None:
        if timeout == 0 and not self.events and monotonic() < self._since + _TURN:
            return
        events, self.events = self.events, []
        # The host's calls back are let in as the run's own. It has already refused those of other tasks.
        answers = self.variables.copy().run(self._idle, timeout, events)
        self._since = monotonic()
        for number, answer in answers:
            if (future := self.open.get(number)) and not future.done():
                future.set_result(answer)

    def _process_events(self, _: None) -> None:
        pass

    def _write_to_self(self) -> None:
        """Only an interrupt comes from another thread, and the host wakes the loop for that."""


def run(work: Coroutine[Any, Any, Any], idle: Callable[[float | None, list[Any]], Any]) -> Any:
    loop = _Loop(idle)
    try:
        loop.main = loop.create_task(work, context=loop.variables)
        return loop.run_until_complete(loop.main)
    finally:
        loop.close()


async def call_host(target: str | int, body: bytes) -> Any:
    """Have the host await one of its functions, by key, or what one returned, by number."""
    loop = asyncio.get_running_loop()
    assert isinstance(loop, _Loop)
    number = next(loop.numbers)
    loop.open[number] = future = loop.create_future()
    loop.events.append((number, asyncio.current_task() is loop.main, target, body))
    try:
        failed, value = await future
    except asyncio.CancelledError:
        loop.events.append((number,))
        raise
    finally:
        del loop.open[number]
    if failed:
        raise value
    return value
