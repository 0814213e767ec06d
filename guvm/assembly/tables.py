"""Filling a machine's tables with domains and built-ins: at assembly, and when a module is first needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from threading import RLock
from types import MappingProxyType
from typing import Any, TypeAlias

from attrs import evolve

from ..core.builtins import Builtin, Builtins, FastPath
from ..core.domains import Domain
from ..core.errors import Error, Failure, PluginError, describe_fault
from ..core.modules import Exports, Module
from ..core.parts import Parts
from ..core.signature import Signature
from ..core.values import Bound
from .checks import Mistake, check_part

AnyBuiltin: TypeAlias = Builtin[Any, Any, Any]
AnyParts: TypeAlias = Parts[Any, Any, Any]


class Tables:
    """Serves one machine. Threads share it, and whatever it adds is complete before it can be found."""

    def __init__(self, denied: set[str], learn_domain: Callable[..., Iterable[AnyBuiltin]] | None) -> None:
        #: The ids of the built-ins that `allow` and `deny` rule out.
        self.denied = denied
        self._learn_domain = learn_domain
        self._exports: dict[str, Exports] = {}
        self._operators: list[AnyBuiltin] = []
        self._lock = RLock()

    def add(self, parts: AnyParts, domains: Iterable[Domain[Any]], builtins: Iterable[AnyBuiltin]) -> None:
        for builtin in builtins:
            self._add_builtin(parts, builtin, "")
        for domain in domains:
            self._add_domain(parts, domain)

    def _add_builtin(self, parts: AnyParts, builtin: AnyBuiltin, id: str) -> AnyBuiltin:
        """Gives the machine's own form of the built-in. `id` is for one that has none."""
        id = builtin.id or id
        if id in parts.builtins:
            return parts.builtins[id]
        if id in self.denied:
            object.__setattr__(builtin, "contested", True)
            builtin = refusal(evolve(builtin, id=id))
        elif builtin.operator:  # each machine's domains give it other fast paths
            domains = dict.fromkeys(parts.domains.values())
            paths = [path for domain in domains for path in _paths(domain, builtin.operator)]
            self._operators.append(builtin := evolve(builtin, id=id, fast=(*builtin.fast, *paths)))
        elif not builtin.id:
            builtin = evolve(builtin, id=id)
        parts.builtins[id] = builtin
        return builtin

    def _add_domain(self, parts: AnyParts, domain: Domain[Any]) -> None:
        def own(table: Mapping[str, AnyBuiltin]) -> Mapping[str, AnyBuiltin]:
            added = {name: self._add_builtin(parts, b, f"{domain.id}.{name}") for name, b in table.items()}
            return MappingProxyType(added)

        for kind in domain.types:
            if kind in parts.domains:
                raise PluginError(f"{parts.domains[kind].id} and {domain.id} both claim {kind.__name__}")
        if domain.methods or domain.properties:
            domain = evolve(domain, methods=own(domain.methods), properties=own(domain.properties))
        for made in self._learn_domain(domain) if self._learn_domain else ():
            self._add_builtin(parts, made, "")
        for table in (parts.all_domains, parts.domains):
            table.update(dict.fromkeys(domain.types, domain))
        for builtin in self._operators:
            if paths := _paths(domain, builtin.operator):  # profiles number the paths, so they only grow
                object.__setattr__(builtin, "fast", (*builtin.fast, *paths))

    def load_module(self, parts: AnyParts, module: Module) -> Exports:
        if module.id not in self._exports:
            with self._lock:
                if module.id not in self._exports:
                    self._exports[module.id] = self._load(parts, module)
        return self._exports[module.id]

    def _load(self, parts: AnyParts, module: Module) -> Exports:
        exports = exports_of(module)
        try:
            for part in (*exports.members.values(), *exports.builtins, *exports.domains):
                if isinstance(part, Builtin | Builtins | Domain):
                    check_part(part)
        except Mistake as mistake:
            raise PluginError(f"the module {module.id}: {mistake}") from None
        members = {
            name: self._add_builtin(parts, found, f"{module.prefix}.{name}")
            if type(found) is Builtin
            else found
            for name, found in exports.members.items()
        }
        for offered in exports.builtins:
            for found in offered.expand(module.prefix) if isinstance(offered, Builtins) else [offered]:
                self._add_builtin(parts, found, f"{module.prefix}.{found.name}")
        for domain in exports.domains:
            domain = evolve(domain, id=domain.id or f"{module.prefix}.{domain.name}")
            # A retired module may share a domain with the one that has replaced it.
            if not (domain.types and getattr(parts.domains.get(domain.types[0]), "id", "") == domain.id):
                self._add_domain(parts, domain)
        return evolve(exports, members=members)


def exports_of(module: Module) -> Exports:
    """Call the module's `load`. A `Failure` from it is the script's to catch."""
    try:
        exports = module.load()
    except (Error, Failure, RecursionError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"loading the module {module.id} raised {describe_fault(error)}") from error
    if not isinstance(exports, Exports):
        raise PluginError(f"load of the module {module.id} returned a {type(exports).__name__}, not Exports")
    return exports


def _paths(domain: Domain[Any], operator: str) -> list[FastPath]:
    paths = list(domain.fast.get(operator, ()))
    if operator == "attribute" and domain.methods:
        names = {"Bound": Bound, "methods": domain.methods}
        paths += (
            FastPath((kind, str), "Bound(methods[b], a)", Bound, guard="b in methods", names=names)
            for kind in domain.types
        )
    return paths


def refusal(builtin: AnyBuiltin) -> AnyBuiltin:
    """Programs and snapshots may still name a denied built-in; calling it is what fails."""

    def refuse(*_: Any, **__: Any) -> Any:
        raise Failure(f"the built-in {builtin.name} is denied on this machine")

    builtin = evolve(builtin, denied=True)
    if builtin.source:
        return evolve(builtin, function=refuse, source="", signature=Signature(rest="a", rest_keywords="k"))
    return evolve(builtin, function=refuse, fast=())
