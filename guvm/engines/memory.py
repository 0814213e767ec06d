"""The memory limit. A walk of the live values decides, and the script's own work says when to walk.

"How memory is counted" in docs/security.md has the rules.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from math import inf
from time import monotonic

from ..core.errors import LimitError
from .garbage import Garbage, review_dropped
from .heap import BATCH
from .meter import Meter
from .process import BLOCK, BLOCKS, LARGE, LARGEST_BLOCK, RESIDENT

#: Work is counted in bytes: those that built-ins reserve, and this many for a unit of fuel.
_UNIT = 1024
#: What a unit is taken to allocate at most, until the script is seen to keep more.
_MOST_PER_UNIT = 4096
_FEWEST_UNITS = 256  # between two reviews, under a very small limit
_FASTEST = 20e9  # bytes a second; nothing fills memory faster
_MOMENT, _WALK = 0.0002, 3e-7  # seconds: the least between two readings of a gauge, and to walk a value
#: What pays for walking one value: reserved bytes, or units of fuel.
_BYTES_PER_VALUE, _UNITS_PER_VALUE = 1000, 32
#: A brief run, in fuel, and a small request, in bytes: what a context that is over its limit may still make.
_BRIEF, _SMALL = 1000, 4096


class _Postponed(Exception):
    """A routine walk would take too much of the run's time."""


