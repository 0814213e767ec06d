"""The whole state of a machine between two instructions. Both engines work on these same objects."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, Any, TypeAlias, final

from attrs import define, field

from .instructions import Instruction
from .program import Program
from .verifier import Body

#: The parent scope (or `None`), then the slots. A list, because CPython makes and indexes one fastest.
Scope: TypeAlias = list[Any]

#: Starts the key of each global in `CoreContext.namespace`, so that none can meet an engine's own names.
GLOBAL = "$"


@define(eq=False, repr=False)
class Image:
    """A program as one machine runs it. All contexts of that machine share it."""

    program: Program[Any]
    instructions: Sequence[Instruction]
    #: With each `BuiltinId` replaced by the machine's built-in.
    constants: Sequence[Any]
    #: The namespace key of each global.
    keys: Sequence[str]
    #: The compiled engine's profiles and translations, by header.
    compiled: dict[int, Any] = field(factory=dict)
    #: About how much memory those take.
    compiled_bytes: int = 0


class Routine:
    """One function body, linked into one context.

    The compiled engine keeps its Python function in an attribute named for the arity (`enter2`), so a
    single attribute lookup tells a caller that this is a compiled function that takes its arguments.
    """

    __slots__ = ("body", "image", "linked", "siblings")

    def __init__(self, image: Image, body: Body, siblings: dict[int, Routine]) -> None:
        self.image = image
        self.body = body
        #: All the routines of this program in this context, by header.
        self.siblings = siblings
        #: The compiled engine's linked translations, by the instruction at which they are entered.
        self.linked: dict[int, Any] = {}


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

    if TYPE_CHECKING:

        def __init__(self) -> None: ...

    def __repr__(self) -> str:
        return f"<function {self.ordinal}>"


@final
@define(eq=False, repr=False, weakref_slot=False)
class Frame:
    """A call in progress. Below the top frame, `pc` is at the `Call` that awaits a result."""

    routine: Routine
    pc: int
    locals: list[Any]
    scope: Scope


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

    def variables(self) -> dict[str, Any]:
        """By name. The order in which they were first set is not the same on both engines."""
        found = self.namespace.copy()
        return {key[1:]: found[key] for key in sorted(found) if key[0] == GLOBAL}
