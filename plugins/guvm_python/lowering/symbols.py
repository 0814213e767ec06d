"""Scopes, the names that they bind, and the tables in which the analysis leaves what it finds about nodes."""

from __future__ import annotations

import ast
from enum import Enum, auto
from typing import Any, NamedTuple


class Kind(Enum):
    MODULE = auto()
    FUNCTION = auto()
    #: These three run in the frame of the function around them.
    CLASS = auto()
    COMPREHENSION = auto()
    TYPE_PARAMETERS = auto()


class Symbol:
    """A variable of a function or a comprehension."""

    __slots__ = ("bit", "captured", "checked", "in_cell", "name", "scope", "slot", "stores", "unstable")

    def __init__(self, name: str, scope: Scope, bit: int) -> None:
        self.name, self.scope = name, scope
        #: Its place in a set of bound variables; 0 if it is never sure to be bound.
        self.bit = bit
        #: How often it may be bound in one call, counted up to 2.
        self.stores = 0
        #: An inner function uses it. Unless it is `in_cell`, that function gets a copy of its value.
        self.captured = self.in_cell = False
        #: Some use may find it unbound.
        self.checked = False
        #: It can change or lose its value in the middle of an expression or a block.
        self.unstable = False
        #: Given by the emitter.
        self.slot: Any = None


class Annotation(NamedTuple):
    name: str
    value: ast.expr
    #: Its statement may not run. The annotation then counts only once that has.
    conditional: bool = False


class Scope:
    __slots__ = (
        *("annotations", "bound_at_creation", "class_name", "code", "declared", "frame", "free", "is_async"),
        *("is_expression", "is_generator", "is_open", "kind", "listed", "names", "namespace", "parent"),
        *("qualified", "returns_value", "self_attributes", "slots_used", "symbols", "uses", "view"),
        *("assigned", "constructor", "listing", "parameters", "title"),
    )

    def __init__(self, kind: Kind, parent: Scope | None, qualified: str = "") -> None:
        self.kind, self.parent, self.qualified = kind, parent, qualified
        #: The scope of the function, or of the module, whose frame it runs in.
        self.frame: Scope = self if parent is None or kind is Kind.FUNCTION else parent.frame
        #: The innermost class around it, for mangling private names.
        self.class_name: str = parent.class_name if parent else ""
        self.symbols: dict[str, Symbol] = {}
        #: What a module or a class binds, in order.
        self.names: dict[str, None] = {}
        #: By name: the `global` or `nonlocal` statement.
        self.declared: dict[str, ast.Global | ast.Nonlocal] = {}
        #: Each `Name` that it reads, writes or deletes, with the variables that were sure to be bound there.
        self.uses: list[tuple[ast.Name, int]] = []
        #: The same for the frame around it, when the function is created.
        self.bound_at_creation = 0
        self.slots_used = 0
        #: The set of its variables that are parameters.
        self.parameters = 0
        self.is_async = self.is_generator = False
        #: A `return` of its own that has a value.
        self.returns_value: ast.Return | None = None
        #: For a comprehension: whether it is lazy, what to call it, and what `:=` binds in it.
        self.is_expression = False
        self.title = ""
        self.assigned: set[str] = set()
        #: For a class: its namespace may hold names that its body does not bind.
        self.is_open = False
        #: For a frame: `locals` or the like lists its variables, with these of the functions around it.
        self.listed = False
        self.free: dict[Symbol, None] = {}
        #: For a scope of annotations or of type parameters: the class or the module whose names it sees.
        self.view: Scope | None = None
        #: For a class or a module: its annotated names. For a class: what its methods set on `self`.
        self.annotations: list[Annotation] = []
        self.self_attributes: set[str] | None = None
        #: Given by the emitter: a frame's `Code`, and the slots with the mapping that holds its names
        #: and with the dict that `locals` gives.
        self.code: Any = None
        self.namespace: Any = None
        self.listing: Any = None
        #: For a class: where its hidden constructor is put.
        self.constructor: Any = None

    def mangle(self, name: str) -> str:
        if name[:2] != "__" or not self.class_name or name.endswith("__") or "." in name:
            return name
        return f"_{self.class_name}{name}"

    def child_name(self, name: str) -> str:
        """The qualified name of a function or a class that is defined here."""
        scope: Any = self
        while scope.kind is Kind.COMPREHENSION or scope.kind is Kind.TYPE_PARAMETERS:
            scope = scope.parent
        if scope.kind is Kind.MODULE or type(scope.declared.get(name)) is ast.Global:
            return name
        return f"{scope.qualified}{'.<locals>' * (scope.kind is Kind.FUNCTION)}.{name}"[-1000:]


class Analysis:
    """What the walk over one tree has found, by node."""

    def __init__(self) -> None:
        self.module = Scope(Kind.MODULE, None)
        #: For a function, a class or a comprehension: its scope, and that of its type parameters.
        self.scopes: dict[ast.AST, Scope] = {}
        self.type_scopes: dict[ast.AST, Scope] = {}
        #: The function that evaluates something on demand: by that expression, or by whose annotations it is.
        self.deferred: dict[ast.AST | Scope, Scope] = {}
        #: The variable that a name means. A global has none, and nor has an attribute of a class.
        self.symbols: dict[ast.AST, Symbol] = {}
        #: The names whose variable may be unbound where they stand.
        self.unsure: set[ast.Name] = set()
        #: A `Name` for a node that binds a plain string, for the end of an `except ... as`, and for the
        #: `__class__` that a `super` means. An augmented assignment's is the one that it reads.
        self.bindings: dict[ast.AST, ast.Name] = {}
        self.unbindings: dict[ast.AST, ast.Name] = {}
        self.owners: dict[ast.AST, ast.Name] = {}
        #: For a call: the comprehension that can stand for its generator expression.
        self.twins: dict[ast.AST, ast.ListComp | ast.SetComp] = {}
        #: For an annotated assignment that may not run: its index among its scope's `annotations`.
        self.conditional: dict[ast.AST, int] = {}
        #: For a `nonlocal` statement: its names. They are part of the closure even if nothing uses them.
        self.nonlocals: dict[ast.AST, list[ast.Name]] = {}
        #: The names in any `global` statement.
        self.declared_globals: set[str] = set()
        #: For each part of a `lazy import`: an ordinary import of it. And the globals that those bind.
        self.lazy_imports: dict[ast.AST, ast.stmt] = {}
        self.lazy_names: set[str] = set()
        #: Whether the program calls `globals` or the like.
        self.reflects = False
