"""Fuel and time.

Fuel is handed out in slices: `ticks` is one endless iterator whose every item is a unit, and which calls
back here between slices. Compiled loops iterate over it directly, so counting costs them almost nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice, repeat
from math import inf
from operator import length_hint
from time import monotonic
from typing import Any

from ..core.errors import LimitError
from ..core.limits import Limits

_LONGEST_SLICE = 1000


class Pause(Exception):
    """The fuel or the time given to one `resume` ran out. The run can go on."""


class Meter:
    """Counts are never reset, so a slice can outlive the run that asked for it."""

    __slots__ = (
        "_interval",
        "carried",
        "deadline",
        "due",
        "fuel",
        "interrupted",
        "issued",
        "limits",
        "namespace",
        "origin",
        "pause_fuel",
        "pause_time",
        "seconds",
        "slice",
        "slice_length",
        "ticks",
    )

    def __init__(self, limits: Limits, namespace: dict[str, Any]) -> None:
        self.limits = limits
        self.namespace = namespace
        self.fuel = inf if limits.fuel is None else limits.fuel
        self.seconds = inf if limits.seconds is None else limits.seconds
        #: All fuel ever put in a slice or charged, and how much of it was used before this run.
        self.issued = self.origin = self.carried = 0
        self.slice: Iterator[None] = repeat(None, 0)
        self.slice_length = _LONGEST_SLICE
        self.pause_fuel = self.pause_time = self.deadline = inf
        self.interrupted = False
        # Nothing allocates faster than about 4 GB a second, so this many seconds cannot overrun by much.
        self._interval = min(max((limits.memory or inf) / 8e9, 0.0001), 0.004)
        #: When `look` must next run.
        self.due = monotonic() + self._interval
        self._rewind()

    def _rewind(self) -> None:
        self.ticks = self.namespace["ticks"] = chain.from_iterable(iter(self._refill, None))

    def spent(self) -> int:
        return self.issued - length_hint(self.slice)

    def used(self) -> int:
        return self.carried + self.spent() - self.origin

    def arm(self, fuel_used: int = 0, seconds_used: float = 0.0, carried: int = 0) -> None:
        """Start a budget, less what an earlier part of the same run took. `carried` fuel is only reported."""
        self.carried = carried
        self.origin = self.spent() - fuel_used
        self.deadline = monotonic() + self.seconds - seconds_used
        self.due = min(self.due, self.deadline)
        self.pause_after(inf, inf)

    def pause_after(self, fuel: float, time: float) -> None:
        """Pause at the first toll after `spent` reaches `fuel`, or the first slice after `time`."""
        self.pause_fuel, self.pause_time = fuel, time
        self._trim()

    def tick(self) -> None:
        while True:
            for _ in self.ticks:
                return
            self._rewind()  # a chain ends for good once an exception has passed through it

    def charge(self, fuel: int) -> None:
        if fuel > 0:
            self.issued += fuel
            if self.issued > self.origin + self.fuel or self.issued > self.pause_fuel:
                self._trim()
                if self.spent() > self.origin + self.fuel:
                    raise self._out_of_fuel()
        if monotonic() >= self.due:
            self.look()

    def shorten_slices(self, work: int) -> None:
        """Allow for code that runs this many lines a unit: a slice may take neither long nor much memory."""
        lines = min(max((self.limits.memory or inf) / 512, 20_000), 200_000)
        self.slice_length = max(1, min(self.slice_length, int(lines / work)))
        self._take_back(length_hint(self.slice) - self.slice_length)

    def _trim(self) -> None:
        """Take back what the current slice holds beyond the budget, so that a run stops exactly."""
        self._take_back(self.issued - min(self.origin + self.fuel, self.pause_fuel))

    def _take_back(self, excess: float) -> None:
        if excess > 0:
            taken = int(min(excess, length_hint(self.slice)))
            next(islice(self.slice, taken, taken), None)
            self.issued -= taken

    def _refill(self) -> Iterator[None]:
        now = monotonic()
        if now >= self.due:
            self.look()
        length: float = self.slice_length
        issued = self.issued
        if issued + length > self.origin + self.fuel or issued + length > self.pause_fuel:
            length = min(self.origin + self.fuel, self.pause_fuel) - issued
            if length <= 0:
                raise Pause if issued >= self.pause_fuel else self._out_of_fuel()
        if now >= self.pause_time:
            raise Pause
        self.issued = issued + int(length)
        self.slice = repeat(None, int(length))
        return self.slice

    def _out_of_fuel(self) -> LimitError:
        return LimitError(f"out of fuel: the limit is {self.limits.fuel:,}", "fuel")

    def interrupt(self) -> None:
        self.interrupted = True
        self.due = -inf

    def check(self) -> None:
        if monotonic() >= self.due:
            self.look()

    def look(self) -> None:
        """The checks that are too dear to make at each slice."""
        self.due = min(monotonic() + self._interval, self.deadline)
        self.check_clock()  # after setting `due`, so that an interrupt cannot slip between the two
        if monotonic() >= self.pause_time:  # the rest of the slice may be slow calls
            self.pause_after(min(self.pause_fuel, self.spent()), self.pause_time)

    def check_clock(self) -> None:
        if self.interrupted or monotonic() >= self.deadline:
            self.due = -inf  # a host function that swallows this error gains nothing
            raise self.stopped()

    def stopped(self) -> LimitError:
        if self.interrupted:
            return LimitError("interrupted by the host", "interrupt")
        return LimitError(f"out of time: the limit is {self.seconds:g} s", "time")
