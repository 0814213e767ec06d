"""Fuel and time.

Fuel is handed out in slices. A slice is a place in a fixed chain of `Tick` objects, held in a closure cell
that compiled code shares: taking a unit is one step down the chain, which allocates nothing and calls
nothing. Stepping off the end brings `refill`, where the limits are checked. When that comes late, slices
start again from one unit, and double for as long as they are quick.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from time import monotonic
from types import CellType

from ..core.errors import LimitError
from ..core.limits import Limits
from .signals import Pause

#: What one line of compiled code may allocate unseen.
LINE_BYTES = 512
#: Years of work. A built-in may charge by a count that a script chose, and the total must fit a float.
_MOST_CHARGE = 1 << 48
#: In seconds: a look at the clock that is this late, and a slice that is this quick.
_LATE, _QUICK = 0.01, 0.001


class Tick:
    __slots__ = ("down", "left")

    def __init__(self, left: int, down: Tick | None) -> None:
        self.left, self.down = left, down


_TICKS = [Tick(0, None)]
while len(_TICKS) < 1000:
    _TICKS.append(Tick(len(_TICKS), _TICKS[-1]))


class Meter:
    """Counts are never reset, so a slice can outlive the run that asked for it."""

    __slots__ = (
        "_interval",
        "_length",
        "_refilled",
        "_work",
        "carried",
        "deadline",
        "due",
        "fuel",
        "interrupted",
        "issued",
        "limits",
        "look_fuel",
        "origin",
        "pause_fuel",
        "pause_time",
        "seconds",
        "slice",
        "slice_length",
        "watch",
    )

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.fuel = inf if limits.fuel is None else limits.fuel
        self.seconds = inf if limits.seconds is None else limits.seconds
        #: All fuel ever put in a slice or charged, and how much of it was used before this run.
        self.issued = self.origin = self.carried = 0
        #: Holds the current `Tick`; or None, on the way to `refill`.
        self.slice = CellType(_TICKS[0])
        #: The most units in a slice; and how many the next one has, which is fewer after slow work.
        self.slice_length = self._length = len(_TICKS)
        self._refilled = 0.0
        self._work = 20
        self.pause_fuel = self.pause_time = self.deadline = inf
        self.interrupted = False
        # Code that allocates without paying is only seen by the clock. None makes more than 4 GB a second.
        self._interval = min(max((limits.memory or inf) / 8e9, 0.0001), 0.004)
        #: When `look` must next run: by the clock, and by the fuel that has been spent.
        self.due = monotonic() + self._interval
        self.look_fuel = inf
        #: Runs at each `look`, for the memory limit.
        self.watch: Callable[[], None] | None = None

    def left_in_slice(self) -> int:
        tick: Tick | None = self.slice.cell_contents
        return tick.left if tick else 0

    def spent(self) -> int:
        return self.issued - self.left_in_slice()

    def used(self) -> int:
        return self.carried + self.spent() - self.origin

    def arm(self, fuel_used: int = 0, seconds_used: float = 0.0, carried: int = 0) -> None:
        """Start a budget, less what an earlier part of the same run took. `carried` fuel is only reported."""
        self.carried = carried
        self.origin = self.spent() - fuel_used
        self.deadline = monotonic() + self.seconds - seconds_used
        self.due = min(self.due, self.deadline)
        self.pause_after(inf, inf)

    def restart(self) -> None:
        """A fresh budget for a run that cannot pause: `arm`, cut down to what every `Context.call` needs."""
        tick = self.slice.cell_contents
        left = tick.left if tick else 0
        self.origin = self.issued - left
        self.deadline = monotonic() + self.seconds
        self.carried = 0
        self.interrupted = False
        if left > self.fuel:
            self.pause_after(inf, inf)

    def look_soon(self) -> None:
        """Have the next checkpoint bring a `look`."""
        self.due = -inf
        self._take_back(self.left_in_slice())

    def look_after(self, fuel: int) -> None:
        """Have a `look` come once this much more fuel is spent, however little time that takes."""
        self.look_fuel = self.spent() + fuel
        self._take_back(self.left_in_slice() - fuel)

    def pause_after(self, fuel: float, time: float) -> None:
        """Pause at the first checkpoint after `spent` reaches `fuel`, or the first slice after `time`."""
        self.pause_fuel, self.pause_time = fuel, time
        self._trim()

    def tick(self) -> None:
        tick = self.slice.cell_contents
        self.slice.cell_contents = (tick and tick.down) or self.refill()

    def charge(self, fuel: int) -> None:
        if fuel > 0:
            self.issued += fuel if fuel < _MOST_CHARGE else _MOST_CHARGE
            if self.issued > self.origin + self.fuel or self.issued > self.pause_fuel:
                self._trim()
                if self.spent() > self.origin + self.fuel:
                    raise self._out_of_fuel()
        if monotonic() >= self.due or self.issued > self.look_fuel:
            self.look()

    def shorten_slices(self, work: int) -> None:
        """Allow for code that runs this many lines a unit: a slice may take neither long nor much memory."""
        if work <= self._work:
            return
        self._work = work
        lines = min(max((self.limits.memory or inf) / LINE_BYTES, 20_000), 200_000)
        self.slice_length = max(1, min(self.slice_length, int(lines / work)))
        self._cut_slices(self.slice_length)

    def _cut_slices(self, length: int) -> None:
        self._length = min(self._length, length)
        self._take_back(self.left_in_slice() - length)

    def _trim(self) -> None:
        """Take back what the current slice holds beyond the budget, so that a run stops exactly."""
        self._take_back(self.issued - min(self.origin + self.fuel, self.pause_fuel))

    def _take_back(self, excess: float) -> None:
        if excess > 0:
            left = self.left_in_slice()
            taken = int(min(excess, left))
            self.slice.cell_contents = _TICKS[left - taken]
            self.issued -= taken

    def refill(self) -> Tick:
        """Start a new slice, and take its first unit."""
        self.slice.cell_contents = _TICKS[0]
        now = monotonic()
        if now >= self.due or self.issued >= self.look_fuel:
            self.look()
        length: float = self._length
        if length < self.slice_length:
            if now - self._refilled < _QUICK:
                length = self._length = min(2 * self._length, self.slice_length)
            self._refilled = now
        issued = self.issued
        if issued + length > self.look_fuel:
            length = max(self.look_fuel - issued, 1)
        if issued + length > self.origin + self.fuel or issued + length > self.pause_fuel:
            length = min(self.origin + self.fuel, self.pause_fuel) - issued
            if length <= 0:
                raise Pause if issued >= self.pause_fuel else self._out_of_fuel()
        if now >= self.pause_time:
            raise Pause
        self.issued = issued + int(length)
        return _TICKS[int(length) - 1]

    def _out_of_fuel(self) -> LimitError:
        return LimitError(f"out of fuel: the limit is {self.limits.fuel:,}", "fuel")

    def interrupt(self) -> None:
        self.interrupted = True
        self.due = -inf

    def check(self) -> None:
        if monotonic() >= self.due:
            self.look()

    def check_soon(self) -> None:
        """Like `check`, for where nothing may be raised: the next checkpoint does the rest."""
        if monotonic() >= self.due:
            self.look_soon()

    def look(self) -> None:
        """The checks that are too dear to make at each slice."""
        now = monotonic()
        if _LATE < now - self.due < inf:  # work that is quick as a rule has been slow, and may be again
            self._cut_slices(1)
        self.due = min(now + self._interval, self.deadline)
        self.check_clock()  # after setting `due`, so that an interrupt cannot slip between the two
        if monotonic() >= self.pause_time:  # the rest of the slice may be slow calls
            self.pause_after(min(self.pause_fuel, self.spent()), self.pause_time)
        if self.watch:
            self.watch()

    def check_clock(self) -> None:
        if self.interrupted or monotonic() >= self.deadline:
            self.due = -inf  # a host function that swallows this error gains nothing
            raise self.stopped()

    def stopped(self) -> LimitError:
        if self.interrupted:
            return LimitError("interrupted by the host", "interrupt")
        return LimitError(f"out of time: the limit is {self.seconds:g} s", "time")
