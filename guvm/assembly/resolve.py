"""Choosing a machine's parts from the loaded plugins, and refusing parts that clash."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from attrs import evolve

from ..core.builtins import Builtin
from ..core.domains import Domain, Truthiness
from ..core.errors import ConfigError, suggest
from ..core.intrinsics import BUILTINS
from ..core.modules import Module
from ..core.parts import Parts
from ..lowering.echo import ECHO
from .definitions import Definition
from .discovery import Registry, clash
from .hooks import MachineSpec
from .installed import installed
from .instruction_sets import instruction_table
from .offers import HostModules, gather
from .permissions import Permissions
from .plugins import Plugin
from .settings import setting
from .tables import Tables
from .translation import Translator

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
    host: Sequence[Builtin] = (),
    host_classes: Sequence[Builtin] = (),
    host_modules: HostModules | None = None,
    host_domains: Sequence[Domain] = (),
    truthiness: str | None = None,
    allow: Collection[str] | None = None,
    deny: Collection[str] = (),
) -> tuple[Plugin, MachineSpec, Parts]:
    """The machine's own parts, everything from the chosen plugins, and the host's functions."""
    definition = registry.defined.get(machine)
    owner, spec = _gather(registry, machine, truthiness)
    if host and not spec.host_functions:
        with setting("functions"):
            raise ConfigError(f"scripts of the machine {machine} have no way to call {host[0].name!r}")
    host = [*host_classes, *host]
    instructions, lenders = instruction_table(registry, owner, spec, definition)
    domains = list(lookup(registry, owner, "domains", spec.domains))
    if not any(type(spec.default) in domain.types for domain in domains):
        raise owner.error(f"the default value of the machine {spec.name} belongs to none of its domains")
    yielding = [domain for domain in domains if domain.name in spec.yielding]
    domains = [domain for domain in domains if domain not in yielding]
    own = list(lookup(registry, owner, "builtins", spec.builtins))
    visible = [found for found in own if spec.prelude and not found.hidden]
    visible += lookup(registry, owner, "builtins", owner.borrowed)
    machines_own = {found.id for found in visible}
    modules = list(lookup(registry, owner, "modules", spec.modules))
    extensions, standard = spec.extensions, list(visible)
    if definition:
        spec = evolve(spec, name=machine, extensions=registry.extensions(definition))
        for name in definition.domains:
            with setting("machines", machine, "domains", item=name):
                domains = _joined(domains, lookup(registry, owner, "domains", [name]))
        if definition.builtins is not None:
            own = [found for found in own if found.hidden or not spec.prelude]  # the lowering needs these
            visible = _listed(registry, owner, spec, definition)
    own += (found for plugin in lenders for found in plugin.builtins.values())  # Their lowerings need these.
    for plugin in registry.chosen:
        with setting("plugins", item=plugin.name):
            domains = _joined(domains, plugin.domains.values())
            own += plugin.builtins.values()
            taken = {found.name for found in _offered(registry, plugin)}.intersection(spec.yielding)
            visible = [found for found in visible if found.name not in taken or found.id not in machines_own]
            visible += _offered(registry, plugin)
            _by_name(registry, visible)

    domains = _joined([], [*domains, *host_domains])
    names = _by_name(registry, visible) | {found.name: found for found in host}
    builtins = {found.id: found for found in [*own, *visible, *host]}
    more = [found for plugin in registry.chosen for found in plugin.modules.values()]
    extensions = [*dict.fromkeys([*spec.extensions, *extensions])]
    finder = gather(modules, more, host_modules or HostModules(), extensions)
    domains += _given_way(yielding, domains, finder.open_modules().values())
    _check_module_types(domains, finder.open_modules().values())
    offered = {found.id for found in own if not found.hidden} | {found.id for found in [*visible, *host]}
    denied, finder = Permissions(builtins, offered, finder, domains, spec.can_deny).apply(allow, deny)
    denied |= _withheld(registry)
    named = {*spec.builtins, *((definition and definition.builtins) or ())}
    added = [found for plugin in registry.chosen for found in _offered(registry, plugin)]
    _check_needs(spec, domains, [*added, *(builtins[id] for id in named & builtins.keys())], denied)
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
        for id in [*builtins, rule.id, *(part.id for part in [*domains, *modules, *more, *finder.listed()])]
    }
    refused = denied - {found.id for found in standard if spec.nameless and spec.nameless(found)}
    tables = Tables(refused, spec.learn_domain)
    prelude: dict[str, Builtin] = {}
    library_prelude: dict[str, Builtin] = {}
    parts: Parts = Parts(
        machine=spec.name,
        default=spec.default,
        domains={},
        truthiness=rule,
        builtins={**BUILTINS, ECHO.id: ECHO},
        prelude=prelude,
        library_prelude=library_prelude,
        instructions=instructions,
        failures=spec.failures,
        function_text=spec.function_text,
        versions={name: p.version for name, p in registry.loaded.items() if name in used or p is owner},
        modules=finder.open_modules(),
        finder=finder,
        imports=spec.imports,
        awaitable=spec.awaitable,
        report=spec.report,
        host_class=spec.host_class,
        caught=spec.caught,
        uncaught=spec.uncaught,
        load_module=tables.load_module,
        lower_library=(translator := Translator(spec, owner.name)).lower_library,
        lower_text=translator.translate,
    )
    tables.add(parts, domains, builtins.values())
    prelude.update(
        {name: parts.builtins[found.id] for name, found in names.items() if found.id not in denied}
    )
    for found in [*standard, *visible]:
        id = f"{found.id.partition('.')[0]}.library.{found.name}" if found.id in refused else found.id
        if id in parts.builtins:
            library_prelude[found.name] = parts.builtins[id]
    return owner, spec, parts


def _gather(registry: Registry, machine: str, truthiness: str | None) -> tuple[Plugin, MachineSpec]:
    """Find the machine, and join every plugin that it names at once, so that each wrapper runs only once."""
    definition = registry.defined.get(machine)
    with setting("machine"):
        owner, spec = registry.syntax(definition) if definition else registry.machine(machine)
    names = [
        *spec.domains,
        *spec.builtins,
        *spec.modules,
        spec.truthiness,
        spec.instructions,
        truthiness or "",
    ]
    if definition:
        names += (*definition.domains, *(definition.builtins or ()), *(definition.instructions or ()))
        names.append(definition.truthiness or "")
    names += (id for plugin in (owner, *registry.chosen) for id in plugin.borrowed)
    plugins = [owner]
    for prefix in dict.fromkeys(name.rpartition(".")[0] for name in names if "." in name):
        with suppress(ConfigError):  # It is reported later, with the setting that is at fault.
            plugins.append(registry.load(prefix))
    registry.manager.join([*plugins, *registry.chosen])
    with setting("machine"):
        if spec.name not in owner.machines:
            raise ConfigError(f"a plugin's wrapper of guvm_machines removed the machine {spec.name}")
    return owner, owner.machines[spec.name]


def lookup(registry: Registry, owner: Plugin, kind: str, names: Iterable[str]) -> Iterator[Any]:
    """The parts of one kind that `names` stand for, loading the plugins that they mention."""
    for name in names:
        prefix, _, bare = name.rpartition(".")
        plugin = registry.use(prefix) if prefix else owner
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


def _withheld(registry: Registry) -> set[str]:
    return {id for plugin in registry.manager.members for id in plugin.withheld}


def _by_name(registry: Registry, builtins: Iterable[Builtin]) -> dict[str, Builtin]:
    withheld = _withheld(registry)
    claims = ((found.name, found) for found in builtins if found.id not in withheld)
    return _unique(claims, "offer the built-in {!r}")


def _check_needs(spec: MachineSpec, domains: list[Domain], builtins: list[Builtin], denied: set[str]) -> None:
    """Refuse a built-in that was asked for, and that could only fail for want of a domain."""
    present = {kind for domain in domains for kind in (*domain.types, *domain.host_types)}
    lacking = {b.id: kind for b in builtins if b.id not in denied for kind in b.needs if kind not in present}
    if lacking:
        id, kind = min(lacking.items())
        problem = f"{id} makes values of the type {kind.__name__}, for which {spec.name} has no domain"
        raise ConfigError(f"the built-in {problem}; add one, or deny {sorted(lacking)}")


def _check_module_types(domains: list[Domain[Any]], modules: Iterable[Module]) -> None:
    """A module's domains are added only when it loads, which is too late to say that they clash."""
    owners = {f"{kind.__module__}.{kind.__qualname__}": domain for domain in domains for kind in domain.types}
    for module in modules:
        for name in owners.keys() & module.host_types:
            raise ConfigError(
                f"{owners[name].id} and the module {module.id} clash: both hold the type {name}"
            )


