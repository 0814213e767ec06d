"""The memory limit. A walk of the live values decides, and cheap signs say when to walk.

The headroom is what the last walk left of the limit. A walk comes as soon as the process has grown by the
headroom. Memory that the process had spare shows no growth, so there is also an estimate of what the script
has allocated: what built-ins reserved, plus a fixed rate for the time that it ran. A walk comes when that
passes the headroom too, though in a large heap only after enough work to pay for it. The time does not count
while the whole process is under half of the limit. Where the system does not tell the size of the process,
the estimate is taken for growth.
"""

from __future__ import annotations

import gc
import mmap
import sys
from collections.abc import Callable
from math import inf
from time import monotonic

from ..core.errors import LimitError
from ..core.host_signals import is_from_signal_handler
from .heap import BATCH
from .meter import Meter

_BLOCK = 48  # bytes to assume for each new block of Python's allocator
_RATE = 500e6  # bytes a second by which containers can grow, with no new block and nothing reserved
_FASTEST = 8e9  # bytes a second; nothing allocates faster
_GAP = 0.005  # seconds; any more between two reviews was spent outside the script
_PER_VALUE = 1000  # estimated bytes that pay for walking one value
_NOISE = 8  # blocks that come and go in a loop that keeps nothing
# A brief run, in fuel, and a small request, in bytes: what a context that is over its limit may still make.
_BRIEF, _SMALL = 1000, 4096


class _Postponed(Exception):
    """A walk that only the estimate called for would take too much of the run's time."""


class Memory:
    """`walk(most, check)` measures the context. Few contexts need it, so the class has the defaults."""

    #: As of the last walk: the live bytes, the values in its full batches, and the size of the process.
    _live = _values = _resident = _blocks = 0
    #: The estimate of what has been allocated since then.
    _estimate = 0.0
    #: When the last review was, and when the process may next be measured.
    _reviewed = _measure_at = 0.0
    #: What brief runs may keep alive while the context is over its limit; 0 until that is measured.
    _ceiling = 0
    _garbage: _Garbage | None = None

    def __init__(
        self, limit: int | None, meter: Meter, walk: Callable[[int, Callable[[], None]], int]
    ) -> None:
        self._meter, self._walk = meter, walk
        self._limit = sys.maxsize if limit is None else limit
        #: Bytes that built-ins may still reserve before the next review, and what that started from.
        self.room = self._granted = self._limit // 2
        if limit is not None:
            meter.watch = self._review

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
        now = monotonic()
        if now < self._measure_at and self.room >= 0:
            return
        resident, blocks = _resident(), sys.getallocatedblocks()
        self._measure_at = now + 30 * (monotonic() - now)  # counting blocks is slow in a large process
        allocated = self._granted - self.room - request + min(now - self._reviewed, _GAP) * _RATE
        # A process has no spare memory beyond its own size, so far below the limit only reservations count.
        small = 0 < resident < self._limit // 2
        self._estimate += self._granted - self.room - request if small else allocated
        if small:
            self._measure_at = max(
                self._measure_at, now + min((self._limit // 2 - resident) / _FASTEST, 0.05)
            )
        self.room = self._granted = 0
        growth = max(resident - self._resident, (blocks - self._blocks) * _BLOCK, 0)
        if not resident:
            growth = max(growth, int(self._estimate))

        most = self._limit - request
        if self._live > self._limit and self._is_brief() and request < _SMALL:
            most = self._ceiling or sys.maxsize  # or no script could let go of what stopped the last one
        if growth + request > self._headroom() or self._live > most:
            self._measure(most, inf)
            growth = 0
        elif self._estimate + request > max(self._headroom(), self._values * _PER_VALUE):
            self._measure(most, now + (self._meter.deadline - now) / 8)

        self._garbage = self._garbage or _Garbage(resident - self._live, blocks)
        self._garbage.review(self._limit, self._live, allocated + request, resident, blocks)
        self._estimate += request
        self.room = self._granted = max(min(self._headroom() - growth - request, self._limit // 2), 0)
        self._reviewed = monotonic()

    def _is_brief(self) -> bool:
        return self._meter.spent() - self._meter.origin < _BRIEF

    def _headroom(self) -> int:
        # Near the limit, walking for every few bytes would take all the time.
        return max(self._limit - self._live, self._limit // 4)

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
            self._estimate, self._values = 0, max(self._values, 2 * values)
            return
        if live > most:
            self._live = self._limit + 1
            self._resident = self._blocks = self._measure_at = 0  # a later run is measured at once
            raise LimitError(f"out of memory: the limit is {self._limit:,} bytes", "memory")
        self._live, self._values, self._estimate = live, values, 0
        self._resident, self._blocks = _resident(), sys.getallocatedblocks()
        self._ceiling = (self._ceiling or live + self._limit // 4 + (1 << 20)) if live > self._limit else 0


class _Garbage:
    """Runs Python's collector when cycles may hold much memory. It counts no bytes itself, and may be off."""

    def __init__(self, base: int, blocks: int) -> None:
        #: As of the last collection: the size of the process less the live bytes, and its blocks.
        self._base, self._blocks = base, blocks
        self._found_any = False
        self._estimate = 0.0

    def review(self, limit: int, live: int, allocated: float, resident: int, blocks: int) -> None:
        allowed, new_blocks = limit // 2 + (8 << 20), blocks - self._blocks
        self._estimate += allocated
        held: float = resident - self._base - live if resident else 0
        # Freed memory seldom goes back to the system, so once there has been garbage the size hides more.
        if (self._found_any or not resident) and (new_blocks > _NOISE or not blocks):
            held = max(held, self._estimate + new_blocks * _BLOCK)
        if held > allowed:
            self._found_any = gc.collect() > 0
            self._base, self._blocks, self._estimate = _resident() - live, sys.getallocatedblocks(), 0
        self._blocks = min(self._blocks, blocks)


def _resident() -> int:
    """The bytes that this process occupies, or 0 where the system does not say."""
    try:
        with open("/proc/self/statm", "rb", buffering=0) as statm:
            return int(statm.read(100).split()[1]) * mmap.PAGESIZE
    except OSError as error:
        if is_from_signal_handler(error):
            raise
        return 0
