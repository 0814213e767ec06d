"""Places in a program, for a language that lets scripts look at their own functions and calls."""

from __future__ import annotations

from typing import final

from .context import Coroutine, Function, Routine
from .errors import Location
from .signature import Signature
from .values import Trace


@final
class Place:
    """One instruction of a function. It is a value that snapshots keep, with the function's program."""

    __slots__ = ("pc", "routine")

    def __init__(self, routine: Routine, pc: int) -> None:
        self.routine, self.pc = routine, pc

    @staticmethod
    def start_of(value: Function | Coroutine) -> Place:
        """The start of a function, or of a coroutine's."""
        return Place(value.routine, value.routine.body.header)

    @staticmethod
    def reached_by(coroutine: Coroutine) -> Place:
        """Where a coroutine is suspended; at any other time, its start."""
        frame = None if coroutine.running else coroutine.settled()
        return Place.start_of(coroutine) if frame is None else Place(coroutine.routine, frame.pc)

    @staticmethod
    def along(trace: Trace) -> list[Place | Location]:
        """The calls that a failure has left, outermost first. An old snapshot's trace has only locations."""
        shown = (each for each in trace.entries() if type(each) is Location or not each[0].hidden)
        return [each if type(each) is Location else Place(*each) for each in shown]

    def __eq__(self, other: object) -> bool:
        return type(other) is Place and self.pc == other.pc and self.routine.body is other.routine.body

    def __hash__(self) -> int:
        return self.pc

    @property
    def location(self) -> Location:
        """Where it is in the source, with its function's name."""
        return self.routine.locate(self.pc)

    @property
    def start(self) -> Place:
        """The start of its function."""
        return Place(self.routine, self.routine.body.header)

    @property
    def is_main(self) -> bool:
        """Whether it is in its program's main function."""
        return not self.routine.body.header

    @property
    def qualified_name(self) -> str:
        """That of its function."""
        return self.routine.names.qualified or self.routine.names.function

    @property
    def module(self) -> str:
        """The module whose globals its program uses; "" for the context's own."""
        return self.routine.image.program.module

    @property
    def mode(self) -> str:
        """What `Handle.compile` was given for its program; "" for any other program."""
        return self.routine.image.program.mode

    @property
    def text(self) -> str:
        """The whole source of its program."""
        return self.routine.image.program.source.text

    @property
    def signature(self) -> Signature:
        """The parameters of its function."""
        return self.routine.signature

    @property
    def coroutine(self) -> str:
        """The kind of coroutine that its function was declared as, or ""."""
        return self.routine.body.coroutine

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of its function's own slots, parameters first."""
        captured = set(self.routine.body.captured)
        return tuple(name for slot, name in self.routine.names.local.items() if slot not in captured)

    @property
    def captured(self) -> tuple[str, ...]:
        """A name, or "", for each value that its function captures or receives."""
        return tuple(self.routine.names.local.get(slot, "") for slot in self.routine.body.captured)

    def functions(self) -> list[Place]:
        """The start of each function of its program, in the order in which a `Builder` made them."""
        return [Place(routine, header) for header, routine in self.routine.siblings.items()]
