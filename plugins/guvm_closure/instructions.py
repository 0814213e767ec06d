"""The five instructions that are this machine's own. Stack effects are written with the top last."""

from __future__ import annotations

from typing import Any

from guvm.plugin import OperandStack

from . import bytecode
from .bytecode import Indexed, Unit


class LoadFunc(Indexed):
    """`-- function`"""

    mnemonic, table = "LoadFunc", "functions"

    def entries(self, unit: Unit) -> list[Unit]:
        return unit.functions

    def use(self, stack: OperandStack, entry: Unit) -> None:
        stack.create(entry.code)
        stack.call("function", stack.pop(), stack.builder.constant(entry.definition.parameters))


class PushReference(Indexed):
    """`-- reference`: to a local, or past those to a free variable, which is found by its name."""

    mnemonic, table = "PushReference", "references"

    def entries(self, unit: Unit) -> range:
        return range(len(unit.definition.references) + len(unit.definition.frees))

    def use(self, stack: OperandStack, entry: int) -> None:
        unit: Any = stack.function
        own = unit.definition.references
        if entry < len(own):
            stack.push(unit.references[own[entry]])
        elif unit.code.parameters:
            stack.call("item", unit.code.parameters[0], stack.builder.constant(0))
            stack.call("free", stack.pop(), stack.builder.constant(unit.definition.frees[entry - len(own)]))
        else:
            bytecode.fail(stack, "the top function has no free references")


class AllocClosure:
    """`references... count function -- closure`"""

    mnemonic = "AllocClosure"

    def lower(self, stack: OperandStack) -> None:
        count, function = stack.pop_many(2)
        stack.call("close", stack.whole(), count, function)


class Call:
    """`arguments... count function -- result`"""

    mnemonic = "Call"

    def lower(self, stack: OperandStack) -> None:
        count, callee = stack.pop_many(2)
        stack.call("pack", stack.whole(), count, callee)
        stack.call("entry", callee, stack.builder.builtin("spread"))
        stack.apply(stack.pop(), 1)


class Add:
    """`left right -- sum`, of integers only."""

    mnemonic = "Add"

    def lower(self, stack: OperandStack) -> None:
        for operand in stack.pop_many(2):
            stack.call("integer", operand)
        stack.apply("mitscript.add", 2)


INSTRUCTIONS = [
    bytecode.LoadConst,
    LoadFunc,
    bytecode.LoadLocal,
    bytecode.StoreLocal,
    bytecode.LoadGlobal,
    bytecode.StoreGlobal,
    PushReference,
    bytecode.LoadReference,
    bytecode.StoreReference,
    AllocClosure,
    Call,
    Add,
    bytecode.Dup,
    bytecode.Swap,
    bytecode.Pop,
]
