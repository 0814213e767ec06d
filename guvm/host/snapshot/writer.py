"""A context as rows. A row refers only to earlier rows, so cycles close when a container is filled."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from attrs import asdict

from ...core.builtins import Builtin
from ...core.context import Function, Routine, Scope
from ...core.domains import Domain
from ...core.errors import Failure, SnapshotError
from ...core.verifier import Body
from ...engines.run import Run
from ..state import ContextState
from ..task import Task
from .code import encode_program
from .envelope import Manifest, format_line, reason, seal
from .states import DataWriter, values_in

_LINE = 8192  # fields, after which a line ends; a reader parses one line at a time
_SHORT_KEY = 64


def save(context: ContextState) -> bytes:
    run, task = context._run, context._task
    manifest = Manifest(
        machine=run.parts.machine,
        truthiness=run.parts.truthiness.id,
        plugins=dict(run.parts.versions),
        added=[name for name in context._machine._recipe["plugins"] if isinstance(name, str)],
        ordinal=int(repr(run.context.ordinals)[len("count(") : -1]),  # the one way to look and not take
        fuel=task.carried + task.fuel if task.live else run.meter.used(),
    )
    return seal([format_line(asdict(manifest)), *_Writer(run).write(task)])


class _Writer:
    def __init__(self, run: Run) -> None:
        self._parts, self._core = run.parts, run.context
        self._lines: list[bytes] = []
        self._rows: list[list[Any]] = []
        self._fields = 0
        # Each table numbers its objects by `id`. A list is a scope or a value by where it is reached from.
        self._values: dict[int, int] = {}
        self._scopes: dict[int, int] = {}
        self._programs: dict[int, int] = {}
        self._domains: dict[Domain[Any], int] = {}
        self._keys: dict[str, int] = {}
        self._kept: list[Any] = []  # `entries` may make its values afresh, and their ids must stay taken
        self._unfilled: list[Any] = []
        self._unfilled_scopes: list[Scope] = []
        self._named: dict[str, None] = {}

    def write(self, task: Task) -> list[bytes]:
        prelude, variables = self._parts.prelude, self._core.variables()
        for name, value in variables.items():
            if name not in prelude or prelude[name] is not value:
                self._emit(["global", name, self._value(value)])
        for name in prelude:
            if name not in variables:
                self._emit(["global", name, None])
        for frame in self._core.frames:
            scope = self._scope(frame.routine, frame.routine.body, frame.scope)
            self._emit(["frame", scope, frame.pc, *map(self._value, frame.locals)])
        if task.waiting:
            self._emit(["waiting", task.waiting.name, *map(self._value, task.waiting.values)])
        if isinstance(task.failure, Failure):
            self._emit(["failure", task.failure.message])
        self._fill()
        self._states()
        # Listing the built-ins that the code names lets a machine that lacks one say so at once.
        for name in self._named:
            if name in prelude and variables.get(name) is prelude[name]:
                self._value(prelude[name])
        self._end_line()
        return self._lines

    def _emit(self, row: list[Any]) -> None:
        self._rows.append(row)
        self._fields += len(row)
        if self._fields >= _LINE:
            self._end_line()

    def _end_line(self) -> None:
        try:
            self._lines += [format_line(self._rows)] if self._rows else []
        except (TypeError, ValueError, RecursionError):
            for row in self._rows:
                try:
                    format_line([row])
                except (TypeError, ValueError, RecursionError) as error:
                    if type(row[0]) is int:
                        raise _unsaved(list(self._domains)[row[0]], error) from error
            raise
        self._rows, self._fields = [], 0

    def _value(self, value: Any) -> int:
        number = self._values.get(id(value))
        if number is not None:
            return number
        if type(value) is Function:
            routine = value.routine
            scope = self._scope(routine, routine.body.parent, value.scope)
            row = ["function", self._program(routine), routine.body.header, scope, value.ordinal]
        elif type(value) is Builtin:
            row = ["builtin", value.id, value.arity]
        else:
            domain = self._domain(value)
            if domain.entries and not domain.put:
                return self._immutable(value)
            row = self._encoded(domain, value)
            if domain.entries:
                self._unfilled.append(value)
        return self._define(value, row)

    def _define(self, value: Any, row: list[Any]) -> int:
        number = self._values[id(value)] = len(self._kept)
        self._kept.append(value)
        self._emit(row)
        return number

    def _domain(self, value: Any) -> Domain[Any]:
        domain = self._parts.domains.get(type(value))
        if domain not in self._domains:
            if domain is None:
                raise SnapshotError(f"a {type(value).__name__} cannot be saved: no value domain claims it")
            if domain.encode is None or domain.decode is None:
                raise _unsaved(domain, ValueError("it needs both `encode` and `decode`"))
            self._domains[domain] = len(self._domains)
            self._emit(["domain", domain.id])
        return domain

    def _encoded(self, domain: Any, value: Any) -> list[Any]:
        try:
            return [self._domains[domain], domain.encode(value)]
        except Exception as error:
            raise _unsaved(domain, error) from error

    def _entries(self, domain: Any, value: Any) -> Iterable[tuple[Any, Any]]:
        try:
            for key, entry in domain.entries(value):  # noqa: UP028 (unpacking checks each pair)
                yield key, entry
        except Exception as error:
            raise _unsaved(domain, error) from error

    def _immutable(self, root: Any) -> int:
        """Write the containers that are made from their entries, innermost first."""
        numbers, domains = self._values, self._parts.domains
        opened: dict[int, list[Any]] = {}
        pending = [(root, False)]
        while pending:
            value, ready = pending.pop()
            domain = domains.get(type(value))
            if ready:
                children = [numbers[id(child)] for child in opened.pop(id(value))]
                self._define(value, self._encoded(domain, value) + children)
            elif id(value) in numbers or not (domain and domain.entries and not domain.put):
                self._value(value)
            elif id(value) in opened:
                raise _unsaved(domain, ValueError("a value contains itself, so the domain needs `put`"))
            else:
                opened[id(value)] = [child for _, child in self._entries(self._domain(value), value)]
                pending.append((value, True))
                pending += [(child, False) for child in opened[id(value)] if id(child) not in numbers]
        return numbers[id(root)]

    def _program(self, routine: Routine) -> int:
        program = routine.image.program
        if id(program) not in self._programs:
            constants = [self._value(constant) for constant in routine.image.constants]
            self._programs[id(program)] = len(self._programs)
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
                self._unfilled_scopes.append(scope)
        return number

    def _fill(self) -> None:
        while self._unfilled or self._unfilled_scopes:
            if self._unfilled:
                self._put(self._unfilled.pop())
            else:
                scope = self._unfilled_scopes.pop()
                self._emit(["slots", self._scopes[id(scope)], *map(self._value, scope[1:])])

    def _put(self, container: Any) -> None:
        domain = self._parts.domains[type(container)]
        row: list[Any] = ["put", self._values[id(container)]]
        for key, value in self._entries(domain, container):
            if type(key) is not str and type(key) is not int:
                raise _unsaved(domain, ValueError(f"a key must be a str or an int, not {type(key).__name__}"))
            long = len(key) > _SHORT_KEY if type(key) is str else False
            row += self._long_key(key) if long else key, self._value(value)
            if len(row) >= _LINE:
                self._emit(row)
                row = row[:2]
        if len(row) > 2:
            self._emit(row)

    def _long_key(self, key: Any) -> list[int]:
        """Written once, since any number of containers may share it."""
        if key not in self._keys:
            self._keys[key] = len(self._keys)
            self._emit(["key", key])
        return [self._keys[key]]

    def _states(self) -> None:
        saved, data, id = {}, DataWriter(self._values, self._emit), ""
        try:
            for id, state in self._core.states.items():
                family: Any = self._parts.builtins[id].family
                saved[id] = family.save(state) if family.save else state
                for value in values_in(saved[id], self._values):
                    self._value(value)
                self._fill()
            # Only now is it known which lists and dicts are values too.
            for id, state in saved.items():
                self._emit(["state", id, data.write(state)])
        except Exception as error:
            raise SnapshotError(f"the state of the built-in {id} cannot be saved: {reason(error)}") from error


def _unsaved(domain: Domain[Any], error: Exception) -> SnapshotError:
    return SnapshotError(f"a value of the domain {domain.id} cannot be saved: {reason(error)}")
