"""The whole state of a machine between two instructions. Both engines work on these same objects."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, Any, TypeAlias, final

from attrs import define, field

from .errors import NOTHING, Failure, Location
from .instructions import Instruction, Local, Next, Yield
from .program import Names, Program
from .signature import Signature
from .tasks import Scheduler
from .values import Namespace
from .verifier import Body

#: The parent scope (or `None`), then the slots. A list, because CPython makes and indexes one fastest.
Scope: TypeAlias = list[Any]

#: Starts the key of each global in `CoreContext.namespace`, so that none can meet an engine's own names.
GLOBAL = "$"

_NO_NAMES = Names()


def global_prefix(module: str) -> str:
    """What starts the keys of a module's globals; for "", of the context's own."""
    return f"@{module}:" if module else GLOBAL


def global_key(prefix: str, name: str) -> str:
    """Interned where that is safe. From 3.12 on, CPython may keep an interned string for good."""
    return sys.intern(prefix + name) if sys.version_info < (3, 12) else prefix + name


def global_name(key: str) -> str:
    return key[1:] if key[0] == GLOBAL else key.partition(":")[2]


@define(eq=False, repr=False)
class Image:
    """A program as one machine runs it. All contexts of that machine share it."""

    program: Program[Any]
    instructions: Sequence[Instruction]
    #: With each `BuiltinId` replaced by the machine's built-in.
    constants: Sequence[Any]
    #: The namespace key of each global.
    keys: Sequence[str]
    #: By instruction: the compiled engine's function for stepping through it, or None.
    shortcuts: list[Any]
    #: The compiled engine's profiles and translations, by header.
    compiled: dict[int, Any] = field(factory=dict)
    #: About how much memory those take.
    compiled_bytes: int = 0
    #: About how many of its instructions the compiled engine has stepped through.
    steps: int = 0
    #: Kept here by the translator: by key, the globals that one instruction sets, to a constant.
    settled: dict[str, Any] | None = None


class Routine:
    """One function body, linked into one context.

    The compiled engine keeps its Python function in an attribute named for the arity (`enter2`), so a
    single attribute lookup tells a caller that this is a compiled function that takes its arguments.
    `enter` has it too, for callers that have worked out the value of each parameter.
    """

    __slots__ = ("body", "enter", "image", "linked", "siblings")

    def __init__(self, image: Image, body: Body, siblings: dict[int, Routine]) -> None:
        self.image = image
        self.body = body
        #: All the routines of this program in this context, by header.
        self.siblings = siblings
        #: The compiled engine's linked translations, by the instruction at which they are entered.
        self.linked: dict[int, Any] = {}

    @property
    def names(self) -> Names:
        return self.image.program.names.get(self.body.header, _NO_NAMES)

    @property
    def hidden(self) -> bool:
        """Whether call stacks and traces leave its frames out."""
        return self.image.program.library or self.names.hidden

    @property
    def signature(self) -> Signature:
        body, names = self.body, self.names.local
        return body.signature or Signature(tuple(names.get(i) or f"#{i + 1}" for i in range(body.arity)))

    def locate(self, pc: int) -> Location:
        return self.image.program.locate(pc, self.names.function, not self.body.header)


@cache
def _routine_type(arity: int) -> type[Routine]:
    return type("Routine", (Routine,), {"__slots__": (f"enter{arity}",)})


def link(image: Image) -> dict[int, Routine]:
    """Make a context's own routines for a program, by header."""
    routines: dict[int, Routine] = {}
    for header, body in image.program.bodies.items():
        routines[header] = _routine_type(body.arity)(image, body, routines)
    return routines


@final
@define(eq=False, repr=False, init=False, weakref_slot=False)
class Function:
    """A script's function. Its makers set the fields one by one, which is twice as fast as `__init__`."""

    routine: Routine
    scope: Scope | None
    #: Unique within its context, and the same each time the program runs.
    ordinal: int
    #: What it captured, then its defaults. Set only if its body's `values` is not 0.
    values: tuple[Any, ...]
    #: Where a language keeps values by name on a function. Unset until the language sets it.
    attributes: dict[str, Any]
    #: By parameter: its defaults, once `set_defaults` has left it with others than its signature's. Then
    #: `values` has none, so that a call which counts on one fails over to these.
    replaced: dict[str, Any]

    if TYPE_CHECKING:

        def __init__(self) -> None: ...

    @property
    def name(self) -> str:
        """What its source calls it."""
        return self.routine.names.function

    @property
    def qualified_name(self) -> str:
        """Its name, with those of the classes and functions around it if its language gives them."""
        return self.routine.names.qualified or self.name

    @property
    def module(self) -> str:
        """The name of the module that defines it; "" for a program that the context ran itself."""
        return self.routine.image.program.module

    @property
    def signature(self) -> Signature:
        """Its parameters."""
        return self.routine.body.signature or self.routine.signature

    @property
    def captured(self) -> tuple[Any, ...]:
        """The values that it captured, or received."""
        count = len(self.routine.body.captured)
        return self.values[:count] if count else ()

    @property
    def defaults(self) -> tuple[Any, ...]:
        """The values for its signature's `optional` parameters."""
        body = self.routine.body
        return self.values[len(body.captured) :] if body.values else ()

    @property
    def named_defaults(self) -> dict[str, Any]:
        """By parameter: its defaults, also after `set_defaults`."""
        if hasattr(self, "replaced"):
            return dict(self.replaced)
        return dict(zip(self.signature.optional, self.defaults, strict=True))

    def set_defaults(self, defaults: Mapping[str, Any]) -> None:
        """Replace all its defaults. Calls that use them are slower if they are for other parameters."""
        optional, captured = self.signature.optional, self.captured
        if defaults.keys() != set(optional):
            self.values, self.replaced = captured, dict(defaults)
        else:
            self.values = (*captured, *map(defaults.__getitem__, optional))
            if hasattr(self, "replaced"):
                del self.replaced

    def __repr__(self) -> str:
        return f"<function {self.ordinal}>"


