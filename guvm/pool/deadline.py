"""When the host stops waiting for a worker."""

from __future__ import annotations

from math import inf
from time import monotonic

from ..core.errors import LimitError

GRACE = 0.25


class Deadline:
    """For one request, with all that is nested in it. Once it has passed, the worker's own time is counted.

    limit    the seconds to name in the error
    seconds  what is left of those
    spare    seconds on top, until the worker says that the script starts
    """

    __slots__ = ("_grace", "_limit", "_loaded", "_seconds", "_spare", "at", "interrupted", "serial")

    def __init__(self, limit: float | None, seconds: float | None = None, spare: float = 0) -> None:
        self._limit = inf if limit is None else limit
        self._seconds, self._spare = self._limit if seconds is None else seconds, spare
        self._grace, self._loaded = GRACE, False
        self.at = inf
        self.interrupted = False
        #: The request's number in its worker, once it is sent.
        self.serial = 0

    def begin(self, serial: int) -> None:
        self.at = min(self.at, monotonic() + self._seconds + self._spare)
        self.serial = serial

    def loaded(self) -> bool:
        """The script starts only now. False if the worker has said so before."""
        if self._loaded:
            return False
        self._loaded, self.at, self._grace = True, monotonic() + self._seconds, GRACE
        if self.interrupted:
            self.interrupt()
        return True

    def interrupt(self) -> None:
        self.interrupted = True
        self.at = min(self.at, monotonic())

    def end(self, since: float) -> float:
        """When to end a worker that has had the word since then."""
        return max(self.at, since) + self._grace

    def spend(self, since: float) -> None:
        if (now := monotonic()) > self.at:
            self._grace -= now - max(self.at, since)

    @property
    def overdue(self) -> bool:
        """A sound worker has stopped by now, so nothing more is done for this one."""
        return monotonic() > self.at + GRACE

    def error(self) -> LimitError:
        if self.interrupted:
            return LimitError("interrupted by the host", "interrupt")
        return LimitError(f"out of time: the limit is {self._limit:g} s", "time")