class Memory:
    """`walk(most, check)` measures the context. Few contexts need it, so the class has the defaults."""

    #: As of the last walk: the live bytes, about how many values they were, and the fuel that had been spent.
    _live = _values = _spent = 0
    #: The process's `RESIDENT`, `BLOCKS` and `LARGE` then. None if a walk is due whatever they are now.
    _process: tuple[int, int, int] | None = None
    _walked = 0.0
    #: What built-ins have reserved since then.
    _reserved = 0
    #: The share of its work that the script kept between the last two walks.
    _kept = 0.0
    #: Whether small objects grew the process in that time. If so, there was no spare memory left for them.
    _blocks_show = False
    #: At the last review: the fuel that had been spent, and the bytes that were granted.
    _grant_before = (0, 0)
    #: What brief runs may keep alive while the context is over its limit; 0 until that is measured.
    _ceiling = 0
    _garbage: Garbage | None = None

    def __init__(
        self, limit: int | None, meter: Meter, walk: Callable[[int, Callable[[], None]], int]
    ) -> None:
        self._meter, self._walk = meter, walk
        self._limit = sys.maxsize if limit is None else limit
        #: Bytes that built-ins may still reserve before the next review, and what that started from.
        self.room = self._granted = self._limit // 2
        if limit is not None:
            meter.watch = self._review
            meter.look_fuel = max(self.room // _MOST_PER_UNIT, _FEWEST_UNITS)
            review_dropped(limit)

    def reserve(self, size: int) -> None:
        """Raise if the live values and `size` more bytes are known to pass the limit."""
        self.room -= size
        if self.room < 0 and self._meter.watch:
            self._review(size)

    def note(self, size: int) -> None:
        """Count memory that is already taken. Many short runs can share a slice, so look before its end."""
        self.room -= size
        if self.room < 0 and self._meter.watch:
            self._meter.look_soon()

    def _review(self, request: int = 0) -> None:
        limit, reserved = self._limit, self._granted - self.room - request
        self._reserved += reserved
        within = max(self._granted / _FASTEST, _MOMENT)
        self.room = self._granted = 0

        resident = RESIDENT.read()
        if resident < limit or self._blocks_show:
            resident = RESIDENT.read(within)
        if resident and self._live <= limit and resident + self._reserved + request < limit:
            left = limit - resident - self._reserved  # no script holds more than the whole process does
        else:
            growth, most = self._growth(resident, within, reserved + request), limit - request
            if self._live > limit and self._is_brief() and request < _SMALL:
                most = self._ceiling or sys.maxsize  # or no script could let go of what stopped the last one
            if growth + request > self._headroom() or self._live > most:
                self._measure(most, inf)
                growth = 0
            elif self._has_paid_for_a_walk():
                self._measure(most, monotonic() + (self._meter.deadline - monotonic()) / 8)
            left = self._headroom() - int(growth)

        self._garbage = self._garbage or Garbage(self._live)
        self._garbage.review(limit // 2 + (8 << 20), self._live, reserved + request)
        self._reserved += request
        self._grant(max(left - request, 0) + limit // 16)

    def _grant(self, size: int) -> None:
        """Have the next review come before the script can have kept this much more."""
        self.room = self._granted = share = size // 2
        spent, (spent_before, size_before) = self._meter.spent(), self._grant_before
        # Room that has gone since the last review shows a change of pace before any walk does.
        per_unit = max(self._kept * _UNIT, (size_before - size) / max(spent - spent_before, 1))
        units = min(max(share // _MOST_PER_UNIT, _FEWEST_UNITS), share / (1 + per_unit))
        self._grant_before = spent, size
        self._meter.look_after(min(int(units), _BRIEF) if self._live > self._limit else int(units))

    def _fuel(self) -> int:
        return self._meter.spent() - self._spent

    def _work(self) -> int:
        return self._reserved + self._fuel() * _UNIT

    def _growth(self, resident: int, within: float, reserved: int) -> float:
        """What the live values may have grown by. The process's figures can only add to the script's own."""
        if self._process is None:
            return inf
        large = LARGE.read(0 if reserved > self._limit // 84 else within)
        blocks = BLOCKS.read(within) - self._process[1]
        for gauge in (LARGE, BLOCKS):
            if (
                gauge.is_older(within)
                and self._values * _WALK < gauge.cost
                and monotonic() > self._walked + within
            ):
                return inf  # a walk is the quicker way to know
        large = large - self._process[2] if large else self._reserved
        if (
            large + blocks * BLOCK < -self._limit // 10
        ):  # so much has been freed that it could hide any growth
            return inf
        growth = max(self._kept * self._work(), large + blocks * BLOCK, resident - self._process[0], 0)
        # There may still be spare blocks of other sizes, so look anyway once the new ones pay for a walk.
        if self._blocks_show and 2 * blocks < self._values:
            return growth
        # Blocks are seldom of the largest size, so that case may use up the margin above the limit too.
        worst = max(large, 0) + blocks * LARGEST_BLOCK
        worst = min(worst, resident - self._live) if resident else worst
        return max(growth, worst - max(self._limit * 9 // 8 - self._live - self._headroom(), 0))

    def _has_paid_for_a_walk(self) -> bool:
        paid = self._reserved // _BYTES_PER_VALUE + self._fuel() // _UNITS_PER_VALUE
        return self._work() > self._headroom() and paid > self._values

    def _is_brief(self) -> bool:
        return self._meter.spent() - self._meter.origin < _BRIEF

    def _headroom(self) -> int:
        # Near the limit, walking for every few bytes would take all the time.
        return max(self._limit - self._live, self._limit // 8)

    def _measure(self, most: int, until: float) -> None:
        """Walk, and raise if there are over `most` live bytes. The walk is given up at the time `until`."""
        values = 0

        def check() -> None:
            nonlocal values
            values += BATCH
            self._meter.check_clock()
            if monotonic() > until:
                raise _Postponed

        try:
            live = self._walk(most, check)
        except _Postponed:
            self._values = 2 * max(self._values, values, self._work() // _BYTES_PER_VALUE)
            return
        if live > most:
            self._live, self._process = self._limit + 1, None  # a later run is measured at once
            self._meter.look_after(0)
            raise LimitError(f"out of memory: the limit is {self._limit:,} bytes", "memory")
        self._settle(live, values + min(live // 100, BATCH))

    def _settle(self, live: int, values: int) -> None:
        """Count afresh from a walk that found these."""
        before, grown = self._process, max(live - self._live, 0)
        self._process = resident, blocks, large = (
            RESIDENT.read(_MOMENT),
            BLOCKS.read(_MOMENT),
            LARGE.read(_MOMENT),
        )
        self._walked = monotonic()
        if before and large:
            new_blocks, small = blocks - before[1], resident - before[0] - max(large - before[2], 0)
            self._blocks_show = small > max(new_blocks * 16, grown // 4, 1 << 18)
        self._kept = grown / max(self._work(), _FEWEST_UNITS * _UNIT)
        self._live, self._values, self._spent, self._reserved = live, values, self._meter.spent(), 0
        self._ceiling = (self._ceiling or live + self._limit // 4 + (1 << 20)) if live > self._limit else 0
