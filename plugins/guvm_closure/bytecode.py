"""What the `closure` and `mitbc` machines share: the file format, references, and ten instructions.

Stack effects are written with the top last. In each `lower`, `stack.function` is a `Unit`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

from attrs import frozen

import guvm_mitscript
from guvm.plugin import Address, Code, Failure, OperandStack, View

from .syntax import Definition, parse
from .values import REFERENCE, Reference

__all__ = [
    "FAILURES",
    "REFERENCE",
    "Definition",
    "Dup",
    "Indexed",
    "LoadConst",
    "LoadGlobal",
    "LoadLocal",
    "LoadReference",
    "Pop",
    "StoreGlobal",
    "StoreLocal",
    "StoreReference",
    "Swap",
    "Unit",
    "fail",
    "parse",
    "show_state",
]

FAILURES = {**guvm_mitscript.FAILURES, "underflow": "InsufficientStackException: {}"}


class Unit:
    """One function being lowered. Its variables go by name, so a name listed twice is one variable."""

    def __init__(self, definition: Definition, code: Code) -> None:
        self.definition, self.code = definition, code
        #: The slots that hold a variable's value, and those that hold a reference to it (named `&name`).
        self.values: dict[str, Address] = {}
        self.references: dict[str, Address] = {}
        #: One for each of `definition.functions`.
        self.functions: list[Any] = []

    def declare_reference(self, name: str, value: Address | None) -> None:
        """At the function's entry, make a reference for a variable, with its first value if it has one."""
        code = self.code
        code.call(slot := code.local(f"&{name}"), "closure.reference", code.builder.constant(name))
        self.references[name] = slot
        if value:
            code.call(code.temporary(0), "closure.store", slot, value)


def fail(stack: OperandStack, message: str) -> None:
    """Lower a `RuntimeException`."""
    stack.fail("closure.fail", stack.builder.constant(message))


def show_state(view: View) -> str:
    def text(value: Any) -> str:
        if type(value) is str:
            return f'"{view.show(value)}"'
        try:
            return f"REF({value.name})" if type(value) is Reference else view.show(value)
        except Failure as failure:
            return f"<{failure.message}>"

    own: dict[str, str] = {}
    for name, value in view.variables().items():  # innermost first
        if name.startswith("&"):
            own.setdefault(name[1:], text(value.value) if hasattr(value, "value") else "unset")
        else:
            own[name] = text(value)
    variables = {name: text(value) for name, value in view.globals().items()} | own
    stack = ", ".join(map(text, view.note.operands(view)))
    return (
        f"pc: {view.note.counter}  stack: [{stack}]  {', '.join(map(' = '.join, variables.items()))}".rstrip()
    )


@frozen
class Indexed:
    """An instruction whose operand picks an entry of one of its function's tables."""

    #: The field of the `Definition`.
    table: ClassVar[str]
    index: int

    def lower(self, stack: OperandStack) -> None:
        entries: Sequence[Any] = self.entries(stack.function)
        if 0 <= self.index < len(entries):
            self.use(stack, entries[self.index])
        else:
            fail(stack, f"index {self.index} is out of range of the function's {self.table}")

    def entries(self, unit: Any) -> Any:
        return getattr(unit.definition, self.table)

    def use(self, stack: OperandStack, entry: Any) -> None:
        raise NotImplementedError


class LoadConst(Indexed):
    """`-- constant`"""

    mnemonic, table = "LoadConst", "constants"

    def use(self, stack: OperandStack, entry: Address) -> None:
        stack.push(entry)


class LoadLocal(Indexed):
    """`-- value`"""

    mnemonic, table = "LoadLocal", "locals"

    def use(self, stack: OperandStack, entry: str) -> None:
        if entry in stack.function.references:
            stack.call("closure.load", stack.function.references[entry])
        else:
            stack.push(stack.function.values[entry])


class StoreLocal(Indexed):
    """`value --`"""

    mnemonic, table = "StoreLocal", "locals"

    def use(self, stack: OperandStack, entry: str) -> None:
        if entry in stack.function.references:
            stack.call("closure.store", stack.function.references[entry], stack.pop())
            stack.pop()
        else:
            stack.store(stack.function.values[entry])


class LoadGlobal(Indexed):
    """`-- value`"""

    mnemonic, table = "LoadGlobal", "names"

    def use(self, stack: OperandStack, entry: str) -> None:
        stack.push(stack.builder.global_(entry))


class StoreGlobal(Indexed):
    """`value --`"""

    mnemonic, table = "StoreGlobal", "names"

    def use(self, stack: OperandStack, entry: str) -> None:
        stack.store(stack.builder.global_(entry))


class LoadReference:
    """`reference -- value`"""

    mnemonic = "LoadReference"

    def lower(self, stack: OperandStack) -> None:
        stack.apply("closure.load", 1)


class StoreReference:
    """`reference value --`"""

    mnemonic = "StoreReference"

    def lower(self, stack: OperandStack) -> None:
        stack.apply("closure.store", 2)
        stack.pop()


class Dup:
    """`a -- a a`"""

    mnemonic = "Dup"

    def lower(self, stack: OperandStack) -> None:
        stack.push(value := stack.pop())
        stack.push(value)


class Swap:
    """`a b -- b a`"""

    mnemonic = "Swap"

    def lower(self, stack: OperandStack) -> None:
        for value in reversed(stack.pop_many(2)):
            stack.push(value)


class Pop:
    """`a --`"""

    mnemonic = "Pop"

    def lower(self, stack: OperandStack) -> None:
        stack.pop()
