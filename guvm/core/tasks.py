"""Several stacks of frames in one run, and the queues that decide whose turn it is."""

from __future__ import annotations

from collections import deque
from heapq import heappop, heappush
from time import monotonic
from typing import Any, Literal, TypeAlias, final

from .errors import NOTHING

State: TypeAlias = Literal["running", "ready", "waiting", "sleeping", "suspended", "finished"]

#: The units of a scheduler's clock in one second.
MICROSECONDS = 1_000_000


@final
class Task:
    """One stack of frames. While it is blocked, its top frame stays on the `Call` that blocked it."""

    __slots__ = (
        *("answer", "awaited", "call", "failure", "frames"),
        *("joiners", "result", "scheduler", "state", "states", "timer"),
    )

    def __init__(self, default: Any) -> None:
        self.reset(default)

    def reset(self, default: Any) -> None:
        """Make it a finished task, and tell neither its scheduler nor any other task."""
        self.state: State = "finished"
        self.frames: list[Any] = []
        self.scheduler: Scheduler | None = None
        #: What that `Call` gives when the task goes on, or what it fails with. A new task has neither.
        self.answer = NOTHING
        self.failure: Exception | None = None
        #: What blocks it: a call of the host, an entry among the sleepers, or a task that has yet to finish.
        self.call: Any = None
        self.timer: list[Any] | None = None
        self.awaited: Task | None = None
        #: The tasks that wait for this one to finish, in order.
        self.joiners: dict[Task, None] = {}
        #: By id, its states of `per_task` built-ins. The current task's are among the context's instead.
        self.states: dict[str, Any] = {}
        #: What it returned.
        self.result = default

    def held(self) -> tuple[Any, ...]:
        """What it keeps alive, the host's copies of an open call's arguments included."""
        call = (self.call.values, self.call.arguments, self.call.keywords) if self.call else ()
        return self.frames, self.states, self.answer, getattr(self.failure, "value", None), self.result, *call

    def wake(self, answer: Any = NOTHING, failure: Exception | None = None) -> None:
        """Put a task that has not finished at the back of its queue, unless it is in there already."""
        self.unblock()
        self.answer, self.failure = answer, failure
        if self.scheduler and self.state != "ready":
            self.state = "ready"
            self.scheduler.ready.append(self)

    def unblock(self) -> None:
        if self.state == "waiting" and self.scheduler:
            del self.scheduler.calls[self.call.number]
        if self.timer:
            self.timer[-1], self.timer = None, None
        if self.awaited:
            del self.awaited.joiners[self]
            self.awaited = None

    def finish(self, result: Any) -> None:
        """End it. Its frames must be gone already."""
        self.unblock()
        if self.scheduler:
            del self.scheduler.tasks[self]
        self.state, self.result, self.scheduler = "finished", result, None
        self.answer, self.failure, self.call, self.states = NOTHING, None, None, {}
        for joiner in [*self.joiners]:
            joiner.wake(result)


@final
class Scheduler:
    """The tasks of one run. A run has one from its first call that blocks or that concerns tasks.

    Its clock does not follow real time unless an event loop drives it, so the order of the tasks depends only
    on the script and on the host's answers.
    """

    __slots__ = ("_timers", "calls", "clock", "current", "main", "ready", "round", "sleepers", "tasks")

    def __init__(self, frames: list[Any], default: Any) -> None:
        #: Those that have not finished, oldest first.
        self.tasks: dict[Task, None] = {}
        self.ready: deque[Task] = deque()
        #: How many of those belong to the current round. The next has all that are ready when it ends.
        self.round = 0
        #: The tasks that wait for the host, by the number of their call and in that order.
        self.calls: dict[int, Task] = {}
        #: A heap. An entry has the time on `clock`, a tie-breaker, the real time, and the task or `None`.
        self.sleepers: list[list[Any]] = []
        self.clock = self._timers = 0
        #: The run ends when `main` does. The frames of `current` are the context's.
        self.main = self.current = Task(default)
        self.adopt(self.main, frames)

    def adopt(self, task: Task, frames: list[Any]) -> None:
        task.scheduler, task.frames, task.state = self, frames, "running"
        self.tasks[task] = None

    @property
    def stalled(self) -> bool:
        """Whether no task can go on."""
        return self.current.state != "running" and not self.ready

    def take_ready(self) -> Task:
        self.round = (self.round or len(self.ready)) - 1
        return self.ready.popleft()

    def open_call(self, task: Task, call: Any) -> None:
        task.state, task.call, self.calls[call.number] = "waiting", call, task

    def put_to_sleep(self, task: Task, duration: int) -> None:
        self._timers += 1
        task.state = "sleeping"
        task.timer = [self.clock + duration, self._timers, monotonic() + duration / MICROSECONDS, task]
        heappush(self.sleepers, task.timer)

    def next_timer(self) -> list[Any] | None:
        """The entry of the task that will wake first."""
        while self.sleepers and self.sleepers[0][-1] is None:
            heappop(self.sleepers)
        return self.sleepers[0] if self.sleepers else None
