"""The state of one function as it is written: its temporaries, its variables and the blocks that are open."""

from __future__ import annotations

import ast
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from guvm import SourceError
from guvm.plugin import Address, Builder, Code, Label

from ..objects.errors import left_out
from ..objects.model import MISSING
from .parsing import Positions
from .symbols import Kind, Scope, Symbol

F = TypeVar("F", bound=Callable[..., Any])

#: By node type. An expression's gets a slot that it may store its value in, and gives the value's address.
LOWERINGS: dict[type, Callable[..., Any]] = {}
#: For the expressions that can jump without making their value.
CONDITIONS: dict[type, Callable[..., None]] = {}

_FEATURES = {"TryStar": "except*", "TypeAlias": "type statements", "TemplateStr": "template strings"}


def lowers(*kinds: type, table: dict[type, Any] = LOWERINGS) -> Callable[[F], F]:
    def register(function: F) -> F:
        table.update(dict.fromkeys(kinds, function))
        return function

    return register


class Unit:
    """What the functions of one program share."""

    def __init__(self, builder: Builder, positions: Positions, scope: Scope, tree: ast.Module) -> None:
        self.builder, self.positions = builder, positions
        self.module = builder.module or "__main__"
        #: The globals that the program binds itself.
        self.names = scope.names
        #: The names that stand for a constant, unless the program binds them.
        self.constants = {
            **{"__name__": self.module, "__debug__": True, "__doc__": docstring(tree.body)},
            **{"Ellipsis": Ellipsis, "NotImplemented": NotImplemented},
        }


def docstring(body: Sequence[Any]) -> str | None:
    first = body[0].value if body and type(body[0]) is ast.Expr else None
    return first.value if type(first) is ast.Constant and type(first.value) is str else None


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


