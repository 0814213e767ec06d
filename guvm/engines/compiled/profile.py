"""What the compiled engine has learned about one function while stepping through it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from ...core.builtins import Builtin, FastPath
from ...core.context import Frame, Function, Routine
from ...core.errors import Failure, PluginError
from ...core.instructions import Call, ConditionalJump, Constant
from ..reference import load

if TYPE_CHECKING:
    from ..run import Run
    from .translate import Translation

OPERAND_NAMES = "abcdefghijklmnopqrstuvwxyz"
INVOKE = -1  # in place of a fast path's index: none applied
_LOOKS = 40  # at each site, after which only a miss in compiled code brings another


class Entry:
    """A place where compiled code can start: a function's header or a loop's head."""

    __slots__ = ("generation", "heat", "misses", "translation")

    def __init__(self) -> None:
        self.translation: Translation | None = None
        #: Arrivals while there was no translation, and frames unwound by the current one's wrong guesses.
        self.heat = self.misses = 0
        self.generation = 0


class Profile:
    """Threads share it without a lock: a lost update only costs a guess, and guesses are always checked."""

    __slots__ = ("callees", "entries", "looks", "paths", "reach", "temporaries", "unhoisted", "version")

    def __init__(self) -> None:
        self.entries: dict[int, Entry] = {}
        #: By site: the first fast path that applied, paired with the first that is not `partial`.
        self.paths: dict[int, frozenset[tuple[int, int]]] = {}
        #: By site with a computed callee: the one built-in seen, `Function`, or `object` for a mixture.
        self.callees: dict[int, Any] = {}
        #: Checks that failed when moved in front of a loop: its head, and the variable.
        self.unhoisted: set[tuple[int, str]] = set()
        #: Counts the changes to the three above.
        self.version = 0
        self.looks: dict[int, int] = {}
        #: The last instruction worth watching. Code that has run only once is not.
        self.reach = -1
        self.temporaries: frozenset[int] | None = None

    def watch(self, run: Run, frame: Frame, insist: bool = False) -> None:
        """Note what the instruction that is about to run will meet."""
        pc = frame.pc
        looks = self.looks.get(pc, 0)
        if looks >= _LOOKS and not insist:
            return
        self.looks[pc] = looks + 1
        instruction = frame.routine.image.instructions[pc]
        try:
            if type(instruction) is ConditionalJump:
                rule = run.parts.truthiness
                self._note_paths(pc, rule.id, rule.fast, [load(run, frame, instruction.condition)])
            elif type(instruction) is Call:
                callee = load(run, frame, instruction.callee)
                if type(instruction.callee) is not Constant:
                    self._note_callee(pc, callee)
                if type(callee) is Builtin and callee.arity == len(instruction.arguments):
                    operands = [load(run, frame, address) for address in instruction.arguments]
                    self._note_paths(pc, callee.id, callee.fast, operands)
        except Failure:
            return  # an unset global, which the step itself reports

    def _note_callee(self, pc: int, callee: Any) -> None:
        if type(callee) in (Builtin, Function):
            kind = Function if type(callee) is Function else callee
            known = self.callees.get(pc)
            if known is not kind and known is not object:
                self.callees[pc] = kind if known is None else object
                self.version += 1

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
            self.version += 1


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
