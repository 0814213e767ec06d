"""One run under a debugger."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum, auto
from io import StringIO
from time import monotonic
from typing import Any, Protocol

from attrs import evolve

from ....core.errors import NOTHING, Error, Failure, SnapshotError
from ....core.program import Program
from ....engines.run import Run
from ...context import Context
from .driving import Driver, Goal
from .expressions import Condition, Expression, call, compile_expression, look
from .history import History
from .outside import Outside
from .probes import Probes, Site, Test
from .sources import Breakpoint, Script, Sources
from .stops import Call, Stop, Value
from .waiting import Waits, stalled

#: Starts the names of the globals that carry a frame's variables into a copy. No script can write one.
_CARRIED = "\0"
#: Their text needs no code of a script's, and so no copy.
_PLAIN = (type(None), bool, int, float, str)


class Motion(Enum):
    CONTINUE = auto()
    IN = auto()
    OVER = auto()
    OUT = auto()
    BACK = auto()
    REVERSE = auto()


class Client(Protocol):
    def stopped(self, stop: Stop) -> None:
        """The real run has stopped."""

    def serve(self, wait: bool) -> None:
        """Carry out the requests that have come; with `wait`, at least one."""

    def write(self, stream: str, text: str) -> None:
        """The script has written this to `stdout` or `stderr`."""


class Debugger:
    """Takes over a context and its machine. It serves the client on the thread that calls `run`."""

    def __init__(self, context: Context, client: Client, library: bool) -> None:
        """With `library`, the code of plugins' modules and of packages is stepped through too."""
        self.context, self._client = context, client
        self._probes = probes = Probes(context._run.parts, context._machine._spec.unbound)
        self._sources = Sources(context, probes, library, self._test)
        self._outside = Outside(context, probes, client.write)
        self._real = Driver(context, probes)
        self._real.trapped = self._trapped
        self._history = History(self._real, probes, self._outside)
        self._waits = Waits(context, self._outside)
        #: What is shown, which may be in the past; and where the real run stands. None while it runs.
        self.stop: Stop | None = None
        self._present: Stop | None = None
        #: Whether to stop at this error, which has ended the run.
        self.stops_at: Callable[[Error], bool] = lambda error: True
        #: The reason to give for a stop that was asked for and has yet to come; and a failed condition.
        self._asked = self._complaint = ""
        self._nudged = False
        self._copy: tuple[Call | None, bytes | None] | None = None
        self._watch_handlers()

    def _watch_handlers(self) -> None:
        parts = self.context._run.parts
        if caught := parts.caught:

            def noting(handle: Any, failure: Failure) -> Any:
                if handle.run is self.context._run:
                    self._real.note_failure()
                return caught(handle, failure)

            object.__setattr__(parts, "caught", noting)

    def start(self, content: bytes, name: str) -> None:
        self.context.start(self._sources.compile(content, name))

    def script_of(self, call: Call) -> Script:
        return self._sources.script_of(call.frame.routine.image.program)

    def set_breakpoints(self, where: str | Script, breakpoints: Sequence[Breakpoint]) -> None:
        self._sources.set_breakpoints(where, breakpoints)

    def _test(self, breakpoint: Breakpoint, site: Site) -> Test:
        if not breakpoint.condition.strip():
            return lambda run, values: True
        program = compile_expression(self.context, breakpoint.condition)
        return Condition(self._probes, program, site, lambda text: setattr(self, "_complaint", text)).holds

    # The real run

    def run(self, stop_on_entry: bool) -> Error | None:
        """Run the started script to its end, and give the error that ended it."""
        frames = self.context._run.context.frames
        self._history.save_if_due(stopping=True)
        if stop_on_entry and (len(frames) > 1 or frames[0].pc):  # It is from a snapshot.
            self._hold(self._real.stop("entry"))
        elif stop_on_entry:
            self.pause("entry")
        try:
            while not self._advance():
                pass
        except Error as error:
            if self.stops_at(error):
                self._hold(self._real.stop_at(error))
            return error
        finally:
            self._waits.close()
        return None

    def _advance(self) -> bool:
        run, resumable = self.context._run, self.context._resumable
        asked, scheduler = self._asked, stalled(run)
        if scheduler and not resumable.stopped:
            if task := self._waits.needs_answer(scheduler):
                advice = "answer it in the debug console with `reply JSON` or `fail TEXT`"
                self._hold(evolve(self._real.stop("pause"), text=f"waiting for {task.call.name}: {advice}"))
                return False
            self._waits.wait(scheduler)
        if not stalled(run) or resumable.stopped:
            started = monotonic()
            if self._real.advance():
                return True
            self._history.ran += monotonic() - started
            self._history.save_if_due()
        if asked == self._asked == "pause":  # No step has come for a while.
            self._hold(self._real.stop("pause"))
        self._serve()
        return False

    def _trapped(self) -> None:
        with self._real.untimed():
            self._history.save_if_due(stopping=True)
            reason, stop = self._real.take_step()
            if reason:
                self._hold(stop(self._asked if reason == "step" and self._asked else reason))
            self._serve()

    def _serve(self) -> None:
        self._nudged = False
        self._client.serve(False)
        self._probes.run_on()
        if self._nudged or self._real.stops_anywhere:
            self._probes.until = 0

    def nudge(self) -> None:
        """From any thread: have the client served soon, even inside a callback."""
        self._nudged = True
        if self._present is None:
            self._probes.until = 0

    def _hold(self, stop: Stop) -> None:
        self._asked = ""
        self._real.aim(Goal())
        self._present = self._show(stop)
        self._client.stopped(stop)
        held = monotonic()
        while self.stop:
            self._client.serve(True)
        self._present = None
        self._history.ran -= monotonic() - held if stop.location else 0
        for level in [self.context._run.context.scheduler, *(each[0] for each in self.context._run.beneath)]:
            for timer in getattr(level, "sleepers", ()):  # A stop is no part of a sleep.
                timer[2] += monotonic() - held

    def _show(self, stop: Stop) -> Stop:
        if stop.reason == "breakpoint":
            stop.text = self._complaint
        self.stop, self._copy, self._complaint = stop, None, ""
        return stop

    def pause(self, reason: str = "pause") -> None:
        if self.stop is None:
            self._asked = reason
            self._real.aim(Goal(anywhere=True))

    def answer(self, value: Any, failed: bool) -> str:
        """Answer the first call that has no code behind it, and give its name."""
        scheduler = self.context._run.context.scheduler
        calls = scheduler.calls.values() if scheduler and self.stop is self._present else ()
        if (task := next((each for each in calls if not each.call.start), None)) is None:
            raise Error("the script is not waiting for an answer")
        name: str = task.call.name
        if failed:
            self._waits.fail(task, Failure(value))
        else:
            self._waits.reply(task, value)
        return name

    @property
    def waits_for_answer(self) -> bool:
        scheduler = stalled(self.context._run)
        return bool(scheduler and self.stop is self._present and self._waits.needs_answer(scheduler))

    # Moving

    def move(self, motion: Motion, task: int) -> None:
        """Go on from the stop. Afterwards `stop` is the new one, or None if the real run is to go on."""
        stop, present = self.stop, self._present
        assert stop is not None and present is not None
        if motion is Motion.BACK:
            self._show(self._history.visit(_step_before(stop, task)))
            return
        if motion is Motion.REVERSE:
            self._show(self._history.last_breakpoint(stop.time + (stop.location is None)))
            return
        goal: Stop | Goal = self._goal(motion, stop, task)
        if stop is not present and stop.time < present.time:
            goal = self._history.go_on(stop.time, self._goal(motion, stop, task), present.time)
        if isinstance(goal, Stop):
            if goal.time == present.time and present.location:
                self._present = goal = evolve(present, reason=goal.reason)
            self._show(goal)
        elif stop is not present and present.error:
            self._show(present)
        else:
            self._real.aim(goal)
            self.stop = self._copy = None

    def _goal(self, motion: Motion, stop: Stop, task: int) -> Goal:
        stack = stop.stacks[task]
        if motion is Motion.CONTINUE:
            return Goal()
        if not stack or (motion is Motion.IN and task == stop.task):
            return Goal(anywhere=True)
        calls = [each.activation for each in (stack[:-1] if motion is Motion.OUT else stack)]
        calls += self._real.unlisted() if stop is self._present and task == stop.task else []
        return Goal(calls={activation.last for activation in calls}, task=task)

    # Looking

    def variables(self, call: Call) -> list[tuple[str, Value]]:
        return [
            (name, Value(call.context, each)) for name, each in call.variables(self._probes.unset).items()
        ]

    def globals(self, call: Call) -> list[tuple[str, Value]]:
        return [(name, Value(call.context, each)) for name, each in call.globals(self._probes.unset).items()]

    def evaluate(self, text: str, at: Call | None, brief: bool) -> tuple[Value, str]:
        """The value of an expression in a frame, and what it printed. It runs in a copy of the context.

        Unless a `brief` answer will do, the language gives the text of the value.
        """
        context = at.context if at else self.context
        variables = at.variables(self._probes.unset) if at else {}
        known = (at.globals(self._probes.unset) if at else {}) | variables
        found = known.get(text.strip(), NOTHING)
        if found is not NOTHING and (brief or not context._machine._spec.echo or type(found) in _PLAIN):
            return Value(context, found), ""
        program = compile_expression(self.context, text)
        if self._copy is None or self._copy[0] is not at:
            self._copy = at, _snapshot_with(context, variables)
        printed = StringIO()
        if self._copy[1] is not None:
            context = self._history.restore(self._copy[1])
            context._run.streams.stdout, carried = printed, context._run.handle.globals()
            variables = {name: carried.get(_CARRIED + name) for name in variables}
        module = at.frame.routine.image.program.module if at else ""
        value: Value = look(self._probes, context._run, _evaluate, context, program, module, variables)
        return value, printed.getvalue()


