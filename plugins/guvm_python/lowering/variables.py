"""Where the variables of one function live, and the instructions that load, store and delete them."""

from __future__ import annotations

import ast
import sys
from typing import Any

from guvm import SourceError
from guvm.plugin import Address, Builder, Code, Label

from ..objects.code_objects import GLOBALS
from ..objects.errors import left_out
from ..objects.model import MISSING
from .options import Options
from .parsing import Positions
from .scopes import CLASS_NAMES
from .symbols import Analysis, Kind, Scope, Symbol

#: Every module has these, though the host does not see them among a context's globals.
MODULE_ENTRIES = frozenset(
    {"__annotate__", "__annotations__", "__builtins__", "__loader__", "__package__", "__spec__"}
)
#: These were no built-ins at first, and are common names of a host's data. To read one makes it an input.
_COMMON_NAMES = frozenset(
    """breakpoint bytearray compile complex copyright credits dir eval exec globals help id license locals
    memoryview open vars""".split()  # noqa: SIM905
)
#: The methods of a dataclass use these whatever `allow` and `deny` say.
_FOR_GENERATED = ("hash", "super", "type")


class Unit:
    """What the functions of one program share."""

    def __init__(
        self, builder: Builder, positions: Positions, options: Options, analysis: Analysis, doc: str | None
    ) -> None:
        self.builder, self.positions, self.options, self.analysis = builder, positions, options, analysis
        self.module = builder.module.removesuffix("~") or "__main__"
        #: The globals that the program binds itself.
        self.names = analysis.module.names
        #: From `plan_imports`: whether each part of an import can wait, and the globals that those bind.
        self.kept_imports: dict[ast.alias, bool] = {}
        self.kept_names: set[str] = set()
        #: The names that stand for a constant, unless the program binds them.
        self.constants = {
            "__debug__": not options.optimize,
            "Ellipsis": ...,
            "NotImplemented": NotImplemented,
        }
        if not options.mode:
            self.constants |= {"__name__": self.module, "__doc__": doc}


