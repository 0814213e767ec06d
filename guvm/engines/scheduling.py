"""Changing from one task to another. No engine is running then, so neither knows of tasks."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from ..core.errors import NOTHING, LimitError, ScriptError
from ..core.tasks import Scheduler, Task
from . import failures, reference
from .run import Run
from .signals import Pause, Switch, Wait

_NAP = 0.005  # seconds of sleep between two looks at the limits


def scheduler_of(run: Run) -> Scheduler:
    context = run.context
    if context.scheduler is None:
        context.scheduler = Scheduler(context.frames, run.parts.default)
    return context.scheduler


def on_event_loop(run: Run) -> bool:
    """Whether the innermost run is an async one, which leaves all waiting to the host's loop."""
    return run.awaits and not run.beneath


def reschedule(signal: Wait | None, engine: Callable[[Run], None] | None, run: Run) -> None:
    """Act on what the current task has raised, and go on with whichever task comes next."""
    scheduler = scheduler_of(run)
    if isinstance(signal, Switch):
        if (value := signal.act(scheduler)) is not NOTHING:
            reference.deliver(run, run.context.frames, value)
    elif signal is not None:
        open_call(run, scheduler.current, signal)
        if on_event_loop(run):
            raise Pause  # as in Python, the host's function starts before another task goes on
    if scheduler.current.state != "running":
        take_turn(run, _next_task(run, scheduler))
    if engine:
        engine(run)


def open_call(run: Run, task: Task, call: Wait) -> None:
    scheduler, limit = scheduler_of(run), run.limits.calls
    if limit is not None and len(scheduler.calls) >= limit:
        call.cancel()
        raise LimitError(f"too many calls of the host are open at once: the limit is {limit:,}", "calls")
    call.number = run.context.calls_made
    run.context.calls_made += 1
    scheduler.open_call(task, call)


def _next_task(run: Run, scheduler: Scheduler) -> Task:
    """Take the first task that is ready. Raises `Pause` if only the host can make one so."""
    run.meter.check()
    while not on_event_loop(run) and (timer := scheduler.next_timer()):
        if timer[0] > scheduler.clock and (scheduler.ready or scheduler.calls):
            break
        while (left := timer[2] - time.monotonic()) > 0:
            time.sleep(min(left, _NAP))
            run.meter.check_clock()
        scheduler.clock = max(scheduler.clock, timer[0])
        timer[-1].wake(run.parts.default)
    if scheduler.ready:
        return scheduler.take_ready()
    if scheduler.calls or scheduler.next_timer():
        raise Pause
    _make_current(run, scheduler, scheduler.main)
    raise ScriptError("deadlock: every task is waiting for another, so none can go on")


def take_turn(run: Run, task: Task) -> None:
    """Give the context a task's frames, and finish the call that it was blocked in."""
    _make_current(run, scheduler_of(run), task)
    answer, failure = task.answer, task.failure
    task.state, task.answer, task.failure, task.call = "running", NOTHING, None, None
    if failure:
        raise failure
    if answer is not NOTHING:
        reference.deliver(run, task.frames, answer)


def _make_current(run: Run, scheduler: Scheduler, task: Task) -> None:
    # Each task has the whole depth, and a main function is no call.
    if scheduler.main.frames[0].routine.body.header == 0:
        run.depth_left += (task is scheduler.main) - (scheduler.current is scheduler.main)
    _exchange_states(run, scheduler.current, task)
    scheduler.current, run.context.frames = task, task.frames


def _exchange_states(run: Run, leaving: Task, coming: Task) -> None:
    if leaving is not coming and (run.context.states or coming.states):
        states = swap_task_states(run, coming.states)
        leaving.states, coming.states = states if leaving.scheduler else {}, {}


def swap_task_states(run: Run, incoming: dict[str, Any]) -> dict[str, Any]:
    """Give the context these states of `per_task` built-ins, and return those that it had."""
    states, builtins = run.context.states, run.parts.builtins
    own = [id for id in states if (family := builtins[id].family) and family.per_task]
    outgoing = {id: states.pop(id) for id in own}
    states.update(incoming)
    return outgoing


def inherited_states(run: Run) -> dict[str, Any]:
    """What a task that is spawned now starts with."""
    states, builtins = run.context.states, run.parts.builtins
    return {
        id: family.inherit(state)
        for id, state in [*states.items()]
        if (family := builtins[id].family) and family.per_task and family.inherit
    }


def end_task(run: Run, scheduler: Scheduler) -> bool:
    """The current task has returned. False if that is the end of the run."""
    context, task = run.context, scheduler.current
    task.finish(context.result)
    if task is scheduler.main:
        _drop_tasks(run)
        return False
    context.result = None
    _make_current(run, scheduler, scheduler.main)  # a run that is not over always has frames
    return True


def abandon(run: Run) -> None:
    """Give up the frames of the innermost run, and all its tasks."""
    failures.drop_frames(run, run.context.frames)
    _drop_tasks(run)
    if not run.nesting:
        swap_task_states(run, {})


def _drop_tasks(run: Run) -> None:
    scheduler, run.context.scheduler = run.context.scheduler, None
    if scheduler:
        _exchange_states(run, scheduler.current, scheduler.main)
        for task in scheduler.calls.values():
            task.call.cancel()
        for task in scheduler.tasks:  # there may be very many, and none is left to wake
            failures.drop_frames(run, task.frames)
            task.reset(run.parts.default)


def drop_task(run: Run, task: Task) -> None:
    if task.state == "waiting":
        task.call.cancel()
    failures.drop_frames(run, task.frames)
    task.finish(run.parts.default)
