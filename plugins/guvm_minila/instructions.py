"""The virtual machine's eighteen instructions. Stack effects are written with the top last."""

from __future__ import annotations

from typing import Any, ClassVar

from attrs import astuple, frozen, has

from guvm.plugin import OperandStack
from guvm_core import integers

from .values import Variable


@frozen
class Push:
    """`-- value`"""

    mnemonic: ClassVar[str] = "push"
    value: int

    def lower(self, stack: OperandStack) -> None:
        stack.push(stack.builder.constant(self.value))


@frozen
class Load:
    """`-- value`: the variable's, which must be bound."""

    mnemonic: ClassVar[str] = "load"
    variable: Variable

    def lower(self, stack: OperandStack) -> None:
        stack.push(stack.builder.global_(self.variable))


@frozen
class Store:
    """`value --`: bind the variable."""

    mnemonic: ClassVar[str] = "store"
    variable: Variable

    def lower(self, stack: OperandStack) -> None:
        stack.store(stack.builder.global_(self.variable))


@frozen
class Jump:
    """Move the counter forward by `distance`."""

    mnemonic: ClassVar[str] = "jump"
    distance: int

    def lower(self, stack: OperandStack) -> None:
        stack.jump(stack.counter + self.distance)


class BJump(Jump):
    """Set the counter to its absolute difference from `distance`."""

    mnemonic = "bjump"

    def lower(self, stack: OperandStack) -> None:
        stack.jump(abs(stack.counter - self.distance))


class JumpOnCond(Jump):
    """`condition --`: jump unless it is 0."""

    mnemonic = "jumpOnCond"

    def lower(self, stack: OperandStack) -> None:
        stack.jump_if(stack.pop(), stack.counter + self.distance)


class Quit:
    """End the run."""

    mnemonic = "quit"

    def lower(self, stack: OperandStack) -> None:
        stack.return_(stack.builder.constant(None))


class Answer(Quit):
    """`value --`: how a lone expression quits, with its value as the result. No list can name it."""

    def lower(self, stack: OperandStack) -> None:
        stack.return_(stack.pop())


class Operator:
    """`left right -- result`, by the built-in of the same name."""

    mnemonic: ClassVar[str]

    def lower(self, stack: OperandStack) -> None:
        stack.apply(self.mnemonic, 2)


def _operator(mnemonic: str) -> Operator:
    made: Operator = type(mnemonic, (Operator,), {"mnemonic": mnemonic})()
    return made


#: By their sign in the source language.
OPERATORS = {
    "++": _operator("add"),
    "--": _operator("minus"),
    "**": _operator("multiply"),
    "//": _operator("divide"),
    "%%": _operator("mod"),
    "<<": _operator("lessThan"),
    ">>": _operator("greaterThan"),
    "===": _operator("equal"),
    "!==": _operator("notEqual"),
    "&&": _operator("and"),
    "||": _operator("or"),
}

INSTRUCTIONS = [Push, Load, Store, *map(type, OPERATORS.values()), Jump, BJump, JumpOnCond, Quit]


def notation(instruction: Any) -> str:
    """An instruction as a list writes it."""
    operands = astuple(instruction) if has(type(instruction)) else ()
    texts = ("".join(integers.show(operand)) if type(operand) is int else operand for operand in operands)
    return f"{instruction.mnemonic}({', '.join(texts)})" if operands else str(instruction.mnemonic)