def _given_way(yielding: list[Domain], others: list[Domain], modules: Iterable[Module]) -> list[Domain]:
    """Each domain whose values no other claims, less the host's types that another takes."""
    held = {kind for domain in others for kind in domain.types}
    taken = {kind for domain in others for kind in domain.host_types}
    later = {name for module in modules for name in module.host_types}
    kept = []
    for domain in yielding:
        if not any(
            kind in held or f"{kind.__module__}.{kind.__qualname__}" in later for kind in domain.types
        ):
            if not taken.isdisjoint(domain.host_types):
                domain = evolve(domain, host_types=(), to_host=domain.to_host or (lambda value: value))
            kept.append(domain)
    return kept


def _joined(domains: list[Domain], more: Iterable[Domain]) -> list[Domain]:
    joined = list(domains)
    for domain in more:
        for other in joined:
            if reason := clash(other, domain):
                raise ConfigError(f"{other.id} and {domain.id} clash: both {reason}; choose one of them")
        joined += [] if domain in joined else [domain]
    return joined


def _offered(registry: Registry, plugin: Plugin) -> list[Builtin]:
    """The built-ins that a plugin gives scripts by name."""
    named = [found for found in plugin.builtins.values() if not found.hidden]
    return [*named, *lookup(registry, plugin, "builtins", plugin.borrowed)]


