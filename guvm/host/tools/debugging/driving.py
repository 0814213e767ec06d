"""Running one context for the debugger: the real one, or a copy that replays it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import Any

from attrs import frozen

from ....core.context import Frame
from ....core.errors import Error
from ....core.tasks import Scheduler, Task
from ....engines import reference
from ....engines.run import Run
from ...context import Context
from ...state import ALONE
from ..running import advance
from .probes import Activation, Probes, Trap, activation_of, site_of
from .stops import Call, Stop, calls_in, with_awaited
from .waiting import wake_sleepers

_SLICE = 0.05  # seconds between two chances to take a snapshot, or to pause code that has no probes


@frozen
class Goal:
    """Where to stop next, beside at breakpoints. It means the same in a context and in its copies."""

    #: At any step.
    anywhere: bool = False
    #: At the next step of a call whose latest step was at one of these times.
    calls: Collection[int] = ()
    #: At any step once the task with this number has ended.
    task: int = 0


class Driver:
    """Stands in for the run's engine. It gets control at each trap, also inside a callback."""

    def __init__(self, context: Context, probes: Probes, numbers: Sequence[int] = ()) -> None:
        """`numbers` is what `numbers()` gave for the context that this is a copy of."""
        self.context, self._probes = context, probes
        self._run = run = context._run
        self._engine, run.engine = run.engine, self
        #: Called at a trap, before the step is counted. It calls `take_step`.
        self.trapped: Callable[[], None] = lambda: None
        self._count, *known = numbers or (1,)
        scheduler = run.context.scheduler
        self._numbers = dict(zip(scheduler.tasks if scheduler else (), known, strict=False))
        self._goal, self._armed = Goal(), list[Activation]()
        #: Whether `advance` is in progress, so that time counts towards the limit.
        self._timed = False
        #: By a place: the task and the calls, when a failure last left that place.
        self._failed: dict[tuple[str, int], tuple[int, list[Call]]] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._engine, name)

    def __call__(self, run: Run) -> None:
        # As under asyncio, the outermost run leaves all waiting to its caller, so a sleep can be paused.
        awaits, run.awaits = run.awaits, not run.beneath
        try:
            while True:
                if run.context.scheduler and not run.beneath:
                    self._follow(run.context.scheduler)
                try:
                    return self._engine(run)
                except Trap:
                    pass
                except Exception:
                    self.note_failure()
                    raise
                self.trapped()
        finally:
            run.awaits = awaits

    def advance(self) -> bool:
        """Run for a short while. True if the script has finished."""
        self._run.awaits = self._timed = True
        try:
            return self.context._locked(ALONE, lambda _: advance(self.context, seconds=_SLICE))
        finally:
            self._run.awaits = self._timed = False

    @contextmanager
    def untimed(self) -> Iterator[None]:
        started = monotonic()
        try:
            yield
        finally:
            if self._timed:
                self._run.meter.deadline += (taken := monotonic() - started)
                self.context._resumable.seconds -= taken

    # Tasks

    def _follow(self, scheduler: Scheduler) -> None:
        self._number(scheduler)
        wake_sleepers(self._run, scheduler)
        if self._goal.task > 1 and self._goal.task not in self._numbers.values():
            self.aim(Goal(anywhere=True))

    def _number(self, scheduler: Scheduler) -> None:
        new: list[Task] = []
        for task in reversed(scheduler.tasks):
            if task in self._numbers:
                break
            new.append(task)
        for task in reversed(new):
            self._count += task is not scheduler.main
            self._numbers[task] = 1 if task is scheduler.main else self._count
        if len(self._numbers) > (1 if self._goal.task else 2) * len(scheduler.tasks):
            self._numbers = {task: self._numbers[task] for task in scheduler.tasks}

    def numbers(self) -> list[int]:
        """How many tasks there have been, and the number of each that is left."""
        if scheduler := self._run.context.scheduler:
            self._number(scheduler)
        return [self._count, *(self._numbers[task] for task in (scheduler.tasks if scheduler else ()))]

    def _running(self) -> tuple[Scheduler | None, int, list[Frame]]:
        """The outermost run's tasks, the current one's number, and its frames with those of callbacks."""
        core = self._run.context
        levels = [*(level[0] for level in self._run.beneath), core.scheduler or core.frames]
        stacks = (level.current.frames if type(level) is Scheduler else level for level in levels)
        scheduler = levels[0] if type(levels[0]) is Scheduler else None
        if scheduler:
            self._number(scheduler)
        number = self._numbers.get(scheduler.current, 1) if scheduler else 1
        return scheduler, number, [frame for stack in stacks for frame in stack]

    # Stopping

    def stop(self, reason: str) -> Stop:
        """The context as it stands."""
        scheduler, number, frames = self._running()
        stop = Stop(reason, self._probes.now, {}, number)
        for task in scheduler.tasks if scheduler else ():
            stop.stacks[self._numbers[task]] = calls_in(self.context, with_awaited(self._run, task.frames))
            stop.states[self._numbers[task]] = f"waiting for {task.call.name}" if task.call else task.state
        if not scheduler or scheduler.current.state == "running":
            stop.stacks[number] = calls_in(self.context, frames)
        return stop

    def take_step(self) -> tuple[str, Callable[[str], Stop]]:
        """Finish the probe that trapped. Gives the reason to stop there, or "", and a maker of that stop."""
        run, probes = self._run, self._probes
        frame = run.context.frames[-1]
        site, activation = site_of(frame, frame.pc), activation_of(frame)
        assert site is not None and activation is not None
        hit = probes.verdict
        if hit is None and site.test:
            hit = site.test(run, [reference.load(run, frame, at) for at in site.variables.values()])
        previous = activation.last
        activation.last = probes.now = probes.now + 1
        frame.pc += 1

        def stop(reason: str) -> Stop:
            made = self.stop(reason)
            made.stacks[made.task][-1] = Call(self.context, frame, frame.pc - 1)
            made.location, made.previous = site.location, previous
            return made

        return "breakpoint" if hit else "step" if activation.armed or self._goal.anywhere else "", stop

    def aim(self, goal: Goal) -> None:
        for activation in self._armed:
            activation.armed = False
        self._goal, self._armed = goal, []
        if goal.calls:
            self._armed = [each for each in self.activations() if each.last in goal.calls]
        for activation in self._armed:
            activation.armed = True
        if goal.anywhere:
            self._probes.until = 0

    def goal(self) -> Goal:
        """What is left of it now."""
        return Goal(self._goal.anywhere, {each.last for each in self._armed}, self._goal.task)

    @property
    def stops_anywhere(self) -> bool:
        return self._goal.anywhere

    def activations(self) -> list[Activation]:
        return [
            call.activation for stack in self.stop("").stacks.values() for call in stack
        ] + self.unlisted()

    def unlisted(self) -> list[Activation]:
        """Beneath a callback, compiled code has calls in progress that have no frames."""
        variables = (value for frame in self._run.compiled_frames() for value in frame.f_locals.values())
        return [value for value in variables if type(value) is Activation]

    # Failures

    def note_failure(self) -> None:
        """Keep the calls in progress. Handlers that pass a failure on will have dropped them at the end."""
        if not self._probes.looking:
            _, number, frames = self._running()
            if calls := calls_in(self.context, frames):
                program = calls[-1].frame.routine.image.program
                self._failed[program.source.name, program.positions[calls[-1].pc]] = number, calls

    def stop_at(self, error: Error) -> Stop:
        """The calls as they were when this error began."""
        places = {calls[-1].location: (number, calls) for number, calls in self._failed.values()}
        number, calls = next((places[at] for at in reversed(error.frames) if at in places), (1, []))
        return Stop("exception", self._probes.now, {number: calls}, number, text=error.message, error=error)
