"""A context as rows. A row refers only to earlier rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from attrs import asdict, astuple

from ...core.builtins import Builtin
from ...core.context import GLOBAL, Coroutine, Frame, Function, Routine, Scope, global_prefix
from ...core.errors import NOTHING, Failure, Location, SnapshotError, host_entry
from ...core.places import Place
from ...core.tasks import Scheduler, Task
from ...core.values import Namespace, Trace
from ...core.verifier import Body
from ...engines.run import Run
from .code import encode_program, fits_version_1
from .envelope import Manifest, format_line, reason, seal
from .modules import first_members, marks_of
from .rows import Rows
from .states import DataWriter, values_in
from .value_writer import ValueWriter


@host_entry
def save(run: Run, added: Sequence[str], fuel: int) -> bytes:
    """The context of a run that is not in progress, or `SnapshotError`.

    added  the installed plugins that the host added by name
    fuel   what the run has used so far
    """
    manifest = Manifest(
        machine=run.parts.machine,
        truthiness=run.parts.truthiness.id,
        plugins=dict(run.parts.versions),
        added=list(added),
        ordinal=int(repr(run.context.ordinals)[len("count(") : -1]),  # the one way to look and not take
        fuel=fuel,
        calls=run.context.calls_made,
        began=dict(run.finder.began),
    )
    rows = _Writer(run).write()
    rows.require(3 if manifest.began else 1)
    return seal(rows.version, [format_line(asdict(manifest)), *rows.lines])


class _Writer:
    def __init__(self, run: Run) -> None:
        self._run, self._parts, self._core = run, run.parts, run.context
        self._rows = Rows()
        self._emit = self._rows.emit
        makers: dict[type, Callable[[Any], list[Any]]] = {
            Builtin: self._builtin,
            Function: self._function,
            Coroutine: self._coroutine,
            Namespace: self._namespace,
            Task: self._task,
            Place: lambda place: ["place", *self._place(place)],
            Trace: self._trace,
        }
        self._values = ValueWriter(run.parts, self._rows, makers)
        self._value = self._values.number
        # These number their objects by `id`. A list is a scope or a value by where it is reached from.
        self._scopes: dict[int, int] = {}
        self._programs: dict[int, int] = {}
        #: Each writes what something holds that is defined already. Doing that at once would recurse.
        self._later: list[Callable[[], None]] = []
        self._named: dict[str, None] = {}

    def write(self) -> Rows:
        self._modules()
        prelude, variables = self._parts.prelude, self._core.variables()
        for name, value in variables.items():
            if name not in prelude or prelude[name] is not value:
                self._emit(["global", name, self._value(value)])
        for name in prelude:
            if name not in variables:
                self._emit(["global", name, None])
        scheduler = self._core.scheduler
        self._frames(scheduler.main.frames if scheduler else self._core.frames)
        if scheduler and not self._one_task(scheduler):
            self._tasks(scheduler)
        self._fill()
        self._states()
        # Listing the built-ins that the code names lets a machine that lacks one say so at once.
        for name in self._named:
            if name in prelude and variables.get(name) is prelude[name]:
                self._value(prelude[name])
        self._rows.end_line()
        return self._rows

    def _fill(self) -> None:
        while self._values.fill_some() or self._later:
            if self._later:
                self._later.pop()()

    def _all(self, kind: str, holder: Any, values: Sequence[Any]) -> None:
        self._emit([kind, self._value(holder), *map(self._value, values)])

    # Code

    def _builtin(self, builtin: Builtin[Any, Any, Any]) -> list[Any]:
        """A plugin may hold the object that it declared, of which the machine has a copy with an id."""
        copies = (
            each
            for each in [*self._parts.builtins.values()]
            if each.function is builtin.function and each.source is builtin.source
        )
        own = self._run.builtin(builtin.id) if builtin.id else next(copies, None)
        if own is None:
            raise SnapshotError(f"{builtin!r} cannot be saved: no plugin or module of the machine offers it")
        return ["builtin", own.id, own.arity]

    def _function(self, function: Function) -> list[Any]:
        routine = function.routine
        scope = self._scope(routine, routine.body.parent, function.scope)
        if hasattr(function, "replaced"):
            self._later.append(partial(self._named_values, "defaults", function, function.replaced))
        if routine.body.values:
            self._later.append(partial(self._all, "captures", function, function.values))
        if hasattr(function, "attributes"):
            self._later.append(partial(self._named_values, "attributes", function, function.attributes))
        if function.ordinal < 0:
            self._rows.require(2)
        return ["function", self._program(routine), routine.body.header, scope, function.ordinal]

    def _named_values(self, kind: str, function: Function, values: dict[str, Any]) -> None:
        pairs = [part for name, value in values.items() for part in (name, self._value(value))]
        self._emit([kind, self._value(function), *pairs])

    def _place(self, place: Place) -> list[int]:
        return [self._program(place.routine), place.routine.body.header, place.pc]

    def _trace(self, trace: Trace) -> list[Any]:
        row: list[Any] = ["trace"]
        for step in Place.along(trace):
            old = isinstance(step, Location) and [*astuple(step)[:3], step.text[:1000], step.function]
            row.append(self._place(step) if isinstance(step, Place) else old)
        return row

    def _program(self, routine: Routine) -> int:
        program = routine.image.program
        if id(program) not in self._programs:
            constants = [self._value(constant) for constant in routine.image.constants]
            self._programs[id(program)] = len(self._programs)
            if program.mode or (self._rows.version == 1 and not fits_version_1(program)):
                self._rows.require(3 if program.mode else 2)
            self._emit(["program", encode_program(program, constants)])
            self._named |= dict.fromkeys(program.globals)
        return self._programs[id(program)]

    def _scope(self, routine: Routine, body: Body | None, scope: Any) -> int | None:
        """Write a scope of `body` after its ancestors, leaving out those that no instruction can reach."""
        program, chain = self._program(routine), []
        while body is not None and id(scope) not in self._scopes:
            chain.append((body, scope))
            body, scope = body.parent, scope[0]
        number = None if body is None else self._scopes[id(scope)]
        for body, scope in reversed(chain):
            self._emit(["scope", program, body.header, number])
            number = self._scopes[id(scope)] = len(self._scopes)
            if body.scoped:
                self._later.append(partial(self._slots, scope))
        return number

    def _slots(self, scope: Scope) -> None:
        self._emit(["slots", self._scopes[id(scope)], *map(self._value, scope[1:])])

    # Calls in progress

    def _frame(self, frame: Frame) -> list[Any]:
        scope = self._scope(frame.routine, frame.routine.body, frame.scope)
        return [scope, frame.pc, *map(self._value, frame.locals)]

    def _frames(self, frames: list[Frame]) -> None:
        for frame in frames:
            if frame.coroutine is None:
                self._emit(["frame", *self._frame(frame)])
            else:
                self._emit(["entered", self._value(frame.coroutine), *self._frame(frame)])

    def _coroutine(self, coroutine: Coroutine) -> list[Any]:
        self._later.append(partial(self._inside, coroutine))
        return ["coroutine", self._program(coroutine.routine), coroutine.routine.body.header]

    def _inside(self, coroutine: Coroutine) -> None:
        if not coroutine.running and (frame := coroutine.settled()) is not None:
            self._emit(["yielded", self._value(coroutine), *self._frame(frame)])
        if coroutine.sent is not NOTHING:
            self._all("throw" if coroutine.throwing else "send", coroutine, [coroutine.sent])
        if coroutine.result is not self._parts.default:
            self._all("result", coroutine, [coroutine.result])

    def _task(self, task: Task) -> list[Any]:
        if task.result is not self._parts.default:
            self._later.append(partial(self._all, "result", task, [task.result]))
        return ["task", task.scheduler is not None and task is task.scheduler.main]

    def _one_task(self, scheduler: Scheduler) -> bool:
        """Write the state of a run that has one task in the rows of version 1, if they can hold it."""
        main = scheduler.main
        call = main.call
        if len(scheduler.tasks) > 1 or main.state == "running":
            return len(scheduler.tasks) == 1
        if (
            not call
            or call.keywords
            or call.number != self._core.calls_made - 1
            or main.answer is not NOTHING
        ):
            return False
        self._emit(["waiting", call.name, *map(self._value, call.values)])
        if isinstance(main.failure, Failure):
            self._emit(["failure", main.failure.message])
        return True

    def _tasks(self, scheduler: Scheduler) -> None:
        """Each task's frames, and then each queue in its order."""
        for task in scheduler.tasks:
            if task is not scheduler.main:
                self._all("stack", task, ())
                self._frames(task.frames)
        for task in scheduler.ready:
            self._ready(task)
        if scheduler.round:
            self._emit(["round", scheduler.round])
        for number, task in scheduler.calls.items():
            fields = [number, task.call.name, list(task.call.keywords)]
            self._emit(["call", self._value(task), *fields, *map(self._value, task.call.values)])
        for due, _, _, sleeper in sorted(scheduler.sleepers):
            if sleeper:
                self._emit(["sleeping", self._value(sleeper), max(due - scheduler.clock, 0)])
        for task in scheduler.tasks:
            if task.state == "running" or (task.state == "suspended" and not task.awaited):
                self._all(task.state, task, ())
            for joiner in task.joiners:
                self._all("joining", joiner, [task])

    def _ready(self, task: Task) -> None:
        if not isinstance(task.failure, Failure):
            self._all("ready", task, () if task.answer is NOTHING else [task.answer])
        elif task.failure.has_value:
            self._all("cancelled", task, [task.failure.value])
        else:
            self._emit(["failed", self._value(task), task.failure.message])

    # Modules and states

    def _modules(self) -> None:
        """They come first, since loading one gives the machine its domains and built-ins."""
        for namespace in self._core.modules.values():
            self._value(namespace)
        # A function of a module whose import failed may live on, and use that module's globals.
        keys = (key for key in self._core.namespace if key[0] == "@")
        for name in sorted({key[1:].partition(":")[0] for key in keys}.difference(self._core.modules)):
            self._value(Namespace(name, False, self._core.namespace, global_prefix(name)))

    def _namespace(self, namespace: Namespace) -> list[Any]:
        if namespace._prefix == GLOBAL:
            return ["globals"]
        self._later.append(partial(self._members, namespace))
        imported = self._core.modules.get(namespace.name) is namespace
        return ["module", namespace.name, imported, namespace.ready, *marks_of(self._run, namespace)]

    def _members(self, namespace: Namespace) -> None:
        """Those that are not as the machine's module has them."""
        first, names = first_members(self._run, namespace.name), namespace.names()
        row: list[Any] = ["members", self._value(namespace)]
        for name in names:
            if (member := namespace.get(name)) is not first.get(name, NOTHING):
                row += name, self._value(member)
        for name in sorted(first.keys() - names):
            row += name, None
        self._emit(row)

    def _owned_states(self) -> Iterator[tuple[str, Any, list[int]]]:
        """Each with its id and, if it is the state of a task other than the main one, that task."""
        scheduler = self._core.scheduler

        def owner(task: Task) -> list[int]:
            return [] if scheduler is None or task is scheduler.main else [self._value(task)]

        for id, state in self._core.states.items():
            family: Any = self._parts.builtins[id].family
            yield id, state, owner(scheduler.current) if scheduler and family.per_task else []
        for task in scheduler.tasks if scheduler else ():
            yield from ((id, state, owner(task)) for id, state in task.states.items())

    def _states(self) -> None:
        numbers = self._values.numbers
        saved, data, id = [], DataWriter(numbers, self._emit), ""
        try:
            for id, state, owner in sorted(self._owned_states(), key=lambda each: (each[2], each[0])):
                family: Any = self._parts.builtins[id].family
                saved.append((id, plain := family.save(state) if family.save else state, owner))
                for value in values_in(plain, numbers):
                    self._value(value)
                self._fill()
            # Only now is it known which lists and dicts are values too.
            for id, plain, owner in saved:
                self._emit(["state", id, data.write(plain), *owner])
        except Exception as error:
            raise SnapshotError(f"the state of the built-in {id} cannot be saved: {reason(error)}") from error
