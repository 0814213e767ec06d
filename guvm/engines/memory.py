"""The memory limit. A walk of the live values decides; cheap signs of growth say when to walk."""

from __future__ import annotations

import gc
import mmap
import sys
from collections.abc import Callable, Iterable
from itertools import chain, islice
from time import monotonic
from typing import Any

from ..core.context import Frame, Function
from ..core.errors import LimitError
from ..core.parts import Parts

_BLOCK = 128  # bytes to assume for each new block of Python's allocator
_BATCH = 4096


class Memory:
    __slots__ = ("_base", "_blocks", "_cost", "_gauge_at", "_limit", "_live", "_resident", "_walked", "room")

    def __init__(self, limit: int) -> None:
        self._limit = limit
        #: Bytes that built-ins may still reserve before the next look.
        self.room = limit
        self._live = self._blocks = self._resident = self._base = 0
        self._walked = self._cost = self._gauge_at = 0.0

    def review(self, request: int, measure: Callable[[int], int]) -> None:
        """Raise if the live values plus `request` pass the limit. `measure(most)` walks them."""
        now = monotonic()
        if not request and now < self._gauge_at:
            return
        resident, blocks = _resident(), sys.getallocatedblocks()
        self._gauge_at = now + 30 * (monotonic() - now)  # counting blocks is slow in a large process
        growth = max(resident - self._resident, (blocks - self._blocks) * _BLOCK)
        # The signs are process-wide and can mislead, so a walk also comes whenever it is cheap enough.
        waited = now - self._walked
        overdue = waited > 100 * self._cost + 0.05
        if request:
            overdue = not resident or self._cost < 0.001 or waited > 10 * self._cost
        if overdue or growth + request > self._headroom() or self._live + request > self._limit:
            self._walk(request, measure)
        elif request:
            self.room = self._headroom() - max(growth, 0) - request

    def _headroom(self) -> int:
        # Near the limit, walking for every few bytes would take all the time.
        return max(self._limit - self._live, self._limit // 8)

    def _walk(self, request: int, measure: Callable[[int], int]) -> None:
        started, before = monotonic(), _resident()
        self._live = measure(self._limit - request)
        if self._live + request > self._limit:
            self.room, self._blocks = 0, 0  # so that a later run is measured at once
            raise LimitError(f"out of memory: the limit is {self._limit:,} bytes", "memory")
        # Python's collector counts containers, not bytes, so it can leave large cycles for a long time.
        unexplained = before - self._base - self._live
        collect = unexplained > self._limit // 2 + (8 << 20) if before else self.room < 0
        if collect and self._walked:
            gc.collect()
        self._resident, self._blocks = _resident(), sys.getallocatedblocks()
        if collect or not self._walked:
            self._base = self._resident - self._live
        self.room = self._headroom() - request
        self._walked = monotonic()
        self._cost = self._walked - started


def _resident() -> int:
    """The bytes that this process occupies, or 0 where the system does not say."""
    try:
        with open("/proc/self/statm", "rb", buffering=0) as statm:
            return int(statm.read(100).split()[1]) * mmap.PAGESIZE
    except OSError:
        return 0


def measure(roots: Iterable[Any], parts: Parts[Any, Any, Any], most: int, check: Callable[[], None]) -> int:
    """The bytes that `roots` keep alive, or some count above `most`. Calls `check` now and then."""
    total, seen, sizeof, domains = 0, set(), sys.getsizeof, parts.domains
    pending = [iter(roots)]
    while pending and total <= most:
        batch = list(islice(pending[-1], _BATCH))
        if len(batch) < _BATCH:
            pending.pop()
        found: list[Iterable[Any]] = []
        for value in batch:
            if id(value) in seen:
                continue
            seen.add(id(value))
            kind = type(value)
            domain = domains.get(kind)
            total += domain.size(value) if domain else sizeof(value)
            if kind is dict:
                found += value, value.values()
            elif kind is list or kind is tuple:
                found.append(value)
            elif kind is Function:
                found.append((value.scope,))
            elif kind is Frame:
                found.append((value.locals, value.scope))
            elif domain is None:
                found.append(_state_parts(value))
            elif domain.entries:
                found.append(chain.from_iterable(domain.entries(value)))
        if found:
            pending.append(chain.from_iterable(found))
        check()
    return total


def _state_parts(value: Any) -> Iterable[Any]:
    """What an object of no domain holds. A built-in's state may be any of Python's collections."""
    if isinstance(value, dict):
        return chain(value, value.values())
    return value if isinstance(value, list | tuple | set | frozenset) else ()
