"""Scopes and the names that they bind."""

from __future__ import annotations

import ast
from enum import Enum, auto
from typing import Any


class Kind(Enum):
    MODULE = auto()
    FUNCTION = auto()
    #: These two run in the frame of the function around them.
    CLASS = auto()
    COMPREHENSION = auto()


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


class Scope:
    __slots__ = (
        *("bound_at_creation", "class_name", "code", "declared", "frame", "is_async", "is_generator", "kind"),
        *("names", "namespace", "parent", "qualified", "returns_value", "slots_used", "symbols", "uses"),
        "constructor",
    )

    def __init__(self, kind: Kind, parent: Scope | None, qualified: str = "") -> None:
        self.kind, self.parent, self.qualified = kind, parent, qualified
        #: The scope of the function, or of the module, whose frame it runs in.
        self.frame: Scope = parent.frame if parent and kind in (Kind.CLASS, Kind.COMPREHENSION) else self
        #: The innermost class around it, for mangling private names.
        self.class_name: str = parent.class_name if parent else ""
        self.symbols: dict[str, Symbol] = {}
        #: What a module or a class binds.
        self.names: set[str] = set()
        #: By name: the `global` or `nonlocal` statement.
        self.declared: dict[str, Any] = {}
        #: Each `Name` that it reads, writes or deletes, with the variables that were sure to be bound there.
        self.uses: list[tuple[Any, int]] = []
        #: The same for the frame around it, when the function is created.
        self.bound_at_creation = 0
        self.slots_used = 0
        self.is_async = self.is_generator = self.returns_value = False
        #: Given by the emitter: a frame's `Code`, and the slot with the dict of a class's attributes.
        self.code: Any = None
        self.namespace: Any = None
        #: For a class: where its hidden constructor is put.
        self.constructor: Any = None

    def mangle(self, name: str) -> str:
        if name[:2] != "__" or not self.class_name or name.endswith("__") or "." in name:
            return name
        return f"_{self.class_name}{name}"

    def child_name(self, name: str) -> str:
        """The qualified name of a function or a class that is defined here."""
        scope: Any = self
        while scope.kind is Kind.COMPREHENSION:
            scope = scope.parent
        if scope.kind is Kind.MODULE or type(scope.declared.get(name)) is ast.Global:
            return name
        return f"{scope.qualified}{'.<locals>' * (scope.kind is Kind.FUNCTION)}.{name}"[-1000:]
