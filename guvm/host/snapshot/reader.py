"""Rebuilding a context from untrusted rows, in one pass, and checking all that the engines rely on."""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import count
from typing import Any

from ...core.context import GLOBAL, Coroutine, global_key
from ...core.errors import SnapshotError
from ...core.parts import Parts
from ...core.tasks import Task
from ...core.values import Namespace
from ...engines.heap import measure, program_bytes
from ...engines.run import Run
from .code_reader import CodeReader, find_builtin
from .envelope import Manifest, distrust, expect, lacks, parse_line, pick, read_manifest, refused, unseal
from .modules import first_members, namespace_of
from .states import DataReader
from .task_reader import TaskReader
from .value_reader import ALLOWANCE, ValueReader

# Filling containers takes work. It may have a run's budget, and this much more for each byte.
_FUEL_PER_BYTE, _SECONDS_PER_BYTE = 64, 1e-5
#: Values take at most about this many times the reader's estimate, so well below the limit no walk is due.
_UNDERESTIMATE = 8


def load(run: Run, snapshot: bytes) -> int:
    """Fill the context of a new run and give the fuel that it has used, or raise `SnapshotError`."""
    with distrust():
        lines = unseal(snapshot)
        manifest = read_manifest(lines)
        _check_machine(manifest, run.parts)
        _revive_modules(run, manifest)
        run.context.calls_made = manifest.calls
        run.meter.arm(-_FUEL_PER_BYTE * len(snapshot), -1 - _SECONDS_PER_BYTE * len(snapshot))
        run.may_call = False
        reader = _Reader(run, manifest)
        for line in lines:
            reader.read(line)
        reader.finish()
    run.may_call = True
    run.context.ordinals = count(manifest.ordinal)
    run.meter.arm(carried=manifest.fuel)
    return manifest.fuel


def _revive_modules(run: Run, manifest: Manifest) -> None:
    """No id leads to a retired module, so all that the snapshot may need are loaded now."""
    run.finder = finder = run.finder.as_of(manifest.plugins | manifest.began)
    for module in finder.retired if finder.began else ():
        if module.private or finder.permits(module.name):
            run.parts.load_module(run.parts, module)


def _check_machine(manifest: Manifest, parts: Parts[Any, Any, Any]) -> None:
    if manifest.machine != parts.machine:
        raise SnapshotError(
            f"the snapshot is of the machine {manifest.machine!r:.100}, not {parts.machine!r}"
        )
    for name, version in manifest.plugins.items():
        if name not in parts.versions:
            raise lacks(f"the plugin {name!r:.100}")
        if version > parts.versions[name]:
            raise SnapshotError(
                f"the snapshot has version {version} of the plugin {name!r}, which is newer than this "
                f"machine's version {parts.versions[name]}; upgrade the plugin"
            )
    if manifest.truthiness != parts.truthiness.id:
        raise SnapshotError(
            f"the snapshot needs the truthiness rule {manifest.truthiness!r:.100}, "
            f"and this machine has {parts.truthiness.id!r}"
        )


class _Reader:
    def __init__(self, run: Run, manifest: Manifest) -> None:
        self._run, self._core = run, run.context
        self._values = values = ValueReader(run)
        self._code = code = CodeReader(run, values, manifest)
        self._tasks = tasks = TaskReader(run, values, code)
        self._data = DataReader(values.table)
        #: For each state: the table that it belongs in, its built-in's id, and its saved form.
        self._states: list[tuple[dict[str, Any], str, Any]] = []
        #: By the kind of row, the method of that name.
        self._rows: dict[str, Callable[..., None]] = {
            kind: getattr(reader, kind)
            for reader, kinds in (
                (values, "domain values key put fill"),
                (
                    code,
                    "builtin program scope slots function captures attributes coroutine yielded send throw",
                ),
                (code, "defaults place trace"),
                (tasks, "frame entered task stack running ready cancelled failed suspended joining sleeping"),
                (tasks, "round call waiting failure"),
                (self, "globals module members result data state"),
            )
            for kind in kinds.split()
        } | {"global": self.global_}

    def read(self, line: bytes) -> None:
        values = self._values
        for row in expect(list, parse_line(line, (values.most - values.built + ALLOWANCE) / 64), "a line"):
            if type(row) is not list or not row:
                raise ValueError("a row must be a list that starts with its kind")
            if type(row[0]) is int:
                values.value(*row)
            elif type(row[0]) is str and row[0] in self._rows:
                self._rows[row[0]](*row[1:])
            else:
                raise ValueError(f"{row[0]!r:.60} is no kind of row")
            if values.built > values.most:
                raise values.too_large()

    def global_(self, name: str, number: int | None) -> None:
        self._set(Namespace("", False, self._core.namespace, GLOBAL), name, number)

    def _set(self, namespace: Namespace, name: str, number: int | None) -> None:
        self._values.built += sys.getsizeof(expect(str, name, "a variable's name"))
        if number is None:
            namespace.delete(name)
        else:
            namespace._variables[global_key(namespace._prefix, name)] = pick(self._values.table, number)

    def globals(self) -> None:
        self._values.define(Namespace("", False, self._core.namespace, GLOBAL), False, 150)

    def module(self, name: str, imported: bool, ready: bool, *marks: str) -> None:
        namespace = namespace_of(self._run, expect(str, name, "a module's name"), marks)
        namespace.ready = ready is True
        if namespace._prefix:
            self._code.scripts.add(name)
        for key, member in (members := first_members(self._run, name)).items():
            namespace.set(key, member)
        if imported:
            self._core.modules[name] = namespace
        self._values.define(namespace, False, 150 + 30 * len(members))

    def members(self, number: int, *pairs: Any) -> None:
        namespace = self._values.one(Namespace, number)
        for name, value in zip(pairs[::2], pairs[1::2], strict=True):
            self._set(namespace, name, value)

    def result(self, number: int, value: int) -> None:
        finished = pick(self._values.table, number)
        if type(finished) is not Coroutine and type(finished) is not Task:
            raise ValueError("only a coroutine or a task has a result")
        finished.result = pick(self._values.table, value)

    def data(self, *fields: Any) -> None:
        self._values.built += sys.getsizeof(self._data.read(*fields))

    def state(self, id: str, number: int, owner: int | None = None) -> None:
        if (family := find_builtin(self._run, id).family) is None:
            raise ValueError(f"the built-in {id} has no state")
        states = self._core.states
        if owner is not None:
            task = self._values.one(Task, owner)
            if not family.per_task or task.scheduler is None or task is task.scheduler.main:
                raise ValueError(f"that task can have no state of the built-in {id}")
            states = task.states
        self._states.append((states, id, pick(self._data.table, number)))

    def finish(self) -> None:
        self._rows.clear()  # its methods refer to the reader, and would keep every table alive
        self._code.finish()
        self._values.finish()
        for states, id, state in self._states:
            family: Any = self._run.parts.builtins[id].family
            try:
                states[id] = family.load(state) if family.load else state
            except Exception as error:
                raise refused(f"the built-in {id}", error) from error
        self._check_memory()
        self._tasks.finish()

    def _check_memory(self) -> None:
        core, limit = self._core, self._run.limits.memory
        code = sum(program_bytes(routines[0].image) for routines in self._code.programs)
        if limit is not None and _UNDERESTIMATE * self._values.built + code > limit:
            roots = [core.namespace, core.states, core.frames, core.modules, core.scheduler]
            if measure(roots, self._run.parts, limit, lambda: None) > limit:
                raise self._values.too_large()
