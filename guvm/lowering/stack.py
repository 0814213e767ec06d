"""What an instruction of a stack machine is written against."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Generic

from ..core.generics import V
from ..core.instructions import Address
from .builder import Builder, Code


class Underflow(Exception):
    """The instruction pops more than the stack is known to hold, so it fails whenever it is reached."""


class OperandStack(ABC, Generic[V]):
    """Given to an instruction's `lower`, which says what the instruction does by calling these methods.

    Its stack effect and its jumps are learned from those calls, so `lower` runs more than once and must do
    the same each time. An address from `pop` is good until `lower` returns.
    """

    def __init__(self, builder: Builder[V], function: Any) -> None:
        #: For the addresses of constants and globals.
        self.builder = builder
        #: What the machine gave to `lower_stack`, such as the function's tables.
        self.function = function
        #: The index of this instruction in its list.
        self.counter = 0

    @property
    @abstractmethod
    def depth(self) -> int | None:
        """How many values the stack holds here, or `None` if that is known only at run time."""

    @abstractmethod
    def push(self, value: Address) -> None:
        """Push the value that is at this address now."""

    @abstractmethod
    def pop(self) -> Address:
        """Take the top value. With none, the run fails here with a `Failure` of the kind `underflow`."""

    @abstractmethod
    def store(self, dst: Address) -> None:
        """Pop a value into a variable."""

    @abstractmethod
    def call(self, callee: Address | str, *arguments: Address) -> None:
        """Call the value at an address, or the built-in of that name, and push the result."""

    @abstractmethod
    def create(self, function: Code[V]) -> None:
        """Push a new function."""

    @abstractmethod
    def jump(self, target: int) -> None:
        """Continue at the instruction with this index."""

    @abstractmethod
    def jump_if(self, condition: Address, target: int) -> None:
        """Continue there if the machine's truthiness rule accepts the condition."""

    @abstractmethod
    def return_(self, value: Address) -> None:
        """Leave the function, or end the program."""

    @abstractmethod
    def whole(self) -> Address:
        """The stack as an `Operands` value, for a built-in that pops or pushes a computed number of values.

        Asking for it keeps this function's stack out of locals.
        """

    def pop_many(self, count: int) -> list[Address]:
        """Take the top `count` values, deepest first."""
        return [self.pop() for _ in range(count)][::-1]

    def apply(self, callee: Address | str, count: int) -> None:
        """Replace the top `count` values by the result of a call on them."""
        self.call(callee, *self.pop_many(count))

    def fail(self, builtin: str, *arguments: Address) -> None:
        """Call a built-in that always fails. Nothing runs after it."""
        self.call(builtin, *arguments)
        self.return_(self.pop())
