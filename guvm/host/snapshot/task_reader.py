"""Rebuilding the calls in progress from untrusted rows: each task's frames, and what it waits for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core.builtins import Builtin
from ...core.context import Frame
from ...core.errors import NOTHING, Failure, SnapshotError
from ...core.instructions import Call, Next
from ...core.tasks import Task
from ...engines import calls
from ...engines.run import Run
from ...engines.scheduling import scheduler_of, swap_task_states
from ...engines.signals import Wait
from ...engines.task_builtins import sleep
from ..conversion import Converter
from ..functions import HostFunction
from .code_reader import CodeReader, find_builtin
from .envelope import expect, lacks, natural, pick
from .value_reader import ValueReader


class TaskReader:
    """A task that has frames counts as running until a row puts it in a queue."""

    def __init__(self, run: Run, values: ValueReader, code: CodeReader) -> None:
        self._run, self._values, self._code = run, values, code
        #: Where the next frame goes.
        self._frames = run.context.frames
        #: A row has relied on the top frame of a task, so no frame may be added.
        self._settled = False
        self._current: Task | None = None
        self._calls: list[Wait] = []

    def frame(self, *fields: int) -> None:
        frame = self._code.make_frame(*fields)
        if frame.routine.body.coroutine:
            raise ValueError("a frame of a coroutine belongs to none")
        if self._frames:
            _check_calling(self._frames)
        self._push(frame)

    def entered(self, number: int, *fields: int) -> None:
        coroutine, frame = self._code.frame_of(number, *fields)
        if not self._frames or type(_instruction(self._frames[-1])) is not Next:
            raise ValueError("a coroutine is running, but the frame beneath it is not at a next")
        if coroutine.sent is not NOTHING:
            raise ValueError("a coroutine is running, but has yet to get what it was sent")
        coroutine.running, frame.coroutine = True, coroutine
        self._push(frame)

    def _push(self, frame: Frame) -> None:
        frames, depth = self._frames, self._run.depth
        if self._settled:
            raise ValueError("a frame follows a row that says what a task waits for")
        frames.append(frame)
        # As when running, a main function is no call, and a call counts once it has passed its header.
        if (
            len(frames) - (frames[0].routine.body.header == 0) - (frame.pc == frame.routine.body.header)
            > depth
        ):
            raise SnapshotError(f"the snapshot's calls exceed the depth limit of {depth:,}")

    def task(self, main: bool) -> None:
        task = scheduler_of(self._run).main if main is True else Task(self._run.parts.default)
        self._values.define(task, False, 250)

    def stack(self, number: int) -> None:
        task, self._frames = self._values.one(Task, number), []
        if task.scheduler:
            raise ValueError("a task has two stacks")
        scheduler_of(self._run).adopt(task, self._frames)

    def _take(self, number: int | None, blocked: bool = True) -> Task:
        task = scheduler_of(self._run).main if number is None else self._values.one(Task, number)
        if not task.frames:
            raise ValueError("no frame makes the call that waits")
        if task.state != "running" or task is self._current:
            raise ValueError("a task is in two states")
        if blocked:
            _check_calling(task.frames)
        self._settled = True
        return task

    def running(self, number: int) -> None:
        self._current = self._take(number, blocked=False)

    def ready(self, number: int, *answer: int) -> None:
        (value,) = self._values.pick(answer) or [NOTHING]
        self._take(number, blocked=bool(answer)).wake(value)

    def round(self, count: int) -> None:
        scheduler = scheduler_of(self._run)
        scheduler.round = natural(count, "the length of the round", len(scheduler.ready) + 1)

    def cancelled(self, number: int, value: int) -> None:
        self._take(number).wake(failure=Failure("", value=pick(self._values.table, value)))

    def failed(self, number: int, message: str) -> None:
        self._take(number).wake(failure=Failure(expect(str, message, "a failure's message")))

    def suspended(self, number: int) -> None:
        self._take(number).state = "suspended"

    def joining(self, number: int, other: int) -> None:
        task, awaited = self._take(number), self._values.one(Task, other)
        if awaited.scheduler is None:
            raise ValueError("a task waits for one that has finished")
        task.state, task.awaited, awaited.joiners[task] = "suspended", awaited, None

    def sleeping(self, number: int, duration: int) -> None:
        scheduler = scheduler_of(self._run)
        # The stand-in for a denied built-in has another function.
        if not scheduler.sleepers and not any(
            each.function is sleep.function for each in [*self._run.parts.builtins.values()]
        ):
            raise lacks("a built-in that sleeps")
        scheduler.put_to_sleep(self._take(number), natural(duration, "the time to sleep"))

    def waiting(self, name: str, *numbers: int) -> None:
        self.call(None, max(self._run.context.calls_made - 1, 0), name, [], *numbers)

    def failure(self, message: str) -> None:
        main = scheduler_of(self._run).main
        if main.call is None:
            raise ValueError("a failure answers no call")
        main.wake(failure=Failure(expect(str, message, "a failure's message")))

    def call(self, number: int | None, serial: int, name: str, keywords: list[str], *numbers: int) -> None:
        run = self._run
        builtin = find_builtin(run, "host." + expect(str, name, "a host function's name"))
        names = tuple(expect(str, each, "a keyword") for each in expect(list, keywords, "the keywords"))
        _check_arguments(builtin, len(numbers), names)
        task, scheduler = self._take(number), scheduler_of(run)
        if natural(serial, "a call's number") <= (self._calls[-1].number if self._calls else -1):
            raise ValueError("the open calls are out of order")
        if run.limits.calls is not None and len(self._calls) >= run.limits.calls:
            raise SnapshotError(f"the snapshot's open calls exceed the limit of {run.limits.calls:,}")
        call = Wait(name, self._values.pick(numbers), (), keywords=dict.fromkeys(names))
        call.number = serial
        run.context.calls_made = max(run.context.calls_made, serial + 1)
        scheduler.open_call(task, call)
        self._calls.append(call)
        if builtin.denied:
            task.wake(failure=Failure(f"the built-in {builtin.name} is denied on this machine"))

    def finish(self) -> None:
        """The values must be complete, since this copies the arguments of the open calls for the host."""
        context = self._run.context
        if (scheduler := context.scheduler) is None:
            return
        running = [task for task in scheduler.tasks if task.state == "running"]
        if len(running) > 1 or not all(task.frames for task in scheduler.tasks):
            raise ValueError("each task must have frames, and only one can be running")
        scheduler.current = running[0] if running else scheduler.main
        context.frames = scheduler.current.frames
        if (current := scheduler.current) is not scheduler.main:
            scheduler.main.states, current.states = swap_task_states(self._run, current.states), {}
        for call in self._calls:
            split = len(call.values) - len(call.keywords)
            named = dict(zip(call.keywords, call.values[split:], strict=True))
            copies = Converter.of(self._run).arguments_to_host(call.values[:split], named, call.name, True)
            call.arguments, call.keywords = copies


def _check_arguments(builtin: Builtin[Any, Any, Any], count: int, keywords: Sequence[str]) -> None:
    """The host relies on a call having the arguments that it declared."""
    stated = builtin.tag.arity if type(builtin.tag) is HostFunction else None
    stated = builtin.arity if builtin.signature is None else stated
    if not len(set(keywords)) == len(keywords) <= count:
        raise ValueError("each keyword must be different, and have an argument")
    if stated is not None and stated != (given := count - len(keywords)):
        raise SnapshotError(
            f"the snapshot needs the host function {builtin.name!r} with arity {given}, not {stated}"
        )
    calls.check_arguments(builtin, count, tuple(keywords))


def _instruction(frame: Frame) -> object:
    return frame.routine.image.instructions[frame.pc]


def _check_calling(frames: list[Frame]) -> None:
    if type(_instruction(frames[-1])) is not Call:
        raise ValueError("a frame awaits a result, but is not at a call")
