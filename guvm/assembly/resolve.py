"""Choosing a machine's parts from the loaded plugins, and refusing parts that clash."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from attrs import evolve

from ..core.builtins import Builtin
from ..core.domains import Domain, Truthiness
from ..core.errors import ConfigError, Failure, suggest
from ..core.parts import Parts
from .discovery import Registry
from .hooks import MachineSpec
from .plugins import Plugin

AnyBuiltin: TypeAlias = Builtin[Any, Any, Any]

_NOUNS = {"domains": "value domain", "builtins": "built-in", "truthiness": "truthiness rule"}


def resolve(
    registry: Registry,
    owner: Plugin,
    spec: MachineSpec[Any],
    *,
    host: Sequence[AnyBuiltin] = (),
    truthiness: str | None = None,
    allow: Collection[str] | None = None,
    deny: Collection[str] = (),
) -> Parts[Any, Any, Any]:
    """The machine's own parts, everything from the chosen plugins, and the host's functions."""
    domains = list(lookup(registry, owner, "domains", spec.domains))
    own = list(lookup(registry, owner, "builtins", spec.builtins))
    visible = [found for found in own if spec.prelude and not found.hidden]
    for plugin in registry.chosen:
        domains += plugin.domains.values()
        own += plugin.builtins.values()
        visible += (found for found in plugin.builtins.values() if not found.hidden)
    for plugin in [owner, *registry.chosen]:
        visible += lookup(registry, plugin, "builtins", plugin.borrowed)

    by_type = _by_type(domains)
    if type(spec.default) not in by_type:
        raise owner.error(f"the default value of the machine {spec.name} belongs to none of its domains")
    names = _unique(((found.name, found) for found in visible), "offer the built-in {!r}")
    names |= {found.name: found for found in host}
    builtins = {found.id: _with_domain_paths(found, domains) for found in [*own, *visible, *host]}
    denied = _denied(
        builtins, {found.id for found in [*own, *visible, *host] if not found.hidden}, names, allow, deny
    )
    builtins |= {id: _refusal(builtins[id]) for id in denied}
    rule = _truthiness(registry, owner, truthiness or spec.truthiness)
    used = {id.rpartition(".")[0] for id in [*builtins, rule.id, *(domain.id for domain in domains)]}
    return Parts(
        machine=spec.name,
        default=spec.default,
        domains=by_type,
        truthiness=rule,
        builtins=builtins,
        prelude={name: builtins[found.id] for name, found in names.items() if found.id not in denied},
        instructions=_instructions(registry, owner, spec.instructions),
        failures=spec.failures,
        function_text=spec.function_text,
        versions={name: p.version for name, p in registry.loaded.items() if name in used or p is owner},
    )


def lookup(registry: Registry, owner: Plugin, kind: str, names: Iterable[str]) -> Iterator[Any]:
    """The parts of one kind that `names` stand for, loading the plugins that they mention."""
    for name in names:
        prefix, _, bare = name.rpartition(".")
        plugin = registry.load(prefix) if prefix else owner
        parts = getattr(plugin, kind)
        if bare == "*":
            yield from parts.values()
        elif bare in parts:
            yield parts[bare]
        else:
            hint = suggest(name, (part.id for part in parts.values()))
            raise ConfigError(f"the plugin {plugin.name!r} has no {_NOUNS[kind]} {bare!r}{hint}")


def _unique(claims: Iterable[tuple[Any, Any]], clash: str) -> dict[Any, Any]:
    owners: dict[Any, Any] = {}
    for key, part in claims:
        if (first := owners.setdefault(key, part)).id != part.id:
            raise ConfigError(f"{first.id} and {part.id} clash: both {clash.format(key)}; choose one of them")
    return owners


def _by_type(domains: list[Domain[Any]]) -> dict[type, Domain[Any]]:
    _unique(((p, d) for d in domains for p in d.literals), "read the same literals ({})")
    _unique(((d.name, d) for d in domains), "offer the value domain {!r}")
    by_type = _unique(((t, d) for d in domains for t in d.types), "have values of the type {0.__name__}")
    _unique(
        ((t, d) for d in domains for t in d.host_types), "take the host's values of the type {0.__name__}"
    )
    return by_type


def _with_domain_paths(builtin: AnyBuiltin, domains: list[Domain[Any]]) -> AnyBuiltin:
    extra = [path for domain in dict.fromkeys(domains) for path in domain.fast.get(builtin.operator, ())]
    return evolve(builtin, fast=(*builtin.fast, *extra)) if extra else builtin


def _denied(
    builtins: Mapping[str, AnyBuiltin],
    offered: set[str],
    names: Mapping[str, AnyBuiltin],
    allow: Collection[str] | None,
    deny: Collection[str],
) -> set[str]:
    """The ids that are ruled out. `allow` leaves alone the hidden built-ins that operators lower to."""
    offered = offered | {found.id for found in names.values()}

    def ids(listed: Collection[str], key: str) -> set[str]:
        found = set()
        for name in listed:
            matches = {id for id in offered if builtins[id].name == name} or builtins.keys() & {name}
            if not matches:
                hint = suggest(name, (builtins[id].name for id in offered))
                raise ConfigError(f"{key}: the machine has no built-in {name!r}{hint}")
            found |= matches
        return found

    return ids(deny, "builtins.deny") | (set() if allow is None else offered - ids(allow, "builtins.allow"))


def _refusal(builtin: AnyBuiltin) -> AnyBuiltin:
    """Programs and snapshots may still name a denied built-in; calling it is what fails."""

    def refuse(*_: Any) -> Any:
        raise Failure(f"the built-in {builtin.name} is denied on this machine")

    return evolve(builtin, function=refuse, fast=())


def _truthiness(registry: Registry, owner: Plugin, name: str) -> Truthiness:
    found: Truthiness
    if "." in name:
        found = next(lookup(registry, owner, "truthiness", [name]))
        return found
    rules = [rule for plugin in registry.loaded.values() for rule in plugin.truthiness.values()]
    named = _unique(((name, rule) for rule in rules if rule.name == name), "offer the truthiness rule {!r}")
    if not named:
        hint = suggest(name, (rule.name for rule in rules))
        raise ConfigError(f"truthiness: there is no rule named {name!r}{hint}")
    found = named[name]
    return found


def _instructions(registry: Registry, owner: Plugin, name: str) -> dict[str, Any]:
    if not name:
        return {}
    id = name if "." in name else f"{owner.name}.{name}"
    home = registry.load(id.rpartition(".")[0])
    classes: dict[str, Any] = {}
    sources: dict[str, str] = {}
    for plugin in dict.fromkeys([home, owner, *registry.chosen]):
        for offered in plugin.instruction_sets:
            for kind in offered.instructions if id in (offered.name, f"{plugin.name}.{offered.name}") else ():
                mnemonic = kind.mnemonic  # type: ignore[attr-defined]
                if mnemonic in classes:
                    both = f"{sources[mnemonic]!r} and {plugin.name!r}"
                    raise ConfigError(f"the plugins {both} both offer the instruction {mnemonic!r}")
                classes[mnemonic], sources[mnemonic] = kind, plugin.name
    if not classes:
        raise owner.error(f"there is no instruction set {id!r}")
    return classes
