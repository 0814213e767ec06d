"""Choosing a machine's parts from the loaded plugins, and refusing parts that clash."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from attrs import evolve

from ..core.builtins import Builtin
from ..core.domains import Domain, Truthiness
from ..core.errors import ConfigError, Failure, suggest
from ..core.intrinsics import BUILTINS
from ..core.modules import Module
from ..core.parts import Parts
from .definitions import Definition
from .discovery import Registry, clash
from .hooks import MachineSpec
from .installed import installed
from .plugins import Plugin
from .settings import setting
from .tables import Tables, exports_of
from .translation import Translator

AnyBuiltin: TypeAlias = Builtin[Any, Any, Any]

_NOUNS = {
    "domains": "value domain",
    "builtins": "built-in",
    "truthiness": "truthiness rule",
    "modules": "module",
}


def resolve(
    registry: Registry,
    machine: str,
    *,
    host: Sequence[AnyBuiltin] = (),
    host_modules: Sequence[Module] = (),
    host_domains: Sequence[Domain[Any]] = (),
    truthiness: str | None = None,
    allow: Collection[str] | None = None,
    deny: Collection[str] = (),
) -> tuple[Plugin, MachineSpec[Any], Parts[Any, Any, Any]]:
    """The machine's own parts, everything from the chosen plugins, and the host's functions."""
    definition = registry.defined.get(machine)
    with setting("machine"):
        owner, spec = registry.syntax(definition) if definition else registry.machine(machine)
    domains = list(lookup(registry, owner, "domains", spec.domains))
    if not any(type(spec.default) in domain.types for domain in domains):
        raise owner.error(f"the default value of the machine {spec.name} belongs to none of its domains")
    own = list(lookup(registry, owner, "builtins", spec.builtins))
    visible = [found for found in own if spec.prelude and not found.hidden]
    visible += lookup(registry, owner, "builtins", owner.borrowed)
    modules = {found.name: found for found in lookup(registry, owner, "modules", spec.modules)}
    if definition:
        spec = evolve(spec, name=machine, extensions=registry.extensions(definition))
        for name in definition.domains:
            with setting("machines", machine, "domains", item=name):
                domains = _joined(domains, lookup(registry, owner, "domains", [name]))
        if definition.builtins is not None:
            own = [found for found in own if found.hidden or not spec.prelude]  # the lowering needs these
            visible = _listed(registry, owner, spec, definition)
    for plugin in registry.chosen:
        with setting("plugins", item=plugin.name):
            domains = _joined(domains, plugin.domains.values())
            own += plugin.builtins.values()
            modules |= plugin.modules
            visible += _offered(registry, plugin)
            _by_name(visible)

    domains = _joined([], [*domains, *host_domains])
    names = _by_name(visible) | {found.name: found for found in host}
    builtins = {found.id: found for found in [*own, *visible, *host]}
    modules |= {found.name: found for found in host_modules}
    offered = {found.id for found in own if not found.hidden} | {found.id for found in [*visible, *host]}
    denied = _denied(builtins, offered, modules, allow, deny)
    if truthiness is not None:
        with setting("truthiness"):
            rule = _truthiness(registry, owner, truthiness)
    elif definition and definition.truthiness:
        with setting("machines", machine, "truthiness"):
            rule = _truthiness(registry, owner, definition.truthiness)
    else:
        rule = _truthiness(registry, owner, spec.truthiness)
    used = {
        id.rpartition(".")[0]
        for id in [*builtins, rule.id, *(part.id for part in [*domains, *modules.values()])]
    }
    tables = Tables(denied)
    prelude: dict[str, AnyBuiltin] = {}
    parts: Parts[Any, Any, Any] = Parts(
        machine=spec.name,
        default=spec.default,
        domains={},
        truthiness=rule,
        builtins=dict(BUILTINS),
        prelude=prelude,
        instructions=_instructions(registry, owner, spec.instructions),
        failures=spec.failures,
        function_text=spec.function_text,
        versions={name: p.version for name, p in registry.loaded.items() if name in used or p is owner},
        modules={name: found for name, found in modules.items() if _module_key(found) not in denied},
        denied_modules=frozenset(name for name, found in modules.items() if _module_key(found) in denied),
        imports=spec.imports,
        awaitable=spec.awaitable,
        caught=spec.caught,
        uncaught=spec.uncaught,
        load_module=tables.load_module,
        lower_library=Translator(spec, owner.name).lower_library,
    )
    tables.add(parts, domains, builtins.values())
    prelude.update(
        {name: parts.builtins[found.id] for name, found in names.items() if found.id not in denied}
    )
    return owner, spec, parts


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
            whole = not prefix and name in installed()  # a plugin's name, where a part's belongs
            hint = f"; did you mean '{name}.*'?" if whole else suggest(name, (p.id for p in parts.values()))
            raise ConfigError(f"the plugin {plugin.name!r} has no {_NOUNS[kind]} {bare!r}{hint}")


def _unique(claims: Iterable[tuple[Any, Any]], both: str) -> dict[Any, Any]:
    owners: dict[Any, Any] = {}
    for key, part in claims:
        if (first := owners.setdefault(key, part)).id != part.id:
            raise ConfigError(f"{first.id} and {part.id} clash: both {both.format(key)}; choose one of them")
    return owners


def _by_name(builtins: Iterable[AnyBuiltin]) -> dict[str, AnyBuiltin]:
    return _unique(((found.name, found) for found in builtins), "offer the built-in {!r}")


def _joined(domains: list[Domain[Any]], more: Iterable[Domain[Any]]) -> list[Domain[Any]]:
    joined = list(domains)
    for domain in more:
        for other in joined:
            if reason := clash(other, domain):
                raise ConfigError(f"{other.id} and {domain.id} clash: both {reason}; choose one of them")
        joined += [] if domain in joined else [domain]
    return joined


def _offered(registry: Registry, plugin: Plugin) -> list[AnyBuiltin]:
    """The built-ins that a plugin gives scripts by name."""
    named = [found for found in plugin.builtins.values() if not found.hidden]
    return [*named, *lookup(registry, plugin, "builtins", plugin.borrowed)]


def _listed(
    registry: Registry, owner: Plugin, spec: MachineSpec[Any], definition: Definition
) -> list[AnyBuiltin]:
    """The built-ins that a defined machine gives scripts by name. One that it spells out may be hidden."""
    listed: list[AnyBuiltin] = []
    usual = [*lookup(registry, owner, "builtins", spec.builtins), *_offered(registry, owner)]
    for name in definition.builtins or ():
        with setting("machines", definition.name, "builtins", item=name):
            if name.endswith(".*"):
                listed += _offered(registry, registry.load(name[:-2]))
            elif "." in name:
                listed += lookup(registry, owner, "builtins", [name])
            elif matches := [b for b in usual if name == b.name or (name == "*" and not b.hidden)]:
                listed += matches
            else:
                hint = suggest(name, (found.name for found in usual if not found.hidden))
                problem = f"{definition.syntax} has no built-in {name!r} (another plugin's is plugin.name)"
                raise ConfigError(problem + hint)
            _by_name(listed)
    return listed


def _denied(
    builtins: Mapping[str, AnyBuiltin],
    offered: set[str],
    modules: Mapping[str, Module],
    allow: Collection[str] | None,
    deny: Collection[str],
) -> set[str]:
    """The ids that are ruled out. `allow` leaves alone the hidden built-ins that operators lower to."""

    def ids(listed: Collection[str], key: str) -> set[str]:
        found = set()
        for name in listed:
            matches = {id for id in offered if builtins[id].name == name} or builtins.keys() & {name}
            matches |= {_module_key(modules[name])} if name in modules else set()
            matches = matches or _in_module(modules, name)
            if not matches:
                hint = suggest(name, [*(builtins[id].name for id in offered), *modules])
                with setting("builtins", key, item=name):
                    raise ConfigError(f"the machine has no built-in {name!r}{hint}")
            found |= matches
        return found

    everything = offered | set(map(_module_key, modules.values()))
    return ids(deny, "deny") | (set() if allow is None else everything - ids(allow, "allow"))


def _module_key(module: Module) -> str:
    """Stands for a module among the ids of built-ins, one of which may have the same name."""
    return f"import {module.id}"


def _in_module(modules: Mapping[str, Module], name: str) -> set[str]:
    """The ids of a module's built-ins that a dotted name such as `clock.now` or `Clock.now` means."""
    found: set[str] = set()
    # The module of that name is the likeliest, and loading one takes time.
    for module in sorted(modules.values(), key=lambda each: not name.startswith(f"{each.name}.")):
        if found or "." not in name:
            break
        try:
            exports = exports_of(module)
        except Failure:  # it needs something that is not installed
            continue
        tables = [(f"{module.id}.{d.name}", {**d.methods, **d.properties}) for d in exports.domains]
        extras = {part.name: part for part in exports.builtins if isinstance(part, Builtin)}
        for prefix, table in [(module.id, extras), (module.id, exports.members), *tables]:
            ids = (part.id or f"{prefix}.{key}" for key, part in table.items() if type(part) is Builtin)
            found.update(id for id in ids if f".{id}".endswith(f".{name}"))
    return found


def _truthiness(registry: Registry, owner: Plugin, name: str) -> Truthiness:
    if "." in name and not name.endswith("*"):
        found: Truthiness = next(lookup(registry, owner, "truthiness", [name]))
        return found
    rules = [rule for plugin in registry.loaded.values() for rule in plugin.truthiness.values()]
    named: dict[str, Truthiness] = _unique(
        ((name, rule) for rule in rules if rule.name == name), "offer the truthiness rule {!r}"
    )
    if not named:
        hint = suggest(name, (rule.name for rule in rules))
        raise ConfigError(f"there is no truthiness rule named {name!r}{hint}")
    return named[name]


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
