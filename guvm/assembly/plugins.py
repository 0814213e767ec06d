"""One plugin's parts, collected from its hooks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from attrs import evolve
from pluggy import HookImpl

from ..core.builtins import Builtin, Builtins
from ..core.domains import Domain, Truthiness
from ..core.errors import PluginError, describe_fault
from ..core.modules import Library, Module
from . import checks
from .hooks import InstructionSet, MachineSpec

#: By hook: the attribute of a `Plugin` that keeps its parts, and what they may be.
HOOKS: dict[str, tuple[str, tuple[type, ...]]] = {
    "guvm_value_domains": ("domains", (Domain,)),
    "guvm_truthiness": ("truthiness", (Truthiness,)),
    "guvm_builtins": ("builtins", (Builtin, Builtins, str)),
    "guvm_instruction_sets": ("instruction_sets", (InstructionSet,)),
    "guvm_modules": ("modules", (Module, Library)),
    "guvm_machines": ("machines", (MachineSpec,)),
}


class Plugin:
    """A plugin's parts, each by its bare name and carrying its id. Made by `Manager.read`."""

    domains: dict[str, Domain]
    truthiness: dict[str, Truthiness]
    builtins: dict[str, Builtin]
    #: Sets that are offered under one name are joined.
    instruction_sets: dict[str, InstructionSet]
    modules: dict[str, Module | Library]
    machines: dict[str, MachineSpec]

    def __init__(self, name: str, version: int, hooks: Mapping[str, Sequence[HookImpl]]) -> None:
        self.name, self.version = name, version
        #: The ids of other plugins' built-ins that this one brings in.
        self.borrowed: list[str] = []
        #: The ids of its built-ins that a wrapper removed. They are as if denied, since lowerings name them.
        self.withheld: set[str] = set()
        self.wrappers: dict[str, list[HookImpl]] = {}
        for hook, (table, _) in HOOKS.items():
            found = hooks.get(hook, ())
            self.wrappers[hook] = [each for each in found if each.wrapper or each.hookwrapper]
            results = [self._call(hook, each) for each in reversed(found) if each not in self.wrappers[hook]]
            setattr(self, table, self._by_name(self.unpack(hook, results)))

    def error(self, message: str) -> PluginError:
        return PluginError(f"plugin {self.name!r}: {message}")

    def parts(self, hook: str) -> list[Any]:
        return list(getattr(self, HOOKS[hook][0]).values())

    def replace(self, hook: str, parts: list[Any]) -> None:
        """Keep what the wrappers made of this hook's parts."""
        table = self._by_name(parts)
        if hook == "guvm_builtins":
            self.withheld = {old.id for name, old in self.builtins.items() if name not in table}
            table = self.builtins | table
        setattr(self, HOOKS[hook][0], table)

    def _call(self, hook: str, implementation: HookImpl) -> Any:
        try:
            result: Any = implementation.function()
            result = list(result) if _is_many(result) else result
        except Exception as error:
            raise self.error(f"{hook} raised {describe_fault(error)}") from error
        if result is None:
            raise self.error(f"{hook} returned None, not a list of {HOOKS[hook][1][0].__name__}")
        return result

    def unpack(self, hook: str, results: Iterable[Any]) -> list[Any]:
        """The checked parts in these results, with a `Builtin` for each member of a family."""
        wanted, parts = HOOKS[hook][1], list[Any]()
        try:
            offered = [part for result in results for part in (result if _is_many(result) else [result])]
        except Exception as error:  # A wrapper may give generators.
            raise self.error(f"{hook} raised {describe_fault(error)}") from error
        with self._checking():
            for part in offered:
                if not isinstance(part, wanted):
                    raise self.error(f"{hook} returned a {type(part).__name__}, not a {wanted[0].__name__}")
                if isinstance(part, str):
                    self.borrowed.append(part)
                else:
                    parts += self._members(part) if isinstance(part, Builtins) else [part]
            for part in parts:
                checks.check_part(part)
        return parts

    def _members(self, family: Builtins) -> list[Builtin]:
        checks.check_part(family)
        try:
            return family.expand(self.name)
        except Exception as error:
            raise self.error(f"the arity of a built-in raised {describe_fault(error)}") from error

    def identified(self, part: Any) -> Any:
        """The part with an id of this plugin's, if it is of a kind that has one."""
        keeps = not hasattr(part, "id") or part.id.startswith(f"{self.name}.")
        return part if keeps else evolve(part, id=f"{self.name}.{_listed_name(part)}")

    def _by_name(self, parts: list[Any]) -> dict[str, Any]:
        named: dict[str, Any] = {}
        for part in parts:
            if part.name in named and isinstance(part, InstructionSet):
                part = InstructionSet(part.name, [*named[part.name].instructions, *part.instructions])
            elif _listed_name(part) in named:
                raise self.error(f"it offers two parts named {part.name!r}")
            named[_listed_name(part)] = self.identified(part)
        return named

    def fast_paths(self) -> Iterator[checks.OwnedPath]:
        for table in (self.builtins, self.truthiness, self.domains):
            for part in table.values():
                yield from checks.fast_paths(part)

    def check_sources(self) -> None:
        """Raise a `PluginError` if one of its fast paths is not sound Python."""
        with self._checking():
            checks.check_sources(self.fast_paths())

    @contextmanager
    def _checking(self) -> Iterator[None]:
        try:
            yield
        except checks.Mistake as mistake:
            raise self.error(str(mistake)) from None


def _is_many(result: object) -> bool:
    return isinstance(result, Iterable) and not isinstance(result, str | dict)


def _listed_name(part: Any) -> str:
    """A retired module may stand beside the one that has replaced it."""
    return f"{part.name}@{part.retired}" if isinstance(part, Module) and part.retired else str(part.name)