class Emitter:
    def __init__(self, unit: Unit, code: Code, scope: Scope) -> None:
        self.unit, self.builder, self.code, self.scope = unit, unit.builder, code, scope
        self.constant, self.offset = unit.builder.constant, unit.positions.of
        self.none = self.constant(None)
        #: The temporaries in use. Whoever takes some puts this back.
        self.top = 0
        self.blocks: list[Block] = []
        scope.code = code

    def error(self, message: str, node: Any) -> SourceError:
        return self.unit.positions.error(f"SyntaxError: {message}", node)

    def refuse(self, feature: str, node: Any) -> SourceError:
        return self.unit.positions.error(left_out(feature), node)

    def temporary(self) -> Any:
        self.top += 1
        return self.code.temporary(self.top - 1)

    def call(self, dst: Address, node: Any, callee: Address | str, *arguments: Address) -> Address:
        self.code.at = self.offset(node)
        self.code.call(dst, callee, *arguments)
        return dst

    def do(self, node: Any, callee: Address | str, *arguments: Address) -> Address:
        """A call whose result is dropped, or is used by the very next instruction."""
        return self.call(self.code.temporary(self.top), node, callee, *arguments)

    def fail(self, node: Any, callee: str, *arguments: Address) -> None:
        """A call that never returns."""
        self.do(node, callee, *arguments)
        self.code.return_(self.none)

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
            raise self.refuse(_FEATURES.get(type(node).__name__, type(node).__name__), node)
        return found

    # Variables

    def begin(self, scope: Scope | None = None) -> None:
        """Give a scope's variables their slots. The first of a function's are its parameters."""
        code = self.code
        given = iter(() if scope else code.parameters)
        for symbol in (scope or self.scope).symbols.values():
            argument = next(given, None)
            if symbol.in_cell:
                symbol.slot = code.local(symbol.name)
                code.call(symbol.slot, "guvm.cell")
                if argument:
                    code.call(symbol.slot, "guvm.store", symbol.slot, argument)
            elif argument:
                symbol.slot = argument
            elif symbol.scope.kind is not Kind.CLASS:
                symbol.slot = code.local(symbol.name)
                if symbol.checked:
                    code.assign(symbol.slot, self.constant(MISSING))

    def binding(self, node: Any) -> Any:
        """The `Name` to store to, for a node that binds a plain string."""
        return node.binding

    def slot_of(self, symbol: Symbol) -> Address:
        return self.code.capture(symbol.scope.frame.code, symbol.slot, symbol.name)

    def load_symbol(self, symbol: Symbol, sure: bool, node: Any, dst: Address) -> Address:
        slot = self.slot_of(symbol)
        if symbol.in_cell or not sure:
            # Before 3.12 a comprehension is a function, so the variables around it are not its own.
            inlined = sys.version_info >= (3, 12) and self.scope.kind is Kind.COMPREHENSION
            inlined &= not self.scope.is_generator
            is_own = symbol.scope is self.scope or (inlined and symbol.scope.frame is self.scope.frame)
            check = "load_cell" if symbol.in_cell else "check_local"
            return self.call(dst, node, check, slot, self.constant(symbol.name), self.constant(is_own))
        if symbol.unstable:
            self.code.assign(dst, slot)
            return dst
        return slot

    def load(self, node: Any, dst: Address) -> Address:
        if node.symbol is not None:
            return self.load_symbol(node.symbol, node.sure, node, dst)
        if not self.in_class_body(node):
            return self._load_global(node, dst)
        self.call(dst, node, "class_variable", self.scope.namespace, self.constant(node.id))
        self.code.jump_if(self.do(node, "is_not", dst, self.constant(MISSING)), found := Label())
        if (address := self._load_global(node, dst)) is not dst:
            self.code.assign(dst, address)
        self.code.place(found)
        return dst

    def in_class_body(self, node: Any) -> bool:
        return self.scope.kind is Kind.CLASS and node.id in self.scope.names

    def is_built_in(self, node: Any) -> bool:
        """Whether this is a name that nothing in the program binds."""
        return hasattr(node, "symbol") and not (
            node.symbol or node.id in self.unit.names or self.in_class_body(node)
        )

    def _load_global(self, node: Any, dst: Address) -> Address:
        name, unit = node.id, self.unit
        if name not in unit.names:
            if name in unit.constants:
                return self.constant(unit.constants[name])
            if self.builder.library and (found := self.library_builtin(name)):
                return found
        self.code.at = self.offset(node)
        self.code.assign(dst, self.builder.global_(name, fallback=self.in_class_body(node)))
        return dst

    def library_builtin(self, name: str) -> Address | None:
        """In a plugin's own scripts, `name` is a built-in, and `_name` a hidden one or a whole id."""
        ids = [f"python.{name.removeprefix('_')}", *[name[1:]] * ("." in name)]
        return next((self.builder.builtin(id) for id in ids if self.builder.has_builtin(id)), None)

    def plain_slot(self, node: Any) -> Address | None:
        """The address that a name is stored at, if it is no more than that."""
        if not hasattr(node, "symbol") or self.in_class_body(node):
            return None
        if node.symbol is None:
            return self.builder.global_(node.id)
        return None if node.symbol.in_cell else self.slot_of(node.symbol)

    def store(self, node: Any, value: Address) -> None:
        if slot := self.plain_slot(node):
            self.code.assign(slot, value)
        elif node.symbol is None:
            self.do(node, "set_item", self.scope.namespace, self.constant(node.id), value)
        else:
            self.do(node, "guvm.store", self.slot_of(node.symbol), value)

    def delete(self, node: Any, must_exist: bool = True) -> None:
        name, symbol = self.constant(node.id), node.symbol
        if symbol is None:
            owner = self.scope.namespace if self.in_class_body(node) else self.constant(self.builder.module)
            self.do(node, "delete_name", owner, name, self.constant(must_exist))
            return
        if must_exist:
            self.load_symbol(symbol, False, node, self.code.temporary(self.top))
        if symbol.in_cell:
            self.do(node, "clear_cell", self.slot_of(symbol))
        else:
            self.code.assign(self.slot_of(symbol), self.constant(MISSING))

    # Leaving blocks

    def leave_to(self, depth: int, arrive: Callable[[], None]) -> None:
        """Write the way out of the blocks above the first `depth`, and then what `arrive` writes."""
        blocks, handler = self.blocks, self.code.handler
        for index in range(len(blocks) - 1, depth - 1, -1):
            block = blocks[index]
            if block.loop:
                continue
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
