"""What `allow` and `deny` rule out."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ..core.builtins import Builtin
from ..core.domains import Domain
from ..core.errors import ConfigError, Failure, suggest
from ..core.modules import Module
from .settings import setting
from .tables import exports_of


def ruled_out(
    builtins: Mapping[str, Builtin],
    offered: set[str],
    modules: Mapping[str, Module],
    domains: Iterable[Domain[Any]],
    allow: Collection[str] | None,
    deny: Collection[str],
) -> set[str]:
    """The ids that are ruled out. `allow` leaves alone the hidden built-ins that operators lower to."""

    def ids(listed: Collection[str], key: str) -> set[str]:
        found = set()
        for name in listed:
            matches = {id for id in offered if builtins[id].name == name} or builtins.keys() & {name}
            matches |= {module_key(modules[name])} if name in modules else set()
            matches = (
                matches or _among(name, (_members(d.id, d) for d in domains)) or _in_module(modules, name)
            )
            if not matches:
                hint = suggest(name, [*(builtins[id].name for id in offered), *modules])
                with setting("builtins", key, item=name):
                    raise ConfigError(f"the machine has no built-in {name!r}{hint}")
            found |= matches
        return found

    everything = offered | set(map(module_key, modules.values()))
    return ids(deny, "deny") | (set() if allow is None else everything - ids(allow, "allow"))


def module_key(module: Module) -> str:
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
        tables = [_members(f"{module.id}.{d.name}", d) for d in exports.domains]
        extras = {part.name: part for part in exports.builtins if isinstance(part, Builtin)}
        found = _among(name, [(module.id, extras), (module.id, exports.members), *tables])
    return found


def _members(id: str, domain: Domain[Any]) -> tuple[str, Mapping[str, Any]]:
    return id, {**domain.methods, **domain.properties}


def _among(name: str, tables: Iterable[tuple[str, Mapping[str, Any]]]) -> set[str]:
    """The ids that end in a dotted name. Each table comes with what starts the ids of its built-ins."""
    ids = (
        part.id or f"{prefix}.{key}"
        for prefix, table in tables
        for key, part in table.items()
        if type(part) is Builtin
    )
    return {id for id in ids if f".{id}".endswith(f".{name}")} if "." in name else set()
