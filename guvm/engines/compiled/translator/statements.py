"""The intermediate form of code: statements, and the blocks that hold them until they are structured."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from ..sites import Site
from .expressions import Expression, Variable

#: None on a statement that stands for no instruction. Nothing that it does can raise.
Where: TypeAlias = Site[Expression] | None


class Assign(NamedTuple):
    #: A `Read`, a `GlobalPlace`, an `Attribute` or a `Subscript`.
    target: Expression
    value: Expression
    site: Where = None


class Unpack(NamedTuple):
    """It raises before it stores anything, unless the sequence has one item for each target."""

    targets: Sequence[Variable]
    sequence: Expression
    site: Where


class Delete(NamedTuple):
    target: Expression
    site: Where


class Evaluate(NamedTuple):
    value: Expression
    site: Where


class Guard(NamedTuple):
    """Deoptimize if `failed` is true; or at once, without it."""

    failed: Expression | None
    site: Where


class TakeFuel(NamedTuple):
    """Take one unit. When that starts a new slice, the two lists run on either side of the refill."""

    site: Where
    before: Sequence[Statement] = ()
    after: Sequence[Statement] = ()


class Return(NamedTuple):
    value: Expression
    site: Where


class Yield(NamedTuple):
    value: Expression
    site: Where


class If(NamedTuple):
    test: Expression
    then: Sequence[Statement]
    otherwise: Sequence[Statement]
    site: Where = None


class Loop(NamedTuple):
    body: Sequence[Statement]


class For(NamedTuple):
    target: Variable
    iterator: Expression
    body: Sequence[Statement]
    exhausted: Sequence[Statement]
    site: Where


class Break(NamedTuple):
    pass


class Continue(NamedTuple):
    pass


class Catch(NamedTuple):
    """If the body raises a `Failure`, store `value`, which reads it; if that is None, raise it again."""

    body: Sequence[Statement]
    target: Variable
    value: Expression
    site: Where


class Finally(NamedTuple):
    body: Sequence[Statement]
    cleanup: Sequence[Statement]


Statement: TypeAlias = (
    Assign
    | Unpack
    | Delete
    | Evaluate
    | Guard
    | TakeFuel
    | Return
    | Yield
    | If
    | Loop
    | For
    | Break
    | Continue
    | Catch
    | Finally
)


class Phase(IntEnum):
    """The blocks that one step can start, in their order."""

    #: The checks in front of a loop.
    PREHEADER = 0
    BODY = 1
    #: What follows the step, a `Next`, when there is no next value.
    EXHAUSTED = 2


class Label(NamedTuple):
    """The name of a block."""

    step: int
    phase: Phase = Phase.BODY


class Iteration(NamedTuple):
    """How a block that is only a `Next` can be written as the head of a `for`.

    The block's statements then run once, in front of the loop, so the loop must leave `source` alone.
    """

    target: Variable
    iterator: Expression
    source: Variable
    #: What must still run before each later round.
    again: Sequence[Statement]


class Block:
    """Straight-line code. With two successors, `test` picks the first; with none, it returns or raises."""

    __slots__ = ("fuel", "iteration", "site", "statements", "stores", "successors", "test")

    def __init__(self, statements: list[Statement], successors: Sequence[Label] = ()) -> None:
        #: Set where a unit of fuel is due on arrival.
        self.fuel: TakeFuel | None = None
        self.statements = statements
        self.successors = successors
        self.test: Expression | None = None
        self.site: Where = None
        self.iteration: Iteration | None = None
        #: The slots' variables that it assigns.
        self.stores: set[Variable] = set()


def falls_through(statements: Sequence[Statement]) -> bool:
    last = statements[-1] if statements else None
    if type(last) is If:
        return falls_through(last.then) or falls_through(last.otherwise)
    return not (isinstance(last, Return | Break | Continue) or (type(last) is Guard and last.failed is None))
