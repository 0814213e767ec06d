"""Rebuilding programs, scopes, functions and frames from untrusted rows, as the verifier assumed them."""

from __future__ import annotations

import sys
from typing import Any

from ...core.builtins import Builtin
from ...core.context import Coroutine, Frame, Function, Routine, Scope, link
from ...core.errors import Location, SnapshotError
from ...core.instructions import Yield
from ...core.places import Place
from ...core.program import BuiltinId
from ...core.values import Trace
from ...engines.linking import image_of
from ...engines.run import Run
from .code import decode_program
from .envelope import Manifest, expect, lacks, natural, pick
from .modules import is_script
from .value_reader import ValueReader


def find_builtin(run: Run, id: str, arity: int | None = None) -> Builtin[Any, Any, Any]:
    """The machine's own built-in. For a denied one, that is the stand-in that refuses to run."""
    hosted = expect(str, id, "a built-in's id").startswith("host.")
    title = f"the host function {id.removeprefix('host.')!r:.100}" if hosted else f"the built-in {id:.100}"
    builtin = run.builtin(id)
    if builtin is None:
        raise lacks(title)
    # A context's own function has no arity until it is called.
    if arity is not None and arity != builtin.arity and builtin is run.parts.builtin(id):
        raise SnapshotError(f"the snapshot needs {title} with arity {arity!r:.20}, not {builtin.arity}")
    return builtin


