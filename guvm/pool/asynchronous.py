"""The host's side of an async run. Messages travel on the worker's thread, and calls are made on the loop."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from inspect import isawaitable
from math import inf
from time import monotonic
from typing import Any

from ..host.functions import discard
from . import wire
from .conversation import Conversation
from .messages import CALL, IDLE
from .process import Ended
from .wire import Malformed

_NAP = 0.002  # seconds to leave a worker whose deadline is a little later than the host's


def _no_object(tag: str, parts: list[Any]) -> None:
    raise ValueError("the events of a loop are plain data")


class Bell:
    """Any thread can ring it, for a task of the running loop."""

    def __init__(self) -> None:
        self._loop, self.event = asyncio.get_running_loop(), asyncio.Event()
        #: What else a ring does, on the loop.
        self.also: Callable[[], None] | None = None

    def ring(self, _: object = None) -> None:
        with suppress(RuntimeError):  # The loop is closed.
            self._loop.call_soon_threadsafe(self._rung)

    def _rung(self) -> None:
        self.event.set()
        if self.also:
            self.also()

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            self.event.clear()
            await self.event.wait()


class AsyncRequest:
    """Either a message is in flight, or the worker is idle and the host may enter its context."""

    def __init__(self, conversation: Conversation, bell: Bell, most_calls: int | None) -> None:
        self._conversation, self._bell = conversation, bell
        self._most_calls = inf if most_calls is None else most_calls + 1
        self._flight: Future[bytes] | None = None
        self._variables = copy_context()
        #: What the worker said last: for how long it can idle with which events; or how the request ended.
        self._idle: tuple[float | None, list[Any]] = (0, [])
        self._outcome: tuple[bool, Any] | None = None
        self._open: dict[int, asyncio.Task[None]] = {}
        self._serving: set[asyncio.Task[None]] = set()
        self._answers: list[tuple[int, tuple[bool, Any]]] = []
        #: What no script may catch, such as a cancellation. It is raised once the script has stopped.
        self._escaped: BaseException | None = None

    async def make(self, message: bytes) -> Any:
        conversation = self._conversation
        conversation.awaitables = awaitables = dict[int, Any]()
        try:
            self._send(message)
            while self._outcome is None:
                try:
                    await (self._land() if self._flight else self._attend())
                except asyncio.CancelledError as error:
                    self._escape(error)
        except BaseException as error:
            conversation.give_up(error)
            if not isinstance(error, Ended | Malformed):
                raise
            self._outcome = True, Ended()
        finally:
            conversation.awaitables = self._flight = None
            for awaitable in awaitables.values():
                discard(awaitable)
            self._open.clear()
            for task in self._serving:
                task.cancel()
            while self._serving:  # A cancellation is put off here too, and anyio repeats it at each turn.
                try:
                    await asyncio.wait(self._serving)
                except asyncio.CancelledError as error:
                    self._escaped = self._escaped or error
        failed, value = self._outcome
        if self._escaped or failed:
            raise self._escaped or value
        return value

    @property
    def is_over(self) -> bool:
        return self._outcome is not None

    def _escape(self, error: BaseException) -> None:
        if self._escaped is None:
            self._escaped = error
            self._conversation.stop_script()
            self._bell.ring()

    def _send(self, message: bytes) -> None:
        talk = self._conversation
        exchange = partial(talk.process.exchange, message, talk.take_interrupt(), talk.deadline, talk.most)
        self._variables = copy_context()
        self._flight = talk.process.submit(exchange)
        self._flight.add_done_callback(self._bell.ring)

    async def _land(self) -> None:
        await self._bell.until(lambda: self._flight is None or self._flight.done())
        if self._flight:
            self._receive(self._flight)

    def settle(self) -> None:
        """Block until the worker is idle, for code on the loop that enters the context."""
        try:
            while self._flight:
                self._variables.copy().run(self._receive, self._flight)
        except BaseException as error:
            self._conversation.give_up(error)
            raise Ended if isinstance(error, Malformed) else error from None

    def _receive(self, flight: Future[bytes]) -> None:
        self._flight = None
        conversation = self._conversation
        if (report := conversation.read(flight.result())).kind == CALL:
            message, raised = conversation.answer(report)
            if not (raised is None or isinstance(raised, Exception)):
                self._escape(raised)
            self._send(message)
        elif report.kind != IDLE:
            self._outcome = conversation.outcome(report)
        else:
            match wire.read(report.body, _no_object, conversation.most):
                case (int() | float() | None as seconds, list(events)):
                    self._idle = seconds, events
                case _:
                    raise Malformed("it is idle in no known way")

    async def _attend(self) -> None:
        """Start and cancel calls, wait for as long as the worker can, and give it the answers."""
        (seconds, events), self._idle = self._idle, (0, [])
        for event in () if self._escaped else events:
            if type(event) is not tuple or not event or type(event[0]) is not int:
                raise Malformed("an event has no number")
            if len(event) == 1:
                if task := self._open.pop(event[0], None):
                    task.cancel()
            elif len(event) != 4 or event[0] in self._open or len(self._open) >= self._most_calls:
                raise Malformed("it starts a call that it may not")
            elif event[1] is True:  # Awaited in place, it shares the host's task and context variables.
                if not await self._within(inf, partial(self._serve, event[0], self._starter(*event[2:]))):
                    self._answers.clear()  # A call that swallows its cancellation gains nothing.
                seconds = 0
            else:
                self._serve_apart(event[0], self._starter(*event[2:]))
        if not self._escaped:
            await asyncio.sleep(0)
        if seconds != 0:
            await self._within(
                inf if seconds is None else seconds, partial(self._bell.until, lambda: self._answers)
            )
        answers, self._answers = self._answers, []
        self._send(self._conversation.crossing.write("return", answers))

    async def _within(self, seconds: float, work: Callable[[], Awaitable[None]]) -> bool:
        """Await the work. False if the time was up first, or the run must stop."""
        deadline, process = self._conversation.deadline, self._conversation.process

        def expire() -> None:
            if (deadline.interrupted or process.ended) and not timeout.expired():
                timeout.reschedule(0)

        if deadline.interrupted or process.ended or deadline.overdue:
            return False
        seconds = min(max(deadline.at - monotonic(), _NAP), seconds)
        timeout = asyncio.timeout(None if seconds == inf else seconds)
        try:
            async with timeout:
                self._bell.also = expire
                await work()
        except TimeoutError:
            if not timeout.expired():
                raise
        finally:
            self._bell.also = None
        return not timeout.expired()

    def _starter(self, target: Any, body: Any) -> Callable[[], Any]:
        awaitables = self._conversation.awaitables or {}
        if type(target) is int and target in awaitables:
            return partial(awaitables.pop, target)
        return self._conversation.offered(target, body)

    def _serve_apart(self, number: int, start: Callable[[], Any]) -> None:
        def done(task: asyncio.Task[None]) -> None:
            self._serving.remove(task)
            if self._open.pop(number, None) is task and task.cancelled():
                self._escape(asyncio.CancelledError())

        if not self._conversation.deadline.overdue:
            self._open[number] = task = asyncio.ensure_future(self._serve(number, start))
            self._serving.add(task)
            task.add_done_callback(done)

    async def _serve(self, number: int, start: Callable[[], Any]) -> None:
        try:
            result = start()
            while isawaitable(result):
                result = await result
        except Exception as error:
            self._answers.append((number, (True, self._conversation.crossing.raised(error))))
        except (asyncio.CancelledError, GeneratorExit):
            raise
        except BaseException as error:
            self._escape(error)
        else:
            self._answers.append((number, (False, result)))
        self._open.pop(number, None)
        self._bell.event.set()
