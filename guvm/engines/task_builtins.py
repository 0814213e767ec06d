"""The built-ins from which a plugin makes its language's threads, futures or channels."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NoReturn

from ..core.builtins import Builtin, builtin
from ..core.errors import NOTHING, Failure
from ..core.tasks import MICROSECONDS, Scheduler, Task
from . import calls
from .driver import frame_for
from .handle import RunHandle
from .run import Run
from .scheduling import drop_task, inherited_states, on_event_loop
from .signals import Switch

_TASK_BYTES = 800
_LONGEST_SLEEP = 10**9  # seconds
#: The microseconds that giving up one's turn counts as, so that a task which polls lets sleepers wake.
_TURN = 20


def _with_scheduler(run: Run, name: str, act: Callable[[Scheduler], Any]) -> Any:
    """Only the driver may make a scheduler, since only it can end one."""
    if run.context.scheduler is None:
        raise Switch(name, act)
    return act(run.context.scheduler)


def _block(name: str, act: Callable[[Scheduler, Task], None]) -> NoReturn:
    def block(scheduler: Scheduler) -> Any:
        act(scheduler, scheduler.current)
        return NOTHING

    raise Switch(name, block)


@builtin(handle=True, hidden=True)
def spawn(handle: RunHandle, callee: Any, /, *arguments: Any) -> Any:
    """A new task that will make this call, after the tasks that are ready now have had their turn."""
    run = handle.run
    handle.charge(2)
    handle.reserve(_TASK_BYTES)
    frame = frame_for(run, callee, arguments)

    def add(scheduler: Scheduler) -> Task:
        scheduler.adopt(task := Task(run.parts.default), [frame])
        task.states = inherited_states(run)
        task.wake()
        return task

    return _with_scheduler(run, "spawn", add)


@builtin(handle=True, hidden=True)
def current_task(handle: RunHandle) -> Any:
    return _with_scheduler(handle.run, "current_task", lambda scheduler: scheduler.current)


@builtin(hidden=True, takes=[Task])
def join(task: Task) -> Any:
    """Wait until the task has finished, and give its result."""
    if task.state == "finished":
        return task.result

    def wait(_: Scheduler, current: Task) -> None:
        current.state, current.awaited, task.joiners[current] = "suspended", task, None

    _block("join", wait)


@builtin(hidden=True)
def suspend() -> Any:
    """Wait for `wake`, and give the value that it was given."""
    _block("suspend", lambda _, current: setattr(current, "state", "suspended"))


@builtin(hidden=True, takes=[Task, object])
def wake(task: Task, value: Any) -> Task:
    """Let a task that is in `suspend` go on with this value. Any other task is left as it is."""
    if task.state == "suspended" and task.awaited is None:
        task.wake(value)
    return task


@builtin(handle=True, hidden=True, takes=[Task, object])
def cancel(handle: RunHandle, task: Task, value: Any) -> Task:
    """Make the call that a task is blocked in fail with this value. A task that has not begun just ends."""
    scheduler = task.scheduler
    if task.state == "running":
        raise Failure("a task cannot be cancelled while it is running")
    if scheduler is None:
        return task
    if task.answer is NOTHING and not task.failure and task.state == "ready" and task is not scheduler.main:
        handle.charge(len(scheduler.ready) >> 6)
        scheduler.round -= scheduler.ready.index(task) < scheduler.round
        scheduler.ready.remove(task)
        drop_task(handle.run, task)
        return task
    if task.state == "waiting":
        task.call.cancel()
    task.wake(failure=Failure("", value=value))
    task.call = None
    return task


@builtin(handle=True, hidden=True)
def pass_turn(handle: RunHandle) -> Any:
    """Let each task that is ready have a turn."""

    def requeue(scheduler: Scheduler, current: Task) -> None:
        scheduler.clock += _TURN
        current.wake(handle.run.parts.default)

    _block("pass_turn", requeue)


@builtin(handle=True, hidden=True)
def finish_round(handle: RunHandle) -> Any:
    """Let the tasks that became ready in the same round as this one have their turn, and no others."""

    def requeue(scheduler: Scheduler, current: Task) -> None:
        handle.charge(scheduler.round >> 6)
        current.wake(handle.run.parts.default)
        scheduler.ready.insert(scheduler.round, scheduler.ready.pop())
        scheduler.round += 1

    _block("finish_round", requeue)


@builtin(handle=True, hidden=True)
def sleep(handle: RunHandle, seconds: Any) -> Any:
    """Wait for this many seconds, given as Python's `int` or `float`."""
    run = handle.run
    if type(seconds) not in (int, float, bool) or seconds != seconds:
        raise Failure(f"the time to sleep must be a number, not {handle.kind(seconds)}", "type")
    if seconds <= 0:
        return pass_turn.function(handle)
    if run.awaits and not on_event_loop(run):
        raise Failure("a callback cannot sleep in an async run, since that would block the event loop")
    duration = max(round(min(seconds, _LONGEST_SLEEP) * MICROSECONDS), 1)
    _block("sleep", lambda scheduler, current: scheduler.put_to_sleep(current, duration))


@builtin(calls=True, hidden=True)
def await_host(handle: RunHandle, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
    """Make a call that `MachineSpec.awaitable` has put off, and wait for its result."""
    if type(function) is not Builtin or not function.id.startswith("host."):
        raise Failure(f"only a host function can be awaited, not {handle.kind(function)}", "type")
    run = handle.run
    run.awaiting = True
    try:
        return calls.invoke(run, function, (*arguments, *keywords.values()), tuple(keywords))
    finally:
        run.awaiting = False


#: By name. A plugin offers those that its language needs, and they get their ids from it.
TASK_BUILTINS: Mapping[str, Builtin[Any, Any, Any]] = MappingProxyType(
    {
        each.name: each
        for each in (
            spawn,
            current_task,
            join,
            suspend,
            wake,
            cancel,
            pass_turn,
            finish_round,
            sleep,
            await_host,
        )
    }
)
