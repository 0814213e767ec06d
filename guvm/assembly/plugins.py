"""Calling one plugin's hooks, and checking what they return."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pluggy
from attrs import evolve

from ..core.builtins import Builtin, Builtins
from ..core.domains import OPERATORS, Domain, Truthiness
from ..core.errors import PluginError, describe, suggest
from . import hooks
from .hooks import InstructionSet, MachineSpec

_RETURNS: dict[str, tuple[type, ...]] = {
    "guvm_value_domains": (Domain,),
    "guvm_truthiness": (Truthiness,),
    "guvm_builtins": (Builtin, Builtins, str),
    "guvm_instruction_sets": (InstructionSet,),
    "guvm_machines": (MachineSpec,),
}


class Plugin:
    """A plugin's parts, each by its bare name and carrying its id."""

    def __init__(self, name: str, implementation: object) -> None:
        self.name = name
        self.version: int = getattr(implementation, "snapshot_version", 1)
        self._manager = pluggy.PluginManager("guvm")
        self._manager.add_hookspecs(hooks)
        self._register(implementation)

        self.domains: dict[str, Domain[Any]] = self._named(self._call("guvm_value_domains"))
        self.truthiness: dict[str, Truthiness] = self._named(self._call("guvm_truthiness"))
        offered = self._call("guvm_builtins")
        self.builtins: dict[str, Builtin[Any, Any, Any]] = self._named(self._expand(offered))
        #: The ids of other plugins' built-ins that this one brings in.
        self.borrowed = [part for part in offered if isinstance(part, str)]
        self.instruction_sets: list[InstructionSet] = self._call("guvm_instruction_sets")
        self.machines: dict[str, MachineSpec[Any]] = self._named(self._call("guvm_machines"))
        self._check()

    def error(self, message: str) -> PluginError:
        return PluginError(f"plugin {self.name!r}: {message}")

    def _register(self, implementation: object) -> None:
        if isinstance(implementation, type):
            raise self.error("pass an instance of the plugin's class, not the class")
        for attribute in dir(implementation):
            marked = self._manager.parse_hookimpl_opts(implementation, attribute) is not None
            if marked and attribute not in _RETURNS:
                raise self.error(f"there is no hook {attribute!r}{suggest(attribute, _RETURNS)}")
            if attribute in _RETURNS and not marked:
                raise self.error(f"{attribute} is not marked with @guvm.plugin.hookimpl")
        if not any(hasattr(implementation, hook) for hook in _RETURNS):
            raise self.error(f"it implements none of the hooks ({', '.join(_RETURNS)})")
        try:
            self._manager.register(implementation, self.name)
        except pluggy.PluginValidationError as error:
            raise self.error(f"hooks take no arguments: {error}") from error

    def _call(self, hook: str) -> list[Any]:
        wanted = _RETURNS[hook]
        parts: list[Any] = []
        try:
            results = getattr(self._manager.hook, hook)()
            for result in results:
                parts += result if isinstance(result, Iterable) and not isinstance(result, str) else [result]
        except Exception as error:
            raise self.error(f"{hook} raised {describe(error)}") from error
        if not results and getattr(self._manager.hook, hook).get_hookimpls():
            raise self.error(f"{hook} returned None, not a list of {wanted[0].__name__}")
        for part in parts:
            if not isinstance(part, wanted):
                raise self.error(f"{hook} returned a {type(part).__name__}, not a {wanted[0].__name__}")
        return parts

    def _expand(self, offered: list[Any]) -> list[Builtin[Any, Any, Any]]:
        builtins = [part for part in offered if isinstance(part, Builtin)]
        for family in offered:
            if isinstance(family, Builtins):
                try:
                    builtins += family.expand(self.name)
                except Exception as error:
                    raise self.error(f"the arity of a built-in raised {describe(error)}") from error
        return builtins

    def _named(self, parts: list[Any]) -> dict[str, Any]:
        named = {}
        for part in parts:
            if part.name in named:
                raise self.error(f"it offers two parts named {part.name!r}")
            named[part.name] = evolve(part, id=f"{self.name}.{part.name}") if hasattr(part, "id") else part
        return named

    def _check(self) -> None:
        for domain in self.domains.values():
            if not (isinstance(domain.types, tuple) and all(isinstance(t, type) for t in domain.types)):
                raise self.error(f"the types of the domain {domain.name} must be a tuple of classes")
            for operator in {*domain.operators, *domain.fast}.difference(OPERATORS):
                hint = suggest(operator, OPERATORS)
                raise self.error(f"the domain {domain.name} has the unknown operator {operator!r}{hint}")
        for builtin in self.builtins.values():
            if type(builtin.arity) is not int or builtin.arity < 0:
                raise self.error(f"the built-in {builtin.name} has the arity {builtin.arity!r}")
            if any(len(path.operands) != builtin.arity for path in builtin.fast):
                raise self.error(f"a fast path of {builtin.name} does not list {builtin.arity} operands")
        for offered in self.instruction_sets:
            for kind in offered.instructions:
                if not isinstance(getattr(kind, "mnemonic", None), str) or not hasattr(kind, "lower"):
                    raise self.error(f"the instruction {kind!r} needs a `mnemonic` and a `lower` method")
