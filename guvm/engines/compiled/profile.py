"""What the compiled engine has learned about one function while stepping through it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from ...core.builtins import OPERAND_NAMES, Builtin, FastPath
from ...core.context import Frame, Function, Image, Routine
from ...core.errors import Failure, PluginError
from ...core.instructions import Call, ConditionalJump, Constant
from ..reference import load
from .budget import WATCHED_BYTES, is_spent

if TYPE_CHECKING:
    from ..run import Run
    from .translate import Translation

INVOKE = -1  # in place of a fast path's index: none applied
_LOOKS = 40

#: Orders what profiles learn against when translations were made.
clock = count(1)


class Entry:
    """A place where compiled code can start: a function's header, a loop's head, or just after a call."""

    __slots__ = ("generation", "heat", "kept", "misses", "refused", "translation")

    def __init__(self) -> None:
        self.translation: Translation | None = None
        #: Arrivals while there was no translation, and frames unwound by the current one's wrong guesses.
        self.heat = self.misses = 0
        self.generation = 0
        #: The bytes that the latest translation took, and whether the next would be too long to compile.
        self.kept, self.refused = 0, False


class Profile:
    """Threads share it without a lock: a lost update only costs a guess, and guesses are always checked."""

    __slots__ = ("callees", "carried", "changed", "entries", "looks", "paths", "reach", "unhoisted")

    def __init__(self) -> None:
        self.entries: dict[int, Entry] = {}
        #: By site: the first fast path that applied, paired with the first that is not `partial`.
        self.paths: dict[int, frozenset[tuple[int, int]]] = {}
        #: By site with a computed callee: the one built-in or `Body` seen; `Function` for several
        #: functions; `object` for any other mixture.
        self.callees: dict[int, Any] = {}
        #: Checks that failed when moved in front of a loop: its head, and the variable.
        self.unhoisted: set[tuple[int, str]] = set()
        #: By site: the `clock` at the last change to the three above.
        self.changed: dict[int, int] = {}
        #: By site: how many more times to watch it. After that, only a miss in compiled code brings a look.
        self.looks: dict[int, int] = {}
        #: The last instruction worth watching. Code that has run only once is not.
        self.reach = -1
        self.carried: frozenset[int] | None = None

    def unhoist(self, head: int, variable: str) -> None:
        if (head, variable) not in self.unhoisted:
            self.unhoisted.add((head, variable))
            self.changed[head] = next(clock)

    def watch(self, run: Run, frame: Frame) -> None:
        """Note what the instruction that is about to run will meet."""
        pc = frame.pc
        if pc not in self.looks:
            frame.routine.image.compiled_bytes += WATCHED_BYTES
            if is_spent(frame.routine.image, run.limits):
                self.reach = -1
        self.looks[pc] = max(self.looks.get(pc, _LOOKS) - 1, 0)
        instruction = frame.routine.image.instructions[pc]
        try:
            if type(instruction) is ConditionalJump:
                rule = run.parts.truthiness
                self._note_paths(pc, rule.id, rule.fast, [load(run, frame, instruction.condition)])
            elif type(instruction) is Call:
                callee = load(run, frame, instruction.callee)
                if type(instruction.callee) is not Constant:
                    self._note_callee(pc, callee, frame.routine.image)
                if type(callee) is Builtin and callee.arity == len(instruction.arguments):
                    operands = [load(run, frame, address) for address in instruction.arguments]
                    self._note_paths(pc, callee.id, callee.fast, operands)
        except Failure:
            return  # an unset global, which the step itself reports

    def _note_callee(self, pc: int, callee: Any, image: Image) -> None:
        if type(callee) is Function:
            callee = callee.routine.body if callee.routine.image is image else Function
        elif type(callee) is not Builtin:
            return
        known = self.callees.get(pc, callee)
        if known is not callee:
            callee = object if known is object or Builtin in (type(known), type(callee)) else Function
        if self.callees.get(pc) is not callee:
            self.callees[pc] = callee
            self.changed[pc] = next(clock)

    def _note_paths(self, pc: int, owner: str, paths: Sequence[FastPath], operands: list[Any]) -> None:
        first = solid = INVOKE
        for index, path in enumerate(paths):
            if _applies(owner, path, operands):
                first = index if first == INVOKE else first
                if not path.partial:
                    solid = index
                    break
        seen = self.paths.get(pc, frozenset())
        if (first, solid) not in seen:
            self.paths[pc] = seen | {(first, solid)}
            self.changed[pc] = next(clock)


def profile_of(routine: Routine) -> Profile:
    profiles: dict[int, Profile] = routine.image.compiled
    header = routine.body.header
    return profiles.get(header) or profiles.setdefault(header, Profile())


_tests: WeakKeyDictionary[FastPath, Callable[..., Any]] = WeakKeyDictionary()


def _applies(owner: str, path: FastPath, operands: list[Any]) -> bool:
    for kind, operand in zip(path.operands, operands, strict=False):
        if kind is not object and type(operand) is not kind:
            return False
    test = _tests.get(path) or _tests.setdefault(path, _test_for(owner, path))
    try:
        return bool(test(*operands))
    except NameError as error:
        raise PluginError(f"a fast path of {owner} is broken: {error}") from error
    except Exception:
        return False


def _test_for(owner: str, path: FastPath) -> Callable[..., Any]:
    guard = path.guard or "True"
    compute = f"(result := ({path.expression})) is result"
    steps = f"{compute} and ({guard})" if "result" in guard else f"({guard}) and {compute}"
    try:
        compile(path.effect, "<fast path>", "exec")
        source = f"lambda {', '.join(OPERAND_NAMES[: len(path.operands)])}: {steps}"
        test: Callable[..., Any] = eval(compile(source, "<fast path>", "eval"), dict(path.names))
    except SyntaxError as error:
        raise PluginError(f"a fast path of {owner} is not valid Python: {error.msg}") from error
    return test
