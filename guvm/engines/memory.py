"""The memory limit. A walk of the live values decides; cheap signs of growth say when to walk."""

from __future__ import annotations

import gc
import mmap
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from time import monotonic
from typing import Any

from ..core.context import Frame, Function
from ..core.errors import LimitError
from ..core.parts import Parts

_BLOCK = 128  # bytes to assume for each new block of Python's allocator
_BATCH = 2048


class Memory:
    __slots__ = (
        "_base",
        "_blocks",
        "_cost",
        "_gauge_at",
        "_granted",
        "_limit",
        "_littering",
        "_live",
        "_reserved",
        "_resident",
        "_walked",
        "room",
    )

    def __init__(self, limit: int) -> None:
        self._limit = limit
        #: Bytes that built-ins may still reserve before the next review, and what that started from.
        self.room = self._granted = limit // 2
        #: As of the last walk: the live bytes, the process's blocks and size, when, and how long it took.
        self._live = self._blocks = self._resident = 0
        self._walked = self._cost = self._gauge_at = 0.0
        #: As of the last collection: the process's size less the live bytes, and whether it found garbage.
        self._base = 0
        self._littering = False
        self._reserved = 0  # since then

    def review(self, request: int, measure: Callable[[int], int]) -> None:
        """Raise if the live values plus `request` pass the limit. `measure(most)` walks them."""
        now = monotonic()
        if not request and now < self._gauge_at:
            return
        resident, blocks = _resident(), sys.getallocatedblocks()
        self._gauge_at = now + 30 * (monotonic() - now)  # counting blocks is slow in a large process
        self._reserved += self._granted - self.room
        self._granted = self.room
        growth = max(resident - self._resident, (blocks - self._blocks) * _BLOCK, 0)
        # The signs are process-wide and can mislead, so a walk also comes whenever it is cheap enough.
        waited = now - self._walked
        overdue = waited > 100 * self._cost + 0.05
        if request:
            overdue = not resident or self._cost < 0.001 or waited > 10 * self._cost
        if overdue or growth + request > self._headroom() or self._live + request > self._limit:
            self._walk(request, measure)
            growth = 0
        self._collect(resident)
        if request or not growth:
            self.room = self._granted = min(self._headroom() - growth - request, self._limit // 2)

    def _headroom(self) -> int:
        # Near the limit, walking for every few bytes would take all the time.
        return max(self._limit - self._live, self._limit // 8)

    def _walk(self, request: int, measure: Callable[[int], int]) -> None:
        started = monotonic()
        live = measure(self._limit - request)
        if live + request > self._limit:
            self.room = self._granted = self._blocks = 0  # so that a later run is measured at once
            raise LimitError(f"out of memory: the limit is {self._limit:,} bytes", "memory")
        self._live, self._resident, self._blocks = live, _resident(), sys.getallocatedblocks()
        if not self._walked:
            self._base = self._resident - live
        self._walked = monotonic()
        self._cost = self._walked - started

    def _collect(self, resident: int) -> None:
        """Python's collector counts containers, not bytes, so it can leave large cycles for a long time."""
        allowed = self._limit // 2 + (8 << 20)
        # Freed memory seldom goes back to the system, so once there is garbage the size no longer shows it.
        blind = self._littering or not resident
        if resident - self._base - self._live > allowed or (blind and self._reserved > allowed):
            self._littering = gc.collect() > 0
            self._base, self._reserved = _resident() - self._live, 0


def _resident() -> int:
    """The bytes that this process occupies, or 0 where the system does not say."""
    try:
        with open("/proc/self/statm", "rb", buffering=0) as statm:
            return int(statm.read(100).split()[1]) * mmap.PAGESIZE
    except OSError:
        return 0


def measure(roots: Iterable[Any], parts: Parts[Any, Any, Any], most: int, check: Callable[[], None]) -> int:
    """The bytes that `roots` keep alive, or some count above `most`. Calls `check` now and then."""
    sizeof, references, domains = sys.getsizeof, sys.getrefcount, parts.domains
    # A value that only one place holds is met once, and need not be remembered. That is most values, and
    # remembering them all would take as much memory again. Here is the count that such a value shows.
    work: list[Any] = []
    holder = [object()]
    value = holder[0]
    alone = references(value)
    total, seen = 0, set()
    large: list[Iterator[Any]] = [iter(roots)]  # taken in batches
    while total <= most and (work or large):
        check()
        if not work:
            work += islice(large[-1], _BATCH)
            if len(work) < _BATCH:
                large.pop()
        for _ in range(_BATCH):
            if not work:
                break
            value = work.pop()
            if references(value) > alone:
                if id(value) in seen:
                    continue
                seen.add(id(value))
            kind = type(value)
            domain = domains.get(kind)
            total += domain.size(value) if domain else sizeof(value)
            if kind is dict or kind is list or kind is tuple:
                inside = (value, value.values()) if kind is dict else (value,)
                if len(value) > 64:
                    large += map(iter, inside)
                else:
                    for part in inside:
                        work += part
            elif kind is Function:
                work.append(value.scope)
                total += 32  # its ordinal
            elif kind is Frame:
                work += value.locals, value.scope
            elif domain is None:
                large.append(_state_parts(value))
            elif domain.entries:
                large.append(chain.from_iterable(domain.entries(value)))
    return total


def _state_parts(value: Any) -> Iterator[Any]:
    """What an object of no domain holds. A built-in's state may be any collection."""
    if isinstance(value, dict):
        return chain(value, value.values())
    return iter(value if isinstance(value, list | tuple | set | frozenset | deque) else ())
