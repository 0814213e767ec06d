"""Generated lines and blocks. Each line knows the core state that an exception on it stands for."""

from __future__ import annotations

from enum import Enum, auto
from typing import Any

from attrs import define, field

from ...core.verifier import Body

#: Takes one unit of fuel. See `meter`.
TICK = "if (fuel := fuel.down) is None: fuel = run.meter.refill()"


class Exit(Exception):
    """Raised by generated code to hand its state back to the reference engine."""


class Stop(Enum):
    """What it means when a line raises."""

    #: The instruction has had no effect yet; the reference engine runs it. On a call's line, if the
    #: traceback goes on into the callee, the frame simply awaits its result.
    RETRY = auto()
    #: A built-in ran and raised; its exception stands.
    INVOKE = auto()
    #: The fuel that is due at this instruction has not been taken.
    TOLL = auto()
    #: The instruction lies outside the compiled fragment.
    LEAVE = auto()


@define(eq=False)
class Spliced:
    """A call whose body was spliced into its caller's layout."""

    pc: int
    body: Body
    #: The slot that holds the function, and the one that stands for each of its locals.
    function: int
    slots: list[int]


@define(eq=False, weakref_slot=False)
class Site:
    pc: int
    stop: Stop
    #: The spliced calls that the instruction is inside, outermost first.
    calls: tuple[Spliced, ...] = ()
    #: The live temporaries, each as its slot and the expression that gives its value.
    temporaries: tuple[tuple[int, str], ...] = ()
    #: Those of them that outlive the instruction.
    surviving: tuple[tuple[int, str], ...] = ()
    #: On an INVOKE line, the part that runs there. On a hoisted check, its variable.
    subject: str = ""


@define(eq=False, weakref_slot=False)
class Line:
    text: str
    site: Site | None = None
    depth: int = 0

    def indented(self, levels: int = 1) -> Line:
        return Line(self.text, self.site, self.depth + levels)


@define(eq=False)
class Block:
    """Straight-line code. With two successors, `test` picks the first; with none, it returns or raises."""

    lines: list[Line] = field(factory=list)
    successors: list[Any] = field(factory=list)
    test: Line | None = None
    #: Set where a unit of fuel is due on arrival.
    toll: Site | None = None
