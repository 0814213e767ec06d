"""Calling one plugin's hooks, and checking what they return."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import pluggy
from attrs import evolve

from ..core.builtins import OPERAND_NAMES, Builtin, Builtins, FastPath
from ..core.domains import OPERATORS, Domain, Truthiness
from ..core.errors import PluginError, describe_fault, suggest
from ..core.modules import Module
from . import hooks
from .hooks import InstructionSet, MachineSpec

_RETURNS: dict[str, tuple[type, ...]] = {
    "guvm_value_domains": (Domain,),
    "guvm_truthiness": (Truthiness,),
    "guvm_builtins": (Builtin, Builtins, str),
    "guvm_instruction_sets": (InstructionSet,),
    "guvm_modules": (Module,),
    "guvm_machines": (MachineSpec,),
}
_OPERANDS = {"neg": 1, "len": 1, "iter": 1, "call": 1, "store": 3}  # every other operator has two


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
        self.modules: dict[str, Module] = self._named(self._call("guvm_modules"))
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
                many = isinstance(result, Iterable) and not isinstance(result, str | dict)
                parts += result if many else [result]
        except Exception as error:
            raise self.error(f"{hook} raised {describe_fault(error)}") from error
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
                    raise self.error(f"the arity of a built-in raised {describe_fault(error)}") from error
        return builtins

    def _named(self, parts: list[Any]) -> dict[str, Any]:
        named = {}
        for part in parts:
            if not isinstance(part.name, str):
                raise self.error(f"the name of a {type(part).__name__} must be text, not {part.name!r}")
            if part.name in named:
                raise self.error(f"it offers two parts named {part.name!r}")
            id = f"{self.name}.{part.name}"
            keeps = not hasattr(part, "id") or part.id.startswith(f"{self.name}.")
            named[part.name] = part if keeps else evolve(part, id=id)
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
        for part, arity, path in self.fast_paths():
            if not (isinstance(path, FastPath) and isinstance(path.operands, tuple | list)):
                raise self.error(f"each fast path of {part} must be a FastPath with a tuple of types")
            if arity is not None and len(path.operands) != arity:
                raise self.error(f"a fast path of {part} does not list {arity} operands")
        for offered in self.instruction_sets:
            for kind in offered.instructions:
                if not isinstance(getattr(kind, "mnemonic", None), str) or not hasattr(kind, "lower"):
                    raise self.error(f"the instruction {kind!r} needs a `mnemonic` and a `lower` method")
        for spec in self.machines.values():
            self._check_machine(spec)

    def _check_machine(self, spec: MachineSpec[Any]) -> None:
        for key in ("domains", "builtins", "extensions"):
            if isinstance(names := getattr(spec, key), str):
                raise self.error(f"the {key} of the machine {spec.name} must be a list, as in [{names!r}]")
        for extension in spec.extensions:
            if extension != (proper := "." + str(extension).lstrip(".").lower()):
                raise self.error(f"the machine {spec.name} must write {extension!r} as {proper!r}")
        for key in ("translate", "show_result", "show_state"):
            if not callable(getattr(spec, key)):
                raise self.error(f"{key} of the machine {spec.name} must be a function")
        if spec.expression and "{}" not in spec.expression:
            raise self.error(f"the expression of the machine {spec.name} must contain {{}}")

    def fast_paths(self) -> Iterator[tuple[str, int | None, FastPath]]:
        for builtin in self.builtins.values():
            arity = None if builtin.signature else builtin.arity
            yield from ((f"the built-in {builtin.name}", arity, path) for path in builtin.fast)
        for rule in self.truthiness.values():
            yield from ((f"the truthiness rule {rule.name}", 1, path) for path in rule.fast)
        for domain in self.domains.values():
            for operator, paths in domain.fast.items():
                arity = _OPERANDS.get(operator, 2)
                yield from ((f"{operator!r} in the domain {domain.name}", arity, path) for path in paths)

    def check_sources(self) -> None:
        """Compile each fast path. That would slow every start-up, so only the tools ask for it."""
        import ast
        import builtins

        for part, _, path in self.fast_paths():
            known = {*OPERAND_NAMES[: len(path.operands)], "result", *path.names, *vars(builtins)}
            for source, mode in (
                (path.expression, "eval"),
                (path.guard or "0", "eval"),
                (path.effect, "exec"),
            ):
                culprit = f"the fast path `{source}` of {part}"
                try:
                    nodes = list(ast.walk(ast.parse(source, "<fast path>", mode)))
                except (SyntaxError, ValueError, TypeError) as error:
                    raise self.error(
                        f"{culprit} is not valid Python: {getattr(error, 'msg', error)}"
                    ) from None
                names = [node for node in nodes if isinstance(node, ast.Name)]
                bound = {node.id for node in names if not isinstance(node.ctx, ast.Load)}
                bound |= {node.arg for node in nodes if isinstance(node, ast.arg)}
                for name in {node.id for node in names} - known - bound:
                    raise self.error(
                        f"{culprit} uses {name!r}, which is no operand and is not in its `names`"
                    )
