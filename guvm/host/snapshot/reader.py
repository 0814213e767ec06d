"""Rebuilding a context from untrusted rows, in one pass, and checking all that the engines rely on."""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import count
from math import inf
from typing import Any

from ...core.builtins import Builtin
from ...core.context import GLOBAL, Frame, Function, Routine, Scope, link
from ...core.domains import Domain
from ...core.errors import Failure, SnapshotError
from ...core.instructions import Call
from ...core.parts import Parts
from ...core.program import BuiltinId
from ...engines.heap import measure
from ...engines.linking import image_of
from ...engines.signals import Wait
from ..state import ContextState
from .code import decode_program
from .envelope import Manifest, distrust, expect, natural, parse_line, pick, read_manifest, reason, unseal
from .states import DataReader

# While reading, constants cannot be told from the values that the memory limit counts.
_ALLOWANCE = 128 << 20


def load(context: ContextState, snapshot: bytes) -> None:
    """Fill a new context, or raise `SnapshotError`."""
    with distrust():
        lines = unseal(snapshot)
        manifest = read_manifest(lines)
        _check_machine(manifest, context._run.parts)
        reader = _Reader(context, manifest.ordinal)
        for line in lines:
            reader.read(line)
        reader.finish()
    context._run.context.ordinals = count(manifest.ordinal)
    context._task.carried = manifest.fuel
    context._run.meter.arm(carried=manifest.fuel)


def _check_machine(manifest: Manifest, parts: Parts[Any, Any, Any]) -> None:
    if manifest.machine != parts.machine:
        raise SnapshotError(
            f"the snapshot is of the machine {manifest.machine!r:.100}, not {parts.machine!r}"
        )
    for name, version in manifest.plugins.items():
        if name not in parts.versions:
            raise _lacks(f"the plugin {name!r:.100}")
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


def _lacks(part: str) -> SnapshotError:
    return SnapshotError(f"the snapshot needs {part}, which this machine lacks")


