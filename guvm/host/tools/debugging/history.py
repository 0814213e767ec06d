"""The past of a run: snapshots, and what the script got from outside after each.

The real context is never restored. An earlier moment is shown in a copy, which replays from a snapshot.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from io import StringIO
from itertools import chain
from time import monotonic
from typing import Any

from attrs import define, evolve, field

from ....core.errors import Error, SnapshotError
from ....engines.signals import Pause
from ...context import Context
from ...functions import external
from .driving import Driver, Goal
from .outside import Diverged, Event, Outside
from .probes import Probes
from .stops import Stop
from .waiting import WAKING, stalled

#: The most that is kept: snapshots, and the bytes of those and of the events.
MOST_SNAPSHOTS, MOST_BYTES = 64, 256 << 20
#: The least running between two snapshots: in seconds, and as a multiple of what the last one took.
_INTERVAL, _PAYBACK = 0.25, 5


@define(eq=False)
class _Stretch:
    """A snapshot, and the events up to the next."""

    time: int
    snapshot: bytes
    tasks: list[int]
    size: int
    events: list[Event] = field(factory=list)


class _Arrived(BaseException):
    """Ends a replay inside a callback, which cannot pause."""


class History:
    def __init__(self, real: Driver, probes: Probes, outside: Outside) -> None:
        self._real, self._probes, self._outside = real, probes, outside
        self._stretches: list[_Stretch] = []
        self._size = 0
        #: The seconds that the last snapshot took, and that the script has run since.
        self._cost = self.ran = 0.0
        #: Why there is nothing before the first snapshot.
        self._bound = "this is as far back as the run goes"
        outside.record = self._record

    def _record(self, event: Event | None, size: int) -> None:
        if event is None:
            self._forget(
                len(self._stretches), "a host function entered the context, or gave what cannot be kept"
            )
        elif self._stretches:
            self._stretches[-1].events.append(event)
            self._stretches[-1].size += size
            self._size += size
            self._trim()

    def _forget(self, count: int, reason: str) -> None:
        self._size -= sum(stretch.size for stretch in self._stretches[:count])
        del self._stretches[:count]
        self._bound = f"the record goes no further back: {reason}"

    def _trim(self) -> None:
        while len(self._stretches) > MOST_SNAPSHOTS or self._size > MOST_BYTES:
            self._forget(1, f"it keeps {MOST_SNAPSHOTS} snapshots and {MOST_BYTES >> 20} MB")

    def save_if_due(self, stopping: bool = False) -> None:
        """Take a snapshot if the script has run for long enough, or if there is none and it is `stopping`."""
        context, started = self._real.context, monotonic()
        due = self.ran >= max(_INTERVAL if self._stretches else 0, _PAYBACK * self._cost)
        if context._run.beneath or not (due or (stopping and not self._stretches and self._cost < _INTERVAL)):
            return
        try:
            snapshot = context._snapshot(False)
        except SnapshotError as error:
            if not self._stretches:
                self._bound = f"there is no snapshot to go back to: {error.message}"
        else:
            self._stretches.append(_Stretch(self._probes.now, snapshot, self._real.numbers(), len(snapshot)))
            self._size += len(snapshot)
            self._trim()
        self._cost, self.ran = monotonic() - started, 0.0

    def restore(self, snapshot: bytes) -> Context:
        """A copy that can reach nothing outside itself. It ends where the run did, so it needs few limits."""
        real = self._real.context
        memory = real._run.limits.memory  # The run may have stopped at this limit.
        limits = evolve(real._run.limits, fuel=None, seconds=None, output=None, memory=memory and 2 * memory)
        functions = dict.fromkeys(real._run.functions or (), external())
        machine: Any = real._machine
        copy: Context = machine.restore(
            snapshot, limits=limits, functions=functions, stdout=_Nowhere(), stderr=_Nowhere()
        )
        self._outside.surround(copy)
        return copy

    def _before(self, time: int) -> list[_Stretch]:
        if found := [stretch for stretch in self._stretches if stretch.time < time]:
            return found
        raise Error(f"cannot go back: {self._bound}")

    def visit(self, time: int) -> Stop:
        """The run as it was before this step."""
        found = self.go_on(time, Goal(), time)
        assert isinstance(found, Stop)
        return found

    def go_on(self, start: int, goal: Goal, end: int) -> Stop | Goal:
        """From one step: the next stop up to another step, or else what is left of the goal there."""
        found: list[Stop | Goal] = []

        def arrive(copy: Driver, reason: str, stop: Callable[[str], Stop]) -> int | None:
            now = self._probes.now
            if now == start < end:
                copy.aim(goal)
                self._probes.set_tests(tests)
            elif now >= start and (reason or now == end):
                found.append(stop(reason or "step") if reason or start == end else copy.goal())
                return None
            return start if now < start else now + 1 if copy.stops_anywhere else end

        tests = self._probes.tests()
        self._probes.set_tests({})  # They would only slow the way to the start.
        try:
            self._replay(self._before(start)[-1], start, arrive)
        finally:
            self._probes.set_tests(tests)
        return found[0]

    def last_breakpoint(self, before: int) -> Stop:
        """The latest stop at a breakpoint before this step, or else the first step on record."""
        stretches, end, hits = self._before(before - 1), before - 1, list[int]()

        def arrive(_: Driver, reason: str, __: object) -> int | None:
            hits[:] = [self._probes.now] if reason else hits
            return end if self._probes.now < end else None

        for stretch in reversed(stretches) if self._probes.tests() else ():
            if stretch.time < end:
                self._replay(stretch, end, arrive)
            if hits:
                return evolve(self.visit(hits[0]), reason="breakpoint")
            end = stretch.time
        return evolve(self.visit(stretches[0].time + 1), reason="entry", text=self._bound)

    def _replay(self, first: _Stretch, until: int, arrive: Callable[..., int | None]) -> None:
        """`arrive` is called at that step and at each stop. It gives the next such step, or None to end."""
        probes, outside, done = self._probes, self._outside, False
        saved = probes.now, probes.until
        copy = Driver(self.restore(first.snapshot), probes, first.tasks)
        run = copy.context._run

        def trapped() -> None:
            nonlocal done
            if (step := arrive(copy, *copy.take_step())) is None:
                done = True
                raise _Arrived if run.beneath else Pause
            probes.until = step - 1

        copy.trapped = trapped
        probes.now, probes.until, outside.replaying = first.time, until - 1, self._events(first)
        try:
            with suppress(_Arrived):
                while not done:
                    if stalled(run):
                        outside.next(WAKING)(run)
                    if copy.advance():
                        raise Diverged
        except (Diverged, Error, LookupError) as error:
            raise Error("cannot go there: the script did something else when it was replayed") from error
        finally:
            (probes.now, probes.until), outside.replaying = saved, None

    def _events(self, first: _Stretch) -> Iterator[Event]:
        return chain.from_iterable(each.events for each in self._stretches[self._stretches.index(first) :])


class _Nowhere(StringIO):
    def write(self, text: str) -> int:
        return len(text)
