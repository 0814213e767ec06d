"""The state of one function as it is written: its nodes, and the blocks that are open."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from guvm.plugin import Address, Code, Label

from ..objects.code_objects import GLOBALS
from .symbols import Scope
from .variables import Unit, Variables

F = TypeVar("F", bound=Callable[..., Any])

#: By node type. An expression's gets a slot that it may store its value in, and gives the value's address.
LOWERINGS: dict[type, Callable[..., Any]] = {}
#: For the expressions that can jump without making their value.
CONDITIONS: dict[type, Callable[..., None]] = {}


def lowers(*kinds: type, table: dict[type, Any] = LOWERINGS) -> Callable[[F], F]:
    def register(function: F) -> F:
        table.update(dict.fromkeys(kinds, function))
        return function

    return register


class Block:
    """A loop, or something to be done on the way out of a part of a function."""

    def __init__(self, handler: Any, leave: Callable[[], None] | None = None) -> None:
        #: The handler outside it.
        self.handler = handler
        #: Writes what `break`, `continue` and `return` must do as they pass.
        self.leave = leave
        #: For a loop: where `continue` and `break` go.
        self.loop: tuple[Label, Label] | None = None
        #: For `finally`, which is written once: takes a function that writes the rest of the way out.
        self.defer: Callable[[Callable[[], None]], None] | None = None
        #: While an exception is handled: the slots with that, and with the one that was handled before.
        self.handling: tuple[Address, Address] | None = None
        #: It is an `except*` block, which no jump may leave.
        self.sealed = False


class Emitter(Variables):
    def __init__(self, unit: Unit, code: Code, scope: Scope, globals: tuple[Code, Any] | None = None) -> None:
        super().__init__(unit, code, scope, globals)
        self.blocks: list[Block] = []

    def inner(self, code: Code, scope: Scope) -> Emitter:
        """For a function inside this one."""
        if self.globals:
            code.capture(*self.globals, GLOBALS)
        return Emitter(self.unit, code, scope, self.globals)

    # Nodes

    def block(self, statements: Sequence[Any]) -> None:
        top = self.top
        for node in statements:
            self.start_statement(node)
            self._lowering(node)(self, node)
            self.top = top

    def start_statement(self, node: Any) -> None:
        self.code.at = at = self.offset(node)
        if self.builder.tracing:
            self.code.mark(self.builder.source.text[at : at + 200].partition("\n")[0].strip())

    def value(self, node: Any) -> Address:
        """The address of an expression's value, which stays good until `top` is put back."""
        top = self.top
        self.top = top + 1
        dst = self.code.temporary(top)
        address: Address = self._lowering(node)(self, node, dst)
        self.top = top + (address is dst)
        return address

    def into(self, node: Any, dst: Address) -> Address:
        """Store an expression's value. `dst` must be a slot that the expression does not read."""
        top = self.top
        address = self._lowering(node)(self, node, dst)
        if address is not dst:
            self.code.assign(dst, address)
        self.top = top
        return dst

    def held(self, node: Any) -> Address:
        """A copy of an expression's value, which no statement changes."""
        return self.into(node, self.temporary())

    def branch(self, node: Any, label: Label, when: bool) -> None:
        """Jump if the expression's truth is `when`."""
        top = self.top
        if type(node) in CONDITIONS:
            CONDITIONS[type(node)](self, node, label, when)
        else:
            self.jump_on(node, self.value(node), label, when)
        self.top = top

    def jump_on(self, node: Any, value: Address, label: Label, when: bool) -> None:
        self.code.jump_if(self.do(node, "truth" if when else "not", value), label)

    def _lowering(self, node: Any) -> Callable[..., Any]:
        found = LOWERINGS.get(type(node))
        if found is None:
            raise self.refuse(f"the syntax {type(node).__name__}", node)
        return found

    # Leaving blocks

    def leave_to(self, depth: int, arrive: Callable[[], None]) -> None:
        """Write the way out of the blocks above the first `depth`, and then what `arrive` writes."""
        blocks, handler = self.blocks, self.code.handler
        for index in range(len(blocks) - 1, depth - 1, -1):
            block = blocks[index]
            if block.loop:
                continue
            if block.sealed:
                problem = "'break', 'continue' and 'return' cannot appear in an except* block"
                raise self.builder.source.error(f"SyntaxError: {problem}", self.code.at)
            self.unit.positions.cross(1, self.code.at)
            self.blocks, self.code.handler = blocks[:index], block.handler
            if block.defer:
                block.defer(lambda: self.leave_to(depth, arrive))
                break
            if block.leave:
                block.leave()
        else:
            arrive()
        if self.blocks is not blocks:
            self.blocks, self.code.handler = blocks, handler