class Variables:
    def __init__(self, unit: Unit, code: Code, scope: Scope, globals: tuple[Code, Any] | None) -> None:
        self.unit, self.builder, self.code, self.scope = unit, unit.builder, code, scope
        self.analysis, self.symbols = unit.analysis, unit.analysis.symbols
        self.constant, self.offset = unit.builder.constant, unit.positions.of
        self.none = self.constant(None)
        #: The temporaries in use. Whoever takes some puts this back.
        self.top = 0
        #: Unless the globals are the module's own: the function and the slot that hold a mapping of them, or
        #: the name of their module.
        self.globals = globals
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

    def binding(self, node: Any) -> ast.Name:
        """The `Name` to store to, for a node that binds a plain string."""
        return self.analysis.bindings[node]

    def slot_of(self, symbol: Symbol) -> Address:
        owner = symbol.scope.frame.code
        slot: Address = (
            symbol.slot if owner is self.code else self.code.capture(owner, symbol.slot, symbol.name)
        )
        return slot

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

    def load(self, node: Any, dst: Address, called: bool = False) -> Address:
        symbol, scope = self.symbols.get(node), self.scope
        plain = scope.namespace is None and scope.view is None and self.globals is None
        if plain and symbol is not None:
            return self.load_symbol(symbol, node not in self.analysis.unsure, node, dst)
        if plain or (namespace := self._searched(node, symbol, dst)) is None:
            return self._load_variable(node, symbol, dst, called)
        self.call(dst, node, "class_variable", namespace, self.constant(node.id))
        self.code.jump_if(self.do(node, "is_not", dst, self.constant(MISSING)), found := Label())
        if (address := self._load_variable(node, symbol, dst, called)) is not dst:
            self.code.assign(dst, address)
        self.code.place(found)
        return dst

    def _searched(self, node: ast.Name, symbol: Symbol | None, spare: Address) -> Any:
        """The mapping that is searched for a name first: a class's namespace, or the locals of `exec`."""
        scope: Any = self.scope
        if scope.view:
            while scope is not scope.view and scope.view:
                if node.id in scope.symbols:
                    return None
                scope = scope.parent
            if type(scope.declared.get(node.id)) is ast.Global:
                return None
            if scope.frame is self.scope.frame:
                return scope.namespace
            return self.load_symbol(scope.symbols[CLASS_NAMES], True, node, spare)
        if symbol is None and sys.version_info >= (3, 12):  # before that, a comprehension is a function
            while scope.kind is Kind.COMPREHENSION and not scope.is_generator:
                scope = scope.parent
            scope = scope if scope.kind is Kind.MODULE else self.scope
        if self._is_declared_global(scope, node.id) or not (scope.is_open or node.id in scope.names):
            return None
        return scope.namespace

    def _is_declared_global(self, scope: Scope, name: str) -> bool:
        if scope.kind is Kind.MODULE:
            return name in self.analysis.declared_globals
        return type(scope.declared.get(name)) is ast.Global

    def _in_namespace(self, node: ast.Name) -> bool:
        """Whether a name that is no variable of a function is stored in the scope's own mapping."""
        return self.scope.namespace is not None and not self._is_declared_global(self.scope, node.id)

    def _in_class_body(self, node: ast.Name) -> bool:
        scope = self.scope.view or self.scope
        return scope.kind is Kind.CLASS and node.id in scope.names

    def is_built_in(self, node: Any) -> bool:
        """Whether this is a name that nothing in the program binds."""
        return type(node) is ast.Name and not (
            node in self.symbols or node.id in self.unit.names or self._in_class_body(node)
        )

    def _load_variable(self, node: ast.Name, symbol: Symbol | None, dst: Address, called: bool) -> Address:
        if symbol is not None:
            return self.load_symbol(symbol, node not in self.analysis.unsure, node, dst)
        name, unit = node.id, self.unit
        by_name = self.globals or name in self.analysis.lazy_names
        if name not in unit.names:
            if name in unit.constants:
                return self.constant(unit.constants[name])
            if self.builder.library and (found := self.library_builtin(name)):
                return found
            if unit.options.generated and name in _FOR_GENERATED:
                return self.builder.builtin(f"python.library.{name}")
            by_name = by_name or name in MODULE_ENTRIES
        if by_name:
            return self.call(dst, node, "load_global", self.globals_key(), self.constant(name))
        self.code.at = self.offset(node)
        fallback = self.scope is not self.scope.frame and self._in_class_body(node)
        wanted = name in _COMMON_NAMES and not (called or fallback)
        self.code.assign(dst, self.builder.global_(name, fallback=fallback, wanted=wanted))
        if name in unit.kept_names:
            self.call(dst, node, "imported", dst, self.constant(self.builder.module), self.constant(name))
        return dst

    def library_builtin(self, name: str) -> Address | None:
        """In a plugin's own scripts, `name` is a built-in, and `_name` a hidden one or a whole id."""
        ids = [f"python.{name.removeprefix('_')}", *[name[1:]] * ("." in name)]
        return next((self.builder.builtin(id) for id in ids if self.builder.has_builtin(id)), None)

    def plain_slot(self, node: Any) -> Address | None:
        """The address that a name is stored at, if it is no more than that."""
        if symbol := self.symbols.get(node):
            return None if symbol.in_cell else self.slot_of(symbol)
        if type(node) is not ast.Name or self.globals or self._in_namespace(node):
            return None
        return self.builder.global_(node.id)

    def store(self, node: Any, value: Address) -> None:
        if slot := self.plain_slot(node):
            self.code.assign(slot, value)
        elif symbol := self.symbols.get(node):
            self.do(node, "guvm.store", self.slot_of(symbol), value)
        else:
            self.do(node, "set_item", self._owner(node), self.constant(node.id), value)

    def _owner(self, node: ast.Name) -> Address:
        return self.scope.namespace if self._in_namespace(node) else self.globals_key()

    def delete(self, node: Any, must_exist: bool = True) -> None:
        symbol = self.symbols.get(node)
        if symbol is None:
            self.do(node, "delete_name", self._owner(node), self.constant(node.id), self.constant(must_exist))
            return
        if must_exist:
            self.load_symbol(symbol, False, node, self.code.temporary(self.top))
        if symbol.in_cell:
            self.do(node, "clear_cell", self.slot_of(symbol))
        else:
            self.code.assign(self.slot_of(symbol), self.constant(MISSING))

    # Whole scopes as values. Each of these may take a temporary.

    def globals_key(self) -> Address:
        """The mapping of the globals, or the name of their module."""
        return (
            self.code.capture(*self.globals, GLOBALS) if self.globals else self.constant(self.builder.module)
        )

    def globals_mapping(self, node: Any) -> Address:
        """What `globals()` gives."""
        return self.call(self.temporary(), node, "globals_of", self.globals_key())

    def module_name(self, node: Any) -> Address:
        """The `__module__` of a class that is defined here."""
        if self.globals is None and "__name__" not in self.unit.names:
            return self.constant(self.unit.module)
        return self.call(self.temporary(), node, "module_name", self.globals_key())

    def locals_mapping(self, node: Any) -> Address:
        """What `locals()` gives."""
        scope: Any = self.scope
        if scope.namespace is not None:
            return scope.namespace  # type: ignore[no-any-return]
        if scope.kind is Kind.MODULE:
            return self.globals_mapping(node)
        symbols = [*scope.symbols.values()]
        while scope.frame is not scope and scope.parent.kind is not Kind.CLASS:
            scope = scope.parent
            symbols[:0] = () if scope.kind is Kind.MODULE else scope.symbols.values()
        if scope.kind is Kind.FUNCTION:
            symbols += sorted(scope.free, key=lambda symbol: symbol.name)
        self.unit.positions.cross(len(symbols) >> 3, self.offset(node))
        # Before 3.13 a call has one dict for good, which keeps what `exec` puts in it.
        table: Any = self.temporary()
        if scope is self.scope and sys.version_info < (3, 13):
            table = scope.listing = scope.listing or self.code.local()
        else:
            self.code.assign(table, self.none)
        for start in range(0, len(symbols) or 1, 64):
            part = symbols[start : start + 64]
            names, cells = (
                zip(*((each.name, each.in_cell) for each in part), strict=True) if part else ((), ())
            )
            self.call(
                table,
                node,
                "list_locals",
                table,
                self.constant(names),
                self.constant(cells),
                *map(self.slot_of, part),
            )
        return table  # type: ignore[no-any-return]
