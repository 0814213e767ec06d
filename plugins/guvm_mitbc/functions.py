"""How the bytecode's functions map to the core's.

A closure is a core function of the same arity, so `call` is one core call. One with free variables is made
by a *maker*: a core function that takes the references, keeps them in its scope, and creates the closure.
"""

from __future__ import annotations

from functools import cached_property

from guvm.plugin import Address, Code, OperandStack, Scoped
from guvm_closure import bytecode


class Unit(bytecode.Unit):
    """`native` is the id of the built-in that this function stands for; its code is then its parent's."""

    def __init__(self, definition: bytecode.Definition, code: Code, native: str = "") -> None:
        super().__init__(definition, code)
        self.native = native
        self.frees = [] if native or code is code.builder.main else definition.frees
        #: What `push_ref` indexes.
        self.reachable: list[Address] = []
        #: Whether the program can have a bare function on its stack when it calls.
        self.meets_bare = False

    def declare(self) -> None:
        definition, code = self.definition, self.code
        code.at = definition.at
        self.values.update(zip(definition.locals, code.parameters, strict=False))
        for name in dict.fromkeys(definition.references):
            self.declare_reference(name, self.values.pop(name, None) or code.builder.constant(None))
        for name in definition.locals:
            if name not in self.values and name not in self.references:
                self.values[name] = code.local(name)
        self.reachable += (self.references[name] for name in definition.references)
        if self.frees:
            self.reachable += (Scoped(1, slot.index) for slot in self._made[1])

    @cached_property
    def _made(self) -> tuple[Code, list[Scoped]]:
        builder = self.code.builder
        code = builder.function("alloc_closure", [""] * len(self.frees), self.definition.at)
        slots = [code.scoped(f"&{name}") for name in self.frees]
        for slot, reference in zip(slots, code.parameters, strict=True):
            code.assign(slot, reference)
        if self.native:
            code.return_(builder.builtin(self.native))
        else:
            code.create(code.temporary(0), self.code)
            code.return_(code.temporary(0))
        return code, slots

    def push_maker(self, stack: OperandStack) -> None:
        stack.create(self._made[0])

    def push_closure(self, stack: OperandStack) -> None:
        """Only for a function with no free variables."""
        if self.native:
            stack.push(stack.builder.builtin(self.native))
        else:
            stack.create(self.code)
