"""An assembled machine: it compiles programs, and makes and restores contexts."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any, Generic, TextIO

from attrs import field, frozen

from ..assembly.hooks import MachineSpec
from ..assembly.translation import Translator
from ..core.builtins import Builtin, Builtins
from ..core.context import GLOBAL
from ..core.domains import Domain, Truthiness
from ..core.errors import (
    Error,
    stack_safe,
)
from ..core.generics import B, S, V
from ..core.limits import Limits
from ..core.parts import Parts
from ..core.program import Program
from ..engines.run import Run
from .context import Context
from .convert import Crossing
from .functions import HostFunction


@frozen(eq=False, repr=False)
class Machine(Generic[V, B, S]):
    """An assembled virtual machine. It never changes, so threads may share it."""

    name: str
    engine: str
    limits: Limits
    _spec: MachineSpec[V]
    _plugin: str
    _parts: Parts[V, B, S]
    _functions: Mapping[str, HostFunction]
    _globals: Mapping[str, Any]
    #: The arguments of `assemble`, from which another process makes the same machine.
    _recipe: Mapping[str, Any]
    _execute: Callable[[Run], None]
    _crossing: Crossing = field(init=False)
    _namespace: dict[str, Any] = field(init=False)

    @_crossing.default
    def _make_crossing(self) -> Crossing:
        return Crossing(self._parts)

    @_namespace.default
    def _make_namespace(self) -> dict[str, Any]:
        return {sys.intern(GLOBAL + name): builtin for name, builtin in self._parts.prelude.items()}

    @staticmethod
    def from_parts(
        spec: MachineSpec[V],
        *,
        domains: Sequence[Domain[V]],
        truthiness: Truthiness[V],
        builtins: Sequence[Builtins[V, B, S] | Builtin[V, B, S]] = (),
        limits: Limits | None = None,
        engine: str = "compiled",
    ) -> Machine[V, B, S]:
        """Assemble without a plugin, keeping `V`, `B` and `S` for the type checker."""
        from .assembling import GivenParts, assemble  # that module imports this one

        plugin = GivenParts(spec, domains, truthiness, builtins)
        return assemble(spec.name, plugins=[plugin], limits=limits, engine=engine)

    @stack_safe
    def compile(self, text: str | bytes, name: str = "<script>") -> Program[V]:
        """Parse, lower and verify. Bytes are decoded as a file's would be."""
        return self._translate(text, name, tracing=False)

    def _translate(self, text: str | bytes, name: str, tracing: bool) -> Program[V]:
        return Translator(self._spec, self._plugin).translate(self._parts, text, name, tracing=tracing)

    @stack_safe
    def context(
        self,
        globals: Mapping[str, Any] | None = None,
        *,
        stdin: TextIO | str | None = None,
        stdout: TextIO | None = None,
    ) -> Context[V, B, S]:
        """A new, separate state. Input is empty unless given; output goes to `sys.stdout` unless given."""
        if not (globals is None or isinstance(globals, Mapping)):
            raise Error(f"globals must be a mapping by name, not of the type {type(globals).__name__}")
        context: Context[V, B, S] = Context(self, stdin, stdout)
        if globals or self._globals:
            context.globals.update({**self._globals, **(globals or {})})
        return context

    @stack_safe
    def restore(
        self, snapshot: bytes, *, stdin: TextIO | str | None = None, stdout: TextIO | None = None
    ) -> Context[V, B, S]:
        """A saved context, with a fresh budget. The bytes are not trusted, and nothing runs."""
        from .snapshot import load

        context: Context[V, B, S] = Context(self, stdin, stdout)
        load(context, snapshot)
        return context

    def __reduce__(self) -> tuple[Any, ...]:
        from .assembling import reassemble

        plugins = [_Import(p.__name__) if isinstance(p, ModuleType) else p for p in self._recipe["plugins"]]
        return reassemble, (self.name, {**self._recipe, "plugins": plugins})

    def __repr__(self) -> str:
        return f"<guvm.Machine {self.name} on the {self.engine} engine>"


class _Import:
    """Pickles as the module of that name."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.name,)
