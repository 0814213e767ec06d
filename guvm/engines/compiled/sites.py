"""What a line of generated code stands for: the state of the core machine if that line raises."""

from __future__ import annotations

from enum import Enum, auto
from typing import Any, Generic, NamedTuple, TypeVar

from ...core.context import Image
from ...core.verifier import Body

T = TypeVar("T")


class Deoptimize(Exception):
    """Raised by generated code to hand its state back to the reference engine."""


class Stop(Enum):
    """What it means when a line raises, and the traceback does not go on into more generated code."""

    #: The instruction has had no effect yet, so the reference engine can run it.
    RETRY = auto()
    #: The same, on a line that would have changed something if it had not raised.
    EFFECT = auto()
    #: The same, but the fuel that is due at the instruction has not been taken.
    CHECKPOINT = auto()
    #: A built-in ran and raised. Its exception stands.
    INVOKE = auto()
    #: A built-in ran and asked for a call, which has not begun. That call is in the variable `tail`.
    TAIL_CALL = auto()
    #: An iterator failed, or a coroutine could not be entered.
    ADVANCE = auto()
    #: The instruction is not part of the translation.
    LEAVE = auto()
    #: The same, but only because the translation would be too long. Another one can start there.
    CONTINUE = auto()


class InlinedCall(NamedTuple):
    """A call whose body was copied into its caller."""

    pc: int
    #: The caller's slot that holds the function, and the one that stands for each of its locals.
    function: int
    slots: tuple[int, ...]
    image: Image
    body: Body
    #: If set, the slot `function` holds an object, and the function is its method of this name.
    method: str = ""


class ShapeCheck:
    """One check of an object's shape."""

    __slots__ = ("claims", "contract", "kind")

    def __init__(self, kind: type) -> None:
        self.kind = kind
        #: By claim: the instructions that make it, each with its profile.
        self.claims: dict[Any, set[tuple[Any, int]]] = {}
        #: Set when the text is written.
        self.contract: Any = None


class Site(NamedTuple, Generic[T]):
    """`T` is the form of a value: an expression in the translator, and its Python text afterwards."""

    pc: int
    stop: Stop
    #: The inlined calls that the instruction is inside, outermost first.
    inlined: tuple[InlinedCall, ...] = ()
    #: The live slots that have no variable of their own, each with its value.
    temporaries: tuple[tuple[int, T], ...] = ()
    #: Those of them that outlive the instruction.
    surviving: tuple[tuple[int, T], ...] = ()
    #: For INVOKE, the part that runs.
    part: str = ""
    #: For a check that was moved in front of a loop, what it checks: a slot, or a global's key.
    hoisted: int | str | None = None
    #: All that the line works out, if doing so again would have no effect.
    replay: T | None = None
    #: The check that the line makes.
    check: ShapeCheck | None = None