def _listed(registry: Registry, owner: Plugin, spec: MachineSpec, definition: Definition) -> list[Builtin]:
    """The built-ins that a defined machine gives scripts by name. One that it spells out may be hidden."""
    listed: list[Builtin] = []
    usual = [*lookup(registry, owner, "builtins", spec.builtins), *_offered(registry, owner)]
    for name in definition.builtins or ():
        with setting("machines", definition.name, "builtins", item=name):
            if name.endswith(".*"):
                listed += _offered(registry, registry.use(name[:-2]))
            elif "." in name:
                listed += lookup(registry, owner, "builtins", [name])
            elif matches := [b for b in usual if name == b.name or (name == "*" and not b.hidden)]:
                listed += matches
            else:
                hint = suggest(name, (found.name for found in usual if not found.hidden))
                problem = f"{definition.syntax} has no built-in {name!r} (another plugin's is plugin.name)"
                raise ConfigError(problem + hint)
            _by_name(registry, listed)
    return listed


def _truthiness(registry: Registry, owner: Plugin, name: str) -> Truthiness:
    if "." in name and not name.endswith("*"):
        found: Truthiness = next(lookup(registry, owner, "truthiness", [name]))
        return found
    rules = [rule for plugin in registry.manager.members for rule in plugin.truthiness.values()]
    named: dict[str, Truthiness] = _unique(
        ((name, rule) for rule in rules if rule.name == name), "offer the truthiness rule {!r}"
    )
    if not named:
        hint = suggest(name, (rule.name for rule in rules))
        raise ConfigError(f"there is no truthiness rule named {name!r}{hint}")
    return named[name]