def _step_before(stop: Stop, task: int) -> int:
    """The time of the previous step that was not in a deeper call."""
    times = [each.activation.last for each in stop.stacks[task]]
    if stop.location and task == stop.task:
        times[-1] = stop.previous
    return next((time for time in reversed(times) if time > 0), stop.time - (stop.location is not None))


def _snapshot_with(context: Context, variables: dict[str, Any]) -> bytes | None:
    """With these among its globals. None if the context holds something that cannot be saved."""
    core, own = context._run.context, context._run.handle.globals()
    running = core.frames, core.scheduler
    try:
        if context._run.beneath:  # A callback's frames cannot be saved, and an expression needs none.
            core.frames, core.scheduler = [], None
        for name, value in variables.items():
            own.set(_CARRIED + name, value)
        return context._snapshot(False)
    except SnapshotError:
        return None
    finally:
        core.frames, core.scheduler = running
        for name in variables:
            own.delete(_CARRIED + name)


def _evaluate(context: Context, program: Program, module: str, variables: dict[str, Any]) -> Value:
    run: Run = context._run
    expression = Expression(run, program, module, variables)
    value = expression([variables[name] for name in expression.names])
    echo = context._machine._spec.echo
    if not echo or type(value) is str:
        return Value(context, value)
    shown = call(
        run, run.handle.builtin(echo if "." in echo else f"{context._machine._plugin}.{echo}"), [value]
    )
    return Value(context, value, shown if type(shown) is str else "")
