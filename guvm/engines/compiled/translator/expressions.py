"""The intermediate form of values: variables, and Python expressions with what is known about them.

These are plain classes, because a translation makes thousands of them. Only `fact` ever changes.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from enum import IntEnum, auto
from typing import Any, NamedTuple

from ..sites import ShapeCheck
from .facts import UNKNOWN, Fact


class Role(IntEnum):
    """What a variable of the generated function is for."""

    #: A local slot whose value outlives a block.
    SLOT = auto()
    #: A value that is used up within a block.
    TEMPORARY = auto()
    #: A copy of a global that a loop uses.
    GLOBAL_COPY = auto()
    #: The call's own scope, or the one that many parents above it.
    SCOPE = auto()
    #: One of the variables below, which the engine itself uses.
    ENGINE = auto()


class Variable(NamedTuple):
    role: Role
    number: int


#: The function that was called, or the frame that a fragment continues.
ME = Variable(Role.ENGINE, 0)
CALL_BUDGET = Variable(Role.ENGINE, 1)
COROUTINE = Variable(Role.ENGINE, 2)
RUN = Variable(Role.ENGINE, 3)
#: The Python function that is about to be called.
ENTRY = Variable(Role.ENGINE, 4)
#: What a built-in returned, while that may be a call to make.
TAIL = Variable(Role.ENGINE, 5)
#: The number of the next block, where Python's own statements cannot lead there.
NEXT_BLOCK = Variable(Role.ENGINE, 6)
FAILURE = Variable(Role.ENGINE, 8)
#: Takes a value that nothing reads.
IGNORED = Variable(Role.ENGINE, 7)

_NO_VARIABLES: frozenset[Variable] = frozenset()


class Expression:
    __slots__ = ("fact", "operands", "size", "total", "variables")

    def __init__(self, operands: Sequence[Expression], fact: Fact = UNKNOWN, total: bool = False) -> None:
        variables, size = _NO_VARIABLES, 1
        for operand in operands:
            variables = variables | operand.variables if variables else operand.variables
            size += operand.size
            total = total and operand.total
        self.operands = operands
        self.fact = fact
        self.variables: frozenset[Variable] = variables
        self.size: int = size
        #: It cannot raise and reads only variables, so it may be put off, or worked out when unwinding.
        self.total: bool = total

    @property
    def simple(self) -> bool:
        """Whether it costs nothing to mention it again."""
        return type(self) is Read or type(self) is Literal


class Read(Expression):
    __slots__ = ("variable",)

    def __init__(self, variable: Variable, fact: Fact = UNKNOWN) -> None:
        self.operands, self.fact, self.size, self.total = (), fact, 1, True
        self.variable, self.variables = variable, frozenset((variable,))


class Literal(Expression):
    """Any object that is known at translation."""

    __slots__ = ("value",)

    def __init__(self, value: Any, fact: Fact) -> None:
        self.operands, self.fact, self.size, self.total = (), fact, 1, True
        self.value, self.variables = value, _NO_VARIABLES


class GlobalPlace(Expression):
    """An entry of the context's namespace. Reading it raises if it is unset."""

    __slots__ = ("key",)

    def __init__(self, key: str) -> None:
        super().__init__(())
        self.key = key


class Operator(Expression):
    """The base of the expressions that are written with one of Python's operators."""

    __slots__ = ("sign",)

    def __init__(
        self, sign: str, operands: Sequence[Expression], fact: Fact = UNKNOWN, total: bool = False
    ) -> None:
        super().__init__(operands, fact, total)
        self.sign = sign


class Unary(Operator):
    __slots__ = ()


class Binary(Operator):
    __slots__ = ()


class Comparison(Operator):
    __slots__ = ()


class Logic(Operator):
    """`and` or `or`, of two or more operands."""

    __slots__ = ()


class Not(Expression):
    __slots__ = ()


class Choice(Expression):
    """The operands are the test, the value if it holds, and the value if it does not."""

    __slots__ = ()


class Check(Expression):
    """A test, its one operand, which proves a fact about `subject` if it holds."""

    __slots__ = ("proves", "subject")

    def __init__(self, test: Expression, subject: Expression, proves: Fact) -> None:
        super().__init__((test,), test.fact, True)
        self.subject, self.proves = subject, proves


class Fits(Expression):
    """Whether its operand's shape meets all the claims that the check has once the region is written."""

    __slots__ = ("check",)

    def __init__(self, value: Expression, check: ShapeCheck, fact: Fact) -> None:
        super().__init__((value,), fact)
        self.check = check


class Taken(Expression):
    """The value of one of the engine's variables, which must be moved elsewhere before it is used again."""

    __slots__ = ()


class TypeOf(Expression):
    __slots__ = ()


class Attribute(Expression):
    """The name comes from the engine or from a fast path, and never from a script."""

    __slots__ = ("name",)

    def __init__(self, base: Expression, name: str, fact: Fact = UNKNOWN) -> None:
        super().__init__((base,), fact)
        self.name = name


class Subscript(Expression):
    __slots__ = ()


class Entry(Subscript):
    """A subscript that gives the same object each time, until some container changes."""

    __slots__ = ()


class Slice(Expression):
    """The operands are the sequence, the start, the stop and the step."""

    __slots__ = ()


class Spread(Expression):
    """An argument after `*`."""

    __slots__ = ()


class Keyword(Expression):
    """An argument by name. The name may be a script's, so the text has a stand-in for it."""

    __slots__ = ("name",)

    def __init__(self, name: str, value: Expression) -> None:
        super().__init__((value,))
        self.name = name


class Apply(Expression):
    """A Python call that has no effect of its own. The first operand is the callee."""

    __slots__ = ()


class Length(Apply):
    """A call of `len`."""

    __slots__ = ()


class Construction(Apply):
    """A new `Bound`, `TailCall` or `range`. If its one use needs only its parts, it is never made."""

    __slots__ = ()


class Action(Apply):
    """A Python call that has an effect, unless it raises."""

    __slots__ = ()


class Invocation(Action):
    """A call of a built-in's own function, which must not be made again even if it raises."""

    __slots__ = ("part",)

    def __init__(self, operands: Sequence[Expression], part: str, fact: Fact = UNKNOWN) -> None:
        super().__init__(operands, fact)
        self.part = part


class Display(Expression):
    """A tuple, a list or a dict, as its fact says. A dict's operands are keys and values in turn."""

    __slots__ = ()


class Joined(Expression):
    """The text of its operands, as an f-string gives it. Each is a variable or a literal."""

    __slots__ = ()


class Assigning(Expression):
    """Gives its operand's value, and stores that in a variable on the way."""

    __slots__ = ("variable",)

    def __init__(self, variable: Variable, value: Expression) -> None:
        super().__init__((value,), value.fact)
        self.variable = variable


def identity(load: Expression) -> Hashable:
    """Equal for two expressions that read the same place."""
    if type(load) is Read:
        return load.variable
    if type(load) is Literal:
        return (
            load.value
            if type(load.value) is int
            else (load.value if type(load.value) is str else id(load.value),)
        )
    if type(load) is GlobalPlace:
        return load.key
    return (load.name if type(load) is Attribute else None, *map(identity, load.operands))


def occurs(part: Expression, whole: Expression) -> bool:
    return part is whole or any(occurs(part, operand) for operand in whole.operands)