class _Reader:
    def __init__(self, context: ContextState, next_ordinal: int) -> None:
        self._context, self._task, self._next_ordinal = context, context._task, next_ordinal
        self._run = run = context._run
        self._parts, self._core = run.parts, run.context
        # With a table for each kind of thing, no row can pass a scope or plain data off as a value.
        self._values: list[Any] = []
        self._domains: list[Domain[Any]] = []
        self._programs: list[dict[int, Routine]] = []
        self._scopes: list[tuple[Scope, Routine]] = []
        self._keys: list[str] = []
        self._data = DataReader(self._values)
        #: For each value: whether nothing in it can change, so that it may be a constant.
        self._fixed = bytearray()
        self._short_keys: dict[str, str] = {}
        self._ordinals: set[int] = set()
        self._framed: set[int] = set()
        self._states: dict[str, Any] = {}
        self._waiting: tuple[Builtin[Any, Any, Any], list[Any]] | None = None
        #: The bytes that may still be built. This only stops early; `finish` measures.
        self._room = inf if run.limits.memory is None else run.limits.memory + _ALLOWANCE

    def read(self, line: bytes) -> None:
        for row in expect(list, parse_line(line, (self._room + _ALLOWANCE) / 64), "a line"):
            if type(row) is not list or not row:
                raise ValueError("a row must be a list that starts with its kind")
            if type(row[0]) is int:
                self._value(*row)
            elif type(row[0]) is str and row[0] in _ROWS:
                _ROWS[row[0]](self, *row[1:])
            else:
                raise ValueError(f"{row[0]!r:.60} is no kind of row")
            if self._room < 0:
                raise self._too_large()

    def _too_large(self) -> SnapshotError:
        return SnapshotError(f"the snapshot exceeds the memory limit of {self._run.limits.memory:,} bytes")

    def _define(self, value: Any, fixed: bool, size: int) -> None:
        self._values.append(value)
        self._fixed.append(fixed)
        self._room -= size

    def _pick(self, numbers: Any) -> list[Any]:
        return [pick(self._values, number) for number in numbers]

    # Values

    def _domain(self, id: str) -> None:
        domain = next((found for found in self._parts.domains.values() if found.id == id), None)
        if domain is None:
            raise _lacks(f"the value domain {id!r:.100}")
        if domain.decode is None:
            raise SnapshotError(f"a value of the domain {id} cannot be restored: it has no `decode`")
        self._domains.append(domain)

    def _value(self, kind: int, data: Any, *numbers: int) -> None:
        domain: Any = pick(self._domains, kind)
        if numbers and (domain.put or not domain.entries):
            raise ValueError(f"a value of the domain {domain.id} is not made from others")
        children = self._pick(numbers) if numbers else ()
        try:
            value = domain.fit(domain.decode(data, *children))
        except Exception as error:
            raise _refused(f"the domain {domain.id}", error) from error
        if type(value) not in domain.types:
            raise ValueError(f"the domain {domain.id} decoded a {type(value).__name__}")
        fixed = not domain.put and (not numbers or all(self._fixed[number] for number in numbers))
        self._define(value, fixed, domain.size(value))

    def _key(self, text: str) -> None:
        self._keys.append(expect(str, text, "a key"))
        self._room -= sys.getsizeof(text)

    def _put(self, number: int, *entries: Any) -> None:
        container = pick(self._values, number)
        domain = self._parts.domains.get(type(container))
        if domain is None or domain.put is None or len(entries) % 2:
            raise ValueError("only a mutable container takes entries, and each has a key and a value")
        for index in range(0, len(entries), 2):
            key, value = entries[index], pick(self._values, entries[index + 1])
            if type(key) is str:
                key = self._short_keys.setdefault(key, key)  # or each container would hold its own copy
            elif type(key) is not int:
                (long,) = expect(list, key, "a key that is neither text nor a number")
                key = pick(self._keys, long)
            try:
                domain.put(container, key, value)
            except Exception as error:
                raise _refused(f"the domain {domain.id}", error) from error
        self._room -= 4 * len(entries)
        if len(self._short_keys) > 1 << 16:
            self._short_keys.clear()

    def _builtin(self, id: str, arity: int) -> None:
        self._define(self._find(id, arity), True, 8)

    def _find(self, id: str, arity: int | None = None) -> Builtin[Any, Any, Any]:
        """The machine's own built-in. For a denied one, that is the stand-in that refuses to run."""
        hosted = expect(str, id, "a built-in's id").startswith("host.")
        title = (
            f"the host function {id.removeprefix('host.')!r:.100}" if hosted else f"the built-in {id:.100}"
        )
        builtin = self._parts.builtins.get(id)
        if builtin is None:
            raise _lacks(title)
        if arity is not None and arity != builtin.arity:
            raise SnapshotError(f"the snapshot needs {title} with arity {arity!r:.20}, not {builtin.arity}")
        return builtin

    # Code

    def _program(self, data: dict[str, Any]) -> None:
        numbers = expect(list, expect(dict, data, "a program")["constants"], "the constants")
        constants = [
            BuiltinId(found.id) if type(found) is Builtin else found for found in self._pick(numbers)
        ]
        if not all(self._fixed[number] for number in numbers):
            raise ValueError("a constant must be immutable")
        program = decode_program(data, self._parts.machine, constants)
        self._programs.append(link(image_of(program, self._parts)))

    def _enclosed(self, program: int, header: int, parent: int | None) -> tuple[Routine, Scope | None]:
        """A routine and the scope around it, which must come from a call of the function that creates it.

        That scope was checked in the same way, so the whole chain has the shape that the verifier assumed.
        """
        routine = pick(self._programs, program).get(natural(header, "a header"))
        if routine is None:
            raise ValueError(f"instruction {header} is not a function header")
        scope, owner = (None, None) if parent is None else pick(self._scopes, parent)
        if (owner and owner.body) is not routine.body.parent:
            raise ValueError("a scope does not belong to the function around its user")
        return routine, scope

    def _scope(self, program: int, header: int, parent: int | None) -> None:
        routine, outer = self._enclosed(program, header, parent)
        self._scopes.append(([outer], routine))
        self._room -= 64

    def _slots(self, number: int, *numbers: int) -> None:
        pick(self._scopes, number)[0].extend(self._pick(numbers))
        self._room -= 8 * len(numbers)

    def _function(self, program: int, header: int, scope: int | None, ordinal: int) -> None:
        function = Function()
        function.routine, function.scope = self._enclosed(program, header, scope)
        function.ordinal = natural(ordinal, "a function's ordinal", self._next_ordinal)
        if ordinal in self._ordinals:
            raise ValueError("two functions have one ordinal")
        self._ordinals.add(ordinal)
        self._define(function, False, sys.getsizeof(function))

    # The context

    def _global(self, name: str, number: int | None) -> None:
        key = sys.intern(GLOBAL + expect(str, name, "a global's name"))
        if number is None:
            self._core.namespace.pop(key, None)
        else:
            self._core.namespace[key] = pick(self._values, number)
        self._room -= sys.getsizeof(key)

    def _frame(self, number: int, pc: int, *numbers: int) -> None:
        scope, routine = pick(self._scopes, number)
        frames, body = self._core.frames, routine.body
        if number in self._framed and body.scoped:  # a scope with no slots has nothing to share
            raise ValueError("two frames have one scope")
        if natural(pc, "a frame's counter", body.end) < body.header:
            raise ValueError("a frame's counter is out of range")
        if len(numbers) != body.local:
            raise ValueError(f"a frame has {len(numbers)} locals instead of {body.local}")
        if frames:
            _check_calling(frames[-1])
        self._framed.add(number)
        frames.append(Frame(routine, pc, self._pick(numbers), scope))
        self._room -= 120 + 8 * len(numbers)
        # As when running, a main function is no call, and a call counts once it has passed its header.
        if len(frames) - (frames[0].routine.body.header == 0) - (pc == body.header) > self._run.depth:
            raise SnapshotError(f"the snapshot's calls exceed the depth limit of {self._run.depth:,}")

    def _wait(self, name: str, *numbers: int) -> None:
        builtin = self._find("host." + expect(str, name, "a host function's name"), len(numbers))
        self._waiting = builtin, self._pick(numbers)

    def _failure(self, message: str) -> None:
        if self._waiting is None:
            raise ValueError("a failure answers no call")
        self._task.failure = Failure(expect(str, message, "a failure's message"))

    def _datum(self, *fields: Any) -> None:
        self._room -= sys.getsizeof(self._data.read(*fields))

    def _state(self, id: str, number: int) -> None:
        if self._find(id).family is None:
            raise ValueError(f"the built-in {id} has no state")
        self._states[id] = pick(self._data.table, number)

    def finish(self) -> None:
        core, limit = self._core, self._run.limits.memory
        if any(len(scope) != 1 + routine.body.scoped for scope, routine in self._scopes):
            raise ValueError("a scope has the wrong number of slots")
        for id, state in self._states.items():
            family: Any = self._parts.builtins[id].family
            try:
                core.states[id] = family.load(state) if family.load else state
            except Exception as error:
                raise _refused(f"the built-in {id}", error) from error
        roots = [core.namespace, core.states, core.frames, self._waiting]
        if limit is not None and measure(roots, self._parts, limit, lambda: None) > limit:
            raise self._too_large()
        if self._waiting:
            self._ask(*self._waiting)

    def _ask(self, builtin: Builtin[Any, Any, Any], values: list[Any]) -> None:
        if not self._core.frames:
            raise ValueError("no frame makes the call that waits")
        _check_calling(self._core.frames[-1])
        arguments, _ = self._context._converter.arguments_to_host(values, {}, builtin.name, False)
        self._task.waiting = Wait(builtin.name, values, arguments)
        if self._parts.prelude.get(builtin.name) is not builtin:
            self._task.failure = Failure(f"the built-in {builtin.name} is denied on this machine")


_ROWS: dict[str, Callable[..., None]] = {
    "domain": _Reader._domain,
    "key": _Reader._key,
    "put": _Reader._put,
    "builtin": _Reader._builtin,
    "program": _Reader._program,
    "scope": _Reader._scope,
    "slots": _Reader._slots,
    "function": _Reader._function,
    "global": _Reader._global,
    "frame": _Reader._frame,
    "waiting": _Reader._wait,
    "failure": _Reader._failure,
    "data": _Reader._datum,
    "state": _Reader._state,
}


def _check_calling(frame: Frame) -> None:
    if type(frame.routine.image.instructions[frame.pc]) is not Call:
        raise ValueError("a frame awaits a result, but is not at a call")


def _refused(part: str, error: Exception) -> SnapshotError:
    return SnapshotError(f"the snapshot is not valid: {part} refuses its data: {reason(error)}")
