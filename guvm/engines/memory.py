"""The memory limit. A walk of the live values decides; cheap signs of growth say when to walk."""

from __future__ import annotations

import gc
import mmap
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from math import inf
from time import monotonic
from typing import Any

from ..core.context import Coroutine, Frame, Function, Image
from ..core.errors import LimitError
from ..core.parts import Parts
from .meter import Meter

_BLOCK = 128  # bytes to assume for each new block of Python's allocator
_PER_FUEL = 256  # bytes that a unit of fuel may well have allocated
_BATCH = 2048
# A brief run, in fuel, and a small request, in bytes: what a context that is over its limit may still make.
_BRIEF, _SMALL = 1000, 4096


class Postponed(Exception):
    """A walk that nothing called for would take too much of the run's time."""


class Memory:
    __slots__ = (
        "_asked",
        "_base",
        "_blocks",
        "_ceiling",
        "_cost",
        "_count_at",
        "_counted",
        "_fuel",
        "_gauge_at",
        "_granted",
        "_kept",
        "_limit",
        "_littering",
        "_live",
        "_meter",
        "_rate",
        "_reserved",
        "_resident",
        "_walk",
        "_walked",
        "room",
    )

    def __init__(
        self, limit: int | None, meter: Meter, walk: Callable[[int, Callable[[], None]], int]
    ) -> None:
        self._meter, self._walk = meter, walk
        if limit is None:
            self.room = sys.maxsize**2
            return
        meter.watch = self.watch
        self._limit = limit
        #: Bytes that built-ins may still reserve before the next review, and what that started from.
        self.room = self._granted = limit // 2
        #: As of the last walk: the live bytes, the process's blocks and size, when, and how long it took.
        self._live = self._blocks = self._resident = 0
        self._walked = self._cost = self._gauge_at = self._count_at = 0.0
        #: The run's fuel at the last walk, and the bytes that each unit had added since the one before.
        self._fuel, self._rate = 0, 0.0
        #: The bytes reserved since the last walk, and the share of those before it that stayed alive.
        self._asked, self._kept = 0, 1.0
        self._counted = 0  # the latest count of blocks
        #: What brief runs may keep alive while the context is over its limit; 0 until that is measured.
        self._ceiling = 0
        #: As of the last collection: the process's size less the live bytes, and whether it found garbage.
        self._base = 0
        self._littering = False
        self._reserved = 0  # since then

    def reserve(self, size: int) -> None:
        self.room -= size
        if self.room < 0 and self._meter.watch:
            self.review(size, self._meter.spent() - self._meter.origin, self._measure)

    def note(self, size: int) -> None:
        """Count memory that is already taken. Many short runs can share a slice, so look before its end."""
        self.room -= size
        if self.room < 0:
            self._meter.look_soon()

    def watch(self) -> None:
        self.review(0, self._meter.spent() - self._meter.origin, self._measure)

    def _measure(self, most: int, optional: bool) -> int:
        now = monotonic()
        until = now + (self._meter.deadline - now) / 8 if optional else inf

        def check() -> None:
            self._meter.check_clock()
            if monotonic() > until:
                raise Postponed

        return self._walk(most, check)

    def review(self, request: int, fuel_used: int, measure: Callable[[int, bool], int]) -> None:
        """Raise if the live values plus `request` pass the limit. `measure(most, optional)` walks them."""
        now = monotonic()
        if not request and now < self._gauge_at and self.room >= 0:
            return
        resident, gauged = _resident(), monotonic()
        self._gauge_at = now + 30 * (gauged - now)
        if now >= self._count_at:  # counting blocks is slow in a large process
            self._counted = sys.getallocatedblocks()
            self._count_at = now + 30 * (monotonic() - gauged)
        self._reserved += self._granted - self.room
        self._asked += self._granted - self.room
        self._granted = self.room
        growth = max(resident - self._resident, (self._counted - self._blocks) * _BLOCK, 0)
        # Those signs are process-wide, and miss memory that the process had spare. So fuel and
        # reservations count as they did before the last walk, and a walk also comes when it is cheap enough.
        fuel = fuel_used - self._fuel if fuel_used >= self._fuel else fuel_used
        growth = max(growth, int(fuel * self._rate), int((self._asked - request) * self._kept))
        waited, suspect = now - self._walked, fuel * _PER_FUEL > self._headroom()
        overdue = waited > (10 * self._cost if suspect else 100 * self._cost + 0.05)
        if request:
            overdue = not resident or self._cost < 0.001 or waited > 10 * self._cost
        most = self._limit - request
        if self._live > self._limit and fuel_used < _BRIEF and request < _SMALL:
            most = self._ceiling or sys.maxsize  # or no script could let go of what stopped the last one
        needed = growth + request > self._headroom() or self._live > most
        if needed or overdue:
            try:
                before = self._live
                self._judge(most, measure(most, bool(resident) and not needed), now)
                added = max(self._live - before, 0)
                self._fuel, self._rate = fuel_used, min(added / (fuel + 1), _PER_FUEL)
                if (sample := self._asked - request) > 0:
                    # A small sample may be a program that has yet to run, so it cannot lower the share.
                    least = 0.0 if sample > self._headroom() // 2 else self._kept
                    self._kept = min(max(added / sample, least), 1.0)
                self._asked, growth = request, 0
            except Postponed:
                self._walked = monotonic()
                self._cost = max(self._cost, self._walked - now)
        self._collect(resident)
        if request or not growth or self.room < 0:
            self.room = self._granted = min(self._headroom() - growth - request, self._limit // 2)

    def _headroom(self) -> int:
        # Near the limit, walking for every few bytes would take all the time.
        return max(self._limit - self._live, self._limit // 8)

    def _judge(self, most: int, live: int, started: float) -> None:
        if live > most:
            self._live = self._limit + 1
            self.room = self._granted = self._blocks = self._resident = 0  # a later run is measured at once
            raise LimitError(f"out of memory: the limit is {self._limit:,} bytes", "memory")
        self._live, self._resident, self._blocks = live, _resident(), sys.getallocatedblocks()
        self._counted = self._blocks
        self._ceiling = (self._ceiling or live + self._limit // 4 + (1 << 20)) if live > self._limit else 0
        if not self._base:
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


def program_bytes(image: Image) -> int:
    """An estimate: the instructions, and the source with the constants that were read from it."""
    program = image.program
    code = 150 * len(image.instructions) + 700 * len(program.bodies)
    return code + 2 * sys.getsizeof(program.source.text) + image.compiled_bytes


def measure(roots: Iterable[Any], parts: Parts[Any, Any, Any], most: int, check: Callable[[], None]) -> int:
    """The bytes that `roots` keep alive, or some count above `most`. Calls `check` now and then.

    A function keeps its program alive. The two largest, a script and its library, are bounded by the size
    limit on sources and are free; the rest count, or a context could keep any number.
    """
    sizeof, references, domains = sys.getsizeof, sys.getrefcount, parts.all_domains
    # A value that only one place holds is met once, and need not be remembered. That is most values, and
    # remembering them all would take as much memory again. Here is the count that such a value shows.
    work: list[Any] = []
    holder = [object()]
    value = holder[0]
    alone = references(value)
    total, seen, images = 0, set(), set()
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
            kind = type(value)
            if (others := references(value) - alone) > 0:
                # Remembering a small value takes more than the value does, so each holder pays a share.
                if (kind is int or kind is str or kind is float) and (size := sizeof(value)) <= _BLOCK:
                    total += size // (others + 1)
                    continue
                if id(value) in seen:
                    continue
                seen.add(id(value))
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
                work += value.scope, getattr(value, "values", None), getattr(value, "attributes", None)
                images.add(value.routine.image)
                total += 32  # its ordinal
            elif kind is Frame:
                work += value.locals, value.scope
            elif kind is Coroutine:
                work += value.frame, value.sent, value.result
            elif domain is None:
                large.append(_state_parts(value))
            else:
                if domain.entries:
                    large.append(chain.from_iterable(domain.entries(value)))
                large += (iter(held(value)) for held in (domain.needs, domain.contents) if held)
    return total + sum(sorted(map(program_bytes, images))[:-2])


def _state_parts(value: Any) -> Iterator[Any]:
    """What an object of no domain holds. A built-in's state may be any collection."""
    if isinstance(value, dict):
        return chain(value, value.values())
    return iter(value if isinstance(value, list | tuple | set | frozenset | deque) else ())