class CodeReader:
    def __init__(self, run: Run, values: ValueReader, manifest: Manifest) -> None:
        self._run, self._values, self._next_ordinal = run, values, manifest.ordinal
        self.programs: list[dict[int, Routine]] = []
        #: The modules that are known to have a source, and "" for the context itself.
        self.scripts = {""}
        #: The plugins that have a later version than the snapshot's. Their built-ins may take more by now.
        self._upgraded = {name for name, old in manifest.plugins.items() if old < run.parts.versions[name]}
        self._scopes: list[tuple[Scope, Routine]] = []
        self._ordinals: set[int] = set()
        self._framed: set[int] = set()
        #: The functions that still lack their captured values and defaults.
        self._incomplete: set[Function] = set()

    def builtin(self, id: str, arity: int) -> None:
        plugin = expect(str, id, "a built-in's id").partition(".")[0]
        self._values.define(find_builtin(self._run, id, None if plugin in self._upgraded else arity), True, 8)

    def program(self, data: dict[str, Any]) -> None:
        numbers = expect(list, expect(dict, data, "a program")["constants"], "the constants")
        constants = [
            BuiltinId(found.id) if type(found) is Builtin else found for found in self._values.pick(numbers)
        ]
        if not all(self._values.fixed[number] for number in numbers):
            raise ValueError("a constant must be immutable")
        program = decode_program(data, self._run.parts.machine, constants)
        if program.module not in self.scripts and not is_script(self._run, program.module):
            raise lacks(f"a script as the module {program.module!r}")
        self.programs.append(link(image_of(program, self._run.parts)))

    def _routine(self, program: int, header: int) -> Routine:
        routine = pick(self.programs, program).get(natural(header, "a header"))
        if routine is None:
            raise ValueError(f"instruction {header} is not a function header")
        return routine

    def _enclosed(self, program: int, header: int, parent: int | None) -> tuple[Routine, Scope | None]:
        """A routine and the scope around it, which must come from a call of the function that creates it.

        That scope was checked in the same way, so the whole chain has the shape that the verifier assumed.
        """
        routine = self._routine(program, header)
        scope, owner = (None, None) if parent is None else pick(self._scopes, parent)
        if (owner and owner.body) is not routine.body.parent:
            raise ValueError("a scope does not belong to the function around its user")
        return routine, scope

    def scope(self, program: int, header: int, parent: int | None) -> None:
        routine, outer = self._enclosed(program, header, parent)
        self._scopes.append(([outer], routine))
        self._values.built += 64

    def slots(self, number: int, *numbers: int) -> None:
        pick(self._scopes, number)[0].extend(self._values.pick(numbers))
        self._values.built += 8 * len(numbers)

    def function(self, program: int, header: int, scope: int | None, ordinal: int) -> None:
        function = Function()
        function.routine, function.scope = self._enclosed(program, header, scope)
        function.ordinal = expect(int, ordinal, "a function's ordinal")
        if ordinal != -1:  # no instruction made such a one
            if natural(ordinal, "a function's ordinal", self._next_ordinal) in self._ordinals:
                raise ValueError("two functions have one ordinal")
            self._ordinals.add(ordinal)
        if function.routine.body.values:
            self._incomplete.add(function)
        self._values.define(function, False, sys.getsizeof(function))

    def captures(self, number: int, *numbers: int) -> None:
        function = self._values.one(Function, number)
        body = function.routine.body
        if function not in self._incomplete or len(numbers) not in (body.values, len(body.captured)):
            raise ValueError("a function has the wrong number of values")
        self._incomplete.remove(function)
        if len(numbers) < body.values and not hasattr(function, "replaced"):
            function.replaced = {}
        function.values = tuple(self._values.pick(numbers))
        self._values.built += 40 + 8 * len(numbers)

    def _named_values(self, pairs: tuple[Any, ...]) -> dict[str, Any]:
        names = [expect(str, name, "an attribute's name") for name in pairs[::2]]
        values = dict(zip(names, self._values.pick(pairs[1::2]), strict=True))
        self._values.built += sys.getsizeof(values) + sum(map(len, names))
        return values

    def attributes(self, number: int, *pairs: Any) -> None:
        self._values.one(Function, number).attributes = self._named_values(pairs)

    def defaults(self, number: int, *pairs: Any) -> None:
        function, defaults = self._values.one(Function, number), self._named_values(pairs)
        if not defaults.keys() <= {*function.signature.positional, *function.signature.keyword_only}:
            raise ValueError("a function has a default for no parameter")
        function.replaced = defaults

    def _place(self, program: int, header: int, pc: int) -> tuple[Routine, int]:
        routine = self._routine(program, header)
        if natural(pc, "a place", routine.body.end) < header:
            raise ValueError("a place is outside its function")
        return routine, pc

    def place(self, *fields: int) -> None:
        self._values.define(Place(*self._place(*fields)), False, 60)

    def trace(self, *steps: Any) -> None:
        old = [str, int, int, str, str]
        places = [Location(*step) if [*map(type, step)] == old else self._place(*step) for step in steps]
        self._values.define(Trace(places, None, None), False, 120 + 100 * len(places))

    def make_frame(self, number: int, pc: int, *numbers: int) -> Frame:
        scope, routine = pick(self._scopes, number)
        body = routine.body
        if number in self._framed and body.scoped:  # a scope with no slots has nothing to share
            raise ValueError("two frames have one scope")
        if natural(pc, "a frame's counter", body.end) < body.header:
            raise ValueError("a frame's counter is out of range")
        if len(numbers) != body.local:
            raise ValueError(f"a frame has {len(numbers)} locals instead of {body.local}")
        self._framed.add(number)
        self._values.built += 120 + 8 * len(numbers)
        return Frame(routine, pc, self._values.pick(numbers), scope)

    # Coroutines

    def coroutine(self, program: int, header: int) -> None:
        routine = self._routine(program, header)
        if not routine.body.coroutine:
            raise ValueError(f"the function at {header} is not a coroutine")
        self._values.define(Coroutine(routine, None, self._run.parts.default), False, 100)

    def frame_of(self, number: int, *fields: int) -> tuple[Coroutine, Frame]:
        coroutine, frame = self._values.one(Coroutine, number), self.make_frame(*fields)
        if coroutine.running or coroutine.frame is not None or frame.routine is not coroutine.routine:
            raise ValueError("a coroutine can have only one frame, which must be of its function")
        return coroutine, frame

    def yielded(self, number: int, *fields: int) -> None:
        coroutine, frame = self.frame_of(number, *fields)
        routine = frame.routine
        if frame.pc != routine.body.header and type(routine.image.instructions[frame.pc]) is not Yield:
            raise ValueError("a coroutine that is not running must be at its header or at a yield")
        coroutine.frame = frame

    def send(self, number: int, value: int) -> None:
        self._values.one(Coroutine, number).send(pick(self._values.table, value))

    def throw(self, number: int, value: int) -> None:
        self._values.one(Coroutine, number).send(pick(self._values.table, value), throw=True)

    def finish(self) -> None:
        if any(len(scope) != 1 + routine.body.scoped for scope, routine in self._scopes):
            raise ValueError("a scope has the wrong number of slots")
        if self._incomplete:
            raise ValueError("a function has the wrong number of values")