@final
@define(eq=False, repr=False, weakref_slot=False)
class Frame:
    """A call in progress. Below the top frame, `pc` is at the `Call` or `Next` that awaits a result."""

    routine: Routine
    pc: int
    locals: list[Any]
    scope: Scope
    #: The coroutine that it belongs to, while that is running.
    coroutine: Coroutine | None = None


@final
class Coroutine:
    """A call that `Yield` can leave and `Next` can enter again."""

    __slots__ = (
        "_running",
        "budget",
        "frame",
        "kind",
        "native",
        "result",
        "routine",
        "sent",
        "settle",
        "throwing",
    )
    #: Set with `native`: what turns that back into a frame.
    settle: Callable[[Coroutine], None]

    def __init__(self, routine: Routine, frame: Frame | None, default: Any) -> None:
        self.routine = routine
        #: What its function was declared as: the `coroutine` given to `Builder.function`.
        self.kind = routine.body.coroutine
        #: At its header or at a `Yield`. None while it runs, once it has finished, or if it is `native`.
        self.frame = frame
        #: The compiled engine's own form of the frame: a Python generator.
        self.native: Any = None
        #: How deep its latest consumer lets that call; None until it has had one.
        self.budget: object = None
        self._running = False
        #: What its `Yield` stores when it is next entered; or, if `throwing`, the value to fail with there.
        self.sent = NOTHING
        self.throwing = False
        #: What it returned.
        self.result = default

    @property
    def running(self) -> bool:
        """Whether a `Next` has entered it, and is still waiting for its value."""
        return self._running or (self.native is not None and self.native.gi_running)

    @running.setter
    def running(self, value: bool) -> None:
        self._running = value

    def settled(self) -> Frame | None:
        """Its frame, if it can be entered."""
        if self.native is not None:
            self.settle(self)
        return self.frame

    @property
    def name(self) -> str:
        """Its function's qualified name."""
        return self.routine.names.qualified or self.routine.names.function

    @property
    def delegate(self) -> Any:
        """If it is suspended with an item that it passes on: the iterator that gave that. Otherwise `None`.

        It passes an item on if the latest `Next` filled a slot, and the `Yield` both reads and fills that.
        """
        if (frame := None if self.running else self.settled()) is None:
            return None
        instructions, pc = self.routine.image.instructions, frame.pc
        paused = instructions[pc]
        if type(paused) is not Yield or paused.src != paused.dst:
            return None
        earlier = map(instructions.__getitem__, range(pc, max(self.routine.body.header, pc - 1000), -1))
        step = next((each for each in earlier if type(each) is Next), None)
        if step is None or step.dst != paused.src or type(step.iterator) is not Local:
            return None
        return frame.locals[step.iterator.index]

    @property
    def state(self) -> str:
        """One of `new`, `suspended`, `running` and `finished`."""
        if self.native is not None and (self.budget is None or self.native.gi_suspended):
            return "new" if self.budget is None else "suspended"
        frame = None if self.running else self.settled()
        if frame is None:
            return "running" if self.running else "finished"
        return "new" if frame.pc == self.routine.body.header else "suspended"

    def send(self, value: Any, throw: bool = False) -> None:
        """Set what it gets at the next `Next`: its `Yield`'s value, or with `throw` a failure there."""
        if self.running:
            raise already_running(self)
        if throw or not (self.native is not None and self.native.gi_suspended):
            self.settled()
        self.sent, self.throwing = value, throw


def already_running(coroutine: Coroutine) -> Failure:
    return Failure(f"{coroutine.kind} already executing", subject=coroutine)


@define(eq=False, repr=False)
class CoreContext:
    #: The globals that are set, each under `GLOBAL + name`. Compiled code uses it as its Python globals.
    namespace: dict[str, Any]
    #: The state of each stateful built-in that has been called, by id.
    states: dict[str, Any] = field(factory=dict)
    frames: list[Frame] = field(factory=list)
    ordinals: Iterator[int] = field(factory=count)
    #: What the last frame returned.
    result: Any = None
    #: The modules that have been imported, by name.
    modules: dict[str, Namespace] = field(factory=dict)
    #: The functions that stand for script built-ins, by id. They hold no state, and are made on first use.
    libraries: dict[Any, Function] = field(factory=dict)
    #: The tasks of the run that `frames` belongs to, once it has had any use for them.
    scheduler: Scheduler | None = None
    #: How many calls have waited for the host.
    calls_made: int = 0

    def variables(self) -> dict[str, Any]:
        """By name. The order in which they were first set is not the same on both engines."""
        found = self.namespace.copy()
        return {key[1:]: found[key] for key in sorted(found) if key[0] == GLOBAL}
