"""Core instructions as the translator sees them: with constants looked up, and their profile attached."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum, auto
from typing import Any, NamedTuple, TypeAlias

from ....core.builtins import Builtin
from ....core.context import Coroutine
from ....core.instructions import Local, Scoped
from ....core.shapes import Use
from ..profile import Profile
from ..routes import Route
from ..sites import InlinedCall


class Known:
    """A constant's value."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value


class Named(NamedTuple):
    """A global, by its key in the namespace."""

    key: str


class Outer(NamedTuple):
    """A slot of a scope around an inlined call, which is reached through the function in slot `function`."""

    function: int
    up: int
    slot: int


Place: TypeAlias = Local | Scoped | Known | Named | Outer


class Op(IntEnum):
    #: The header of a function, which only takes fuel.
    HEADER = auto()
    ASSIGN = auto()
    JUMP = auto()
    BRANCH = auto()
    CALL = auto()
    #: The start of an inlined call: check the callee, and fill its slots.
    ENTER = auto()
    #: After a call that `catches`: jump if it gave a result, and otherwise store its handler's value.
    SUCCEEDED = auto()
    CAUGHT = auto()
    CREATE = auto()
    RETURN = auto()
    NEXT = auto()
    #: The two halves of a `Yield`.
    SUSPEND = auto()
    RESUME = auto()
    #: An instruction that has yet to succeed. The reference engine runs it, and the profile learns.
    COLD = auto()
    #: An instruction outside the region, and one that was left for the next part.
    LEAVE = auto()
    CONTINUE = auto()


EXITS = frozenset({Op.COLD, Op.LEAVE, Op.CONTINUE})


class Step:
    __slots__ = (
        *("catches", "checkpoint", "detail", "dst", "inlined", "kept", "lazy", "op"),
        *("operands", "pc", "profile", "reads", "routes", "target", "width", "writes"),
    )
    #: That of its function. Set for a step that has `routes`.
    profile: Profile

    def __init__(
        self,
        op: Op,
        pc: int,
        inlined: tuple[InlinedCall, ...],
        operands: Sequence[Place] = (),
        dst: Place | None = None,
    ) -> None:
        self.op, self.operands, self.dst = op, operands, dst
        #: The instruction that it comes from, and the inlined calls that this is inside.
        self.pc, self.inlined = pc, inlined
        #: The slots that it reads, as often as it does, and those that it writes.
        self.reads = [
            place.index if type(place) is Local else place.function
            for place in operands
            if type(place) is Local or type(place) is Outer
        ]
        self.writes = [dst.index] if type(dst) is Local else []
        #: The slots that a handler would read if it failed.
        self.kept: frozenset[int] = frozenset()
        #: For a call: whether a failure becomes a `Caught` in place of its result.
        self.catches = False
        #: For the read of a method: nothing can change that method before its last use.
        self.lazy = False
        #: Whether a unit of fuel is due before it.
        self.checkpoint = False
        #: The step that it may jump to.
        self.target: int | None = None
        self.routes: tuple[Route, ...] = ()
        #: The bit length that its integer operands have stayed within.
        self.width = 0
        #: A call's keywords, or the `Body` of a function to create. For ENTER, also the `InlinedCall`.
        self.detail: Any = None

    @property
    def falls_through(self) -> bool:
        return self.op not in EXITS and self.op != Op.JUMP and self.op != Op.RETURN

    @property
    def runs_other_code(self) -> bool:
        """Whether a script's or the host's code can run during it, and so see or change anything."""
        if self.op == Op.NEXT:
            return any(not route or route[0].callee is Coroutine for route in self.routes)
        if self.op == Op.CALL or self.op == Op.BRANCH:
            return self.catches or not all(route and route[-1].path for route in self.routes)
        return self.op == Op.SUSPEND


def keeps_shapes(routes: Sequence[Route]) -> bool:
    """Whether a call that takes these routes is sure to leave each object its class's methods."""
    return all(
        route and route[-1].path and getattr(route[-1].path, "use", None) is not Use.WRITE for route in routes
    )


def may_call(routes: Sequence[Route]) -> bool:
    """Whether a script's function may run on one of a call's routes."""
    for route in routes:
        if not route or type(last := route[-1].callee) is not Builtin or (last.calls and not route[-1].path):
            return True
    return False
