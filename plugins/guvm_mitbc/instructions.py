"""The bytecode's instructions. Stack effects are written with the top last."""

from __future__ import annotations

from typing import ClassVar

from attrs import frozen

from guvm.plugin import Address, OperandStack
from guvm_closure import bytecode

from .functions import Unit


class LoadFunc(bytecode.Indexed):
    """`-- function`"""

    mnemonic, table = "load_func", "functions"

    def entries(self, unit: Unit) -> list[Unit]:
        return unit.functions

    def use(self, stack: OperandStack, entry: Unit) -> None:
        entry.push_maker(stack)
        stack.push(stack.builder.constant(len(entry.frees)))
        if entry.frees:
            stack.push(stack.builder.constant(None))
        else:
            entry.push_closure(stack)
        stack.apply("bare", 3)


class PushRef(bytecode.Indexed):
    """`-- reference`: to a local, or past those to a free variable."""

    mnemonic, table = "push_ref", "references"

    def entries(self, unit: Unit) -> list[Address]:
        return unit.reachable

    def use(self, stack: OperandStack, entry: Address) -> None:
        stack.push(entry)


class FieldLoad(bytecode.Indexed):
    """`record -- value`"""

    mnemonic, table = "field_load", "names"

    def use(self, stack: OperandStack, entry: str) -> None:
        stack.call("core.get", stack.pop(), stack.builder.constant(entry))


class FieldStore(bytecode.Indexed):
    """`record value --`"""

    mnemonic, table = "field_store", "names"

    def use(self, stack: OperandStack, entry: str) -> None:
        record, value = stack.pop_many(2)
        stack.call("core.set", record, stack.builder.constant(entry), value)
        stack.pop()


class IndexStore:
    """`record index value --`"""

    mnemonic = "index_store"

    def lower(self, stack: OperandStack) -> None:
        stack.apply("core.set", 3)
        stack.pop()


@frozen
class _Counted:
    """An instruction that takes a function and then `count` more values."""

    count: int

    def lower(self, stack: OperandStack) -> None:
        if self.count < 0:
            bytecode.fail(stack, f"a count cannot be negative ({self.count})")
        else:
            self.use(stack, *stack.pop_many(self.count + 1))

    def use(self, stack: OperandStack, function: Address, *values: Address) -> None:
        raise NotImplementedError


class AllocClosure(_Counted):
    """`function references... -- closure`"""

    mnemonic = "alloc_closure"

    def use(self, stack: OperandStack, function: Address, *values: Address) -> None:
        for value in values:
            stack.call("captured", value)
            stack.pop()
        stack.call("maker", function, stack.builder.constant(self.count))
        stack.call(stack.pop(), *values)


class Call(_Counted):
    """`function arguments... -- result`"""

    mnemonic = "call"

    def use(self, stack: OperandStack, function: Address, *values: Address) -> None:
        if stack.function.meets_bare:
            stack.call("callee", function)
            function = stack.pop()
        stack.call(function, *values)


class LoadToClose(LoadFunc):
    """Stands in for a `load_func` that only the right references separate from its `alloc_closure`."""

    def use(self, stack: OperandStack, entry: Unit) -> None:
        (entry.push_maker if entry.frees else entry.push_closure)(stack)


class Close(AllocClosure):
    """Stands in for that `alloc_closure`, which has nothing left to check."""

    def use(self, stack: OperandStack, function: Address, *values: Address) -> None:
        (stack.call if values else stack.push)(function, *values)


@frozen
class Goto:
    """Jump, relative to this instruction."""

    mnemonic: ClassVar[str] = "goto"
    distance: int

    def lower(self, stack: OperandStack) -> None:
        stack.jump(stack.counter + self.distance)


class If(Goto):
    """`condition --`: jump if it is true."""

    mnemonic = "if"

    def lower(self, stack: OperandStack) -> None:
        stack.jump_if(stack.pop(), stack.counter + self.distance)


class Return:
    """`value --`"""

    mnemonic = "return"

    def lower(self, stack: OperandStack) -> None:
        stack.return_(stack.pop())


def _operation(mnemonic: str, builtin: str, count: int) -> type:
    """`operands... -- result`, by one of MITScript's built-ins."""
    return type(mnemonic, (), {"mnemonic": mnemonic, "lower": lambda _, stack: stack.apply(builtin, count)})


def _spelled(mnemonic: str, kind: type) -> type:
    return type(kind.__name__, (kind,), {"mnemonic": mnemonic})


INSTRUCTIONS = [
    _spelled("load_const", bytecode.LoadConst),
    LoadFunc,
    _spelled("load_local", bytecode.LoadLocal),
    _spelled("store_local", bytecode.StoreLocal),
    _spelled("load_global", bytecode.LoadGlobal),
    _spelled("store_global", bytecode.StoreGlobal),
    PushRef,
    _spelled("load_ref", bytecode.LoadReference),
    _spelled("store_ref", bytecode.StoreReference),
    _operation("alloc_record", "core.record", 0),
    FieldLoad,
    FieldStore,
    _operation("index_load", "core.get", 2),
    IndexStore,
    AllocClosure,
    Call,
    _operation("add", "mitscript.add", 2),
    _operation("sub", "mitscript.subtract", 2),
    _operation("mul", "mitscript.multiply", 2),
    _operation("div", "mitscript.divide", 2),
    _operation("neg", "mitscript.negate", 1),
    _operation("gt", "mitscript.greater", 2),
    _operation("geq", "mitscript.greater_equal", 2),
    _operation("eq", "core.equal", 2),
    _operation("and", "core.and", 2),
    _operation("or", "core.or", 2),
    _operation("not", "core.not", 1),
    Goto,
    If,
    Return,
    _spelled("dup", bytecode.Dup),
    _spelled("swap", bytecode.Swap),
    _spelled("pop", bytecode.Pop),
]
