"""A program: verified core instructions with their tables. It holds no state and can be pickled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Generic

from attrs import field, frozen

from .errors import Location
from .generics import V
from .instructions import Global, Instruction, reads, writes
from .source import Source
from .verifier import Body, verify


@frozen
class BuiltinId:
    """A constant that stands for a built-in. Each machine that runs the program supplies its own."""

    id: str


@frozen
class Names:
    """What the source calls a function and its slots, for call stacks, listings and traces."""

    function: str = ""
    local: Mapping[int, str] = field(factory=dict)
    scoped: Mapping[int, str] = field(factory=dict)
    #: The function's name with those of the classes and functions around it, if that differs.
    qualified: str = ""
    #: Call stacks and traces leave it out.
    hidden: bool = False


@frozen(eq=False, repr=False)
class Program(Generic[V]):
    """Made by `Machine.compile`. Any number of contexts, on any threads, may run one program."""

    machine: str
    source: Source
    #: Function bodies, one after another. The first is the main function.
    instructions: Sequence[Instruction]
    #: For each instruction, an offset into the source.
    positions: Sequence[int]
    constants: Sequence[V | BuiltinId]
    globals: Sequence[str]
    #: By the index of a function's header.
    names: Mapping[int, Names] = field(factory=dict)
    #: When compiled for inspection: the steps of the source machine that start at an instruction.
    marks: Mapping[int, Sequence[tuple[int, str, Any]]] = field(factory=dict)
    #: The module whose globals it uses; "" for the context's own.
    module: str = ""
    #: A plugin ships it, so all its functions are hidden.
    library: bool = False
    #: The globals that it does not need from the host, such as those that its machine defines.
    provided: frozenset[str] = frozenset()
    #: The globals that it takes from the host, if that sets them, although its machine has such built-ins.
    wanted: frozenset[str] = frozenset()
    #: What `Handle.compile` was given for it; "" unless a script has made it.
    mode: str = ""
    #: By the index of a function's header. Computing this is the verification.
    bodies: Mapping[int, Body] = field(init=False)
    #: What the latest few machines derived from this program.
    images: dict[object, Any] = field(init=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        bodies = verify(self.instructions, len(self.constants), len(self.globals), self.locate)
        object.__setattr__(self, "bodies", bodies)

    @property
    def inputs(self) -> frozenset[str]:
        """The globals that it reads, and that neither it nor its machine defines."""
        read = {address for instruction in self.instructions for address in reads(instruction)}
        unset = read.difference(map(writes, self.instructions))
        return frozenset(self.globals[each.index] for each in unset if type(each) is Global) - self.provided

    def locate(self, pc: int, function: str = "", top: bool = False) -> Location:
        return self.source.locate(self.positions[pc] if self.positions else 0, function, top)

    def __reduce__(self) -> tuple[Any, ...]:
        tables = (self.instructions, self.positions, self.constants, self.globals, self.names, self.marks)
        return Program, (
            self.machine,
            Source(self.source.text, self.source.name),
            *tables,
            self.module,
            self.library,
            self.provided.intersection(self.globals),
        )

    def __repr__(self) -> str:
        return f"<guvm.Program {self.source.name!r} for {self.machine}>"
