"""The host's side of what it says to a worker: it sends a request, and serves calls until the answer."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from inspect import isawaitable, iscoroutine
from typing import Any

from ..core.errors import ConversionError, Error, Failure, WorkerError
from ..host.functions import discard
from . import messages
from .crossing import Crossing
from .deadline import Deadline
from .messages import CALL, RAISE, RETURN, Report
from .offers import Offers
from .process import Ended, Process
from .refusals import Unwanted
from .wire import Made, Malformed

_MOST_AWAITABLES = 100_000


class Conversation:
    """With one worker, for one context. It raises `Ended` once the worker is gone."""

    process: Process
    deadline: Deadline

    def __init__(self, crossing: Crossing, offers: Offers, memory: int | None) -> None:
        self.crossing, self.offers, self.most = crossing, offers, messages.bound(memory)
        #: As the worker last reported them: of the latest run, and of the paused one.
        self.fuel, self.seconds = 0, 0.0
        #: An interrupt that the worker has yet to be told of.
        self.interrupted = False
        #: In an async run: what host functions have returned for it to await, by number.
        self.awaitables: dict[int, Any] | None = None
        self._awaitables_made = 0

    def take_interrupt(self) -> bool:
        if interrupted := self.interrupted:
            self.interrupted = False
        return interrupted

    def stop_script(self) -> None:
        self.interrupted = True
        self.deadline.interrupt()
        self.process.interrupt(self.deadline)

    def request(self, message: bytes) -> Any:
        """Give the result, or raise the error."""
        process, deadline = self.process, self.deadline
        escaped: BaseException | None = None
        try:
            while True:
                process.send(message, self.take_interrupt(), deadline)
                try:
                    received = process.receive(deadline, self.most)
                except (Ended, Malformed):
                    raise
                except BaseException as raised:
                    # It is a signal handler's. The script is stopped first, so that the context is not lost.
                    escaped = raised
                    self.stop_script()
                    received = process.receive(deadline, self.most)
                if (report := self.read(received)).kind != CALL:
                    failed, value = self.outcome(report)
                    break
                message, raised_by_host = self.answer(report)
                if process.ended and not isinstance(raised_by_host, Exception):
                    escaped = escaped or raised_by_host
        except BaseException as error:
            self.give_up(error)
            if not (escaped and isinstance(error, Ended | Malformed)):
                raise (Ended() if isinstance(error, Malformed) else error) from error.__cause__
        try:
            if escaped:
                self.interrupted = False  # It was not meant for a paused run.
            if escaped or failed:
                raise escaped or value
            return value
        finally:
            escaped = value = raised_by_host = None  # or a traceback and this frame would keep each other

    def give_up(self, error: BaseException) -> None:
        """The two sides are out of step."""
        if isinstance(error, Ended):
            self.process.stop()
            return
        reason = (
            f"it sent a bad message ({error})"
            if isinstance(error, Malformed)
            else "the host broke off a request"
        )
        self.process.stop(lambda: WorkerError(f"the worker was ended, since {reason}"))

    def read(self, received: bytes) -> Report:
        report = messages.from_worker(received)
        self.fuel, self.seconds, self.process.grown = report.fuel, report.seconds, report.grown
        if report.dropped:
            self.crossing.lent.take_back(report.dropped)
        return report

    def outcome(self, report: Report) -> tuple[bool, Any]:
        """Whether the request has failed, and its error or result."""
        if report.kind != RETURN and report.kind != RAISE:
            raise Malformed("it is out of turn")
        try:
            value = self.crossing.read(report.body, self.most)
        except Unwanted as error:
            return True, ConversionError(error.in_result())
        if report.kind == RAISE and not (
            isinstance(value, Error)
            or type(value) in (KeyError, TypeError)
            or (isinstance(value, BaseException) and self.crossing.lent.has(value))
        ):
            raise Malformed("it raises what is no error")
        return report.kind == RAISE, value

    def offered(self, key: str, body: bytes) -> Callable[[], Any]:
        """What makes a call that the worker asks for."""
        try:
            offer = self.offers[key]
            given = self.crossing.read(body, self.most)
            arguments, keywords = given if type(given) is list else (given, None)
            offer.check(arguments, keywords)
        except Unwanted as error:
            return partial(_fail, error.in_call(key.rpartition(" ")[2]))
        except (ValueError, TypeError, LookupError) as error:
            raise Malformed("it makes a call that was not offered") from error
        return partial(offer.function, *arguments, **keywords or {})

    def answer(self, call: Report) -> tuple[bytes, BaseException | None]:
        """Make a call for the worker. Gives the message, and what the call raised."""
        perform, crossing = self.offered(call.key, call.body), self.crossing
        try:
            if self.deadline.overdue:
                raise self.deadline.error()
            result = perform()
        except BaseException as error:
            return crossing.write("raise", crossing.raised(error)), error
        if type(result) not in _PLAIN and isawaitable(result):
            result = self._keep(result)
        return crossing.write("return", result), None

    def _keep(self, awaitable: Any) -> Made:
        self._awaitables_made += 1
        if self.awaitables is not None and len(self.awaitables) < _MOST_AWAITABLES:
            self.awaitables[self._awaitables_made] = awaitable
        elif iscoroutine(awaitable):
            discard(awaitable)  # The run cannot wait, and the worker says so.
        return Made("awaitable", (self._awaitables_made,))


def _fail(message: str) -> None:
    raise Failure(message, "type")


_PLAIN = frozenset({int, str, float, bool, type(None), list, dict})
