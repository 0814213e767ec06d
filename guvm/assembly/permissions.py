"""What `allow` and `deny` rule out."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from attrs import define, evolve, field, frozen

from ..core.builtins import Builtin
from ..core.domains import Domain
from ..core.errors import ConfigError, Failure, suggest
from ..core.finder import Finder, lineage
from ..core.modules import Exports, Module
from .settings import setting
from .tables import exports_of


@define
class _Entries:
    """What the entries of one list mean."""

    builtins: set[str] = field(factory=set)
    modules: set[str] = field(factory=set)
    #: By module, the names of single members.
    members: dict[str, set[str]] = field(factory=dict)


@frozen
class Permissions:
    """Reads the lists against a machine on which everything is still open."""

    builtins: Mapping[str, Builtin]
    #: The ids of those that scripts can name.
    offered: set[str]
    finder: Finder
    domains: Collection[Domain[Any]]
    can_deny: Callable[[Builtin], bool] | None

    def apply(self, allow: Collection[str] | None, deny: Collection[str]) -> tuple[set[str], Finder]:
        """The ids that are ruled out, and the modules as the lists leave them.

        `allow` leaves alone the hidden built-ins that operators lower to.
        """
        # Only a built-in can be denied by itself, and what has replaced a module may have none.
        named = [module for module in self.finder.retired if any(_has(module, name) for name in deny)]
        finder = self.finder.reviving(named) if named else self.finder
        denied = evolve(self, finder=finder)._read(deny, "deny")
        finder = evolve(finder, denied=frozenset(denied.modules), denied_builtins=frozenset(denied.builtins))
        if allow is None:
            return denied.builtins, finder
        allowed = self._read(allow, "allow")
        members = allowed.members
        for name in (
            above for each in [*allowed.modules, *members] for above in lineage(each) if "." in above
        ):
            members.setdefault(name.rpartition(".")[0], set()).add(name.rpartition(".")[2])
        finder = evolve(
            finder, allowed=frozenset(allowed.modules), members={k: frozenset(v) for k, v in members.items()}
        )
        ruled_out = denied.builtins | (self.offered - allowed.builtins)
        for name in members:  # What no library may borrow must be out of a snapshot's reach too.
            found = finder.named(name)
            if found and not finder.lends(found) and (open_members := finder.members(name)) is not None:
                others = {k: v for k, v in _exports(found.module).members.items() if k not in open_members}
                ruled_out.update(_ids([(found.module.id, others)]))
        return ruled_out, finder

    def _read(self, listed: Collection[str], key: str) -> _Entries:
        entries = _Entries()
        for name in listed:
            with setting("builtins", key, item=name):
                self._add(entries, name, key == "allow")
        return entries

    def _add(self, entries: _Entries, name: str, allowing: bool) -> None:
        named = {id for id in self.offered if self.builtins[id].name == name} or self.builtins.keys() & {name}
        ids = self._enforceable({id: self.builtins[id] for id in named}, allowing)
        entries.builtins.update(ids)
        if self.finder.named(name):
            entries.modules.add(name)
            return
        if ids:
            return
        above, _, member = name.rpartition(".")
        parent = self.finder.named(above) if above else None
        exports = _exports(parent.module) if parent else Exports()
        ids = _among(name, (_members(each.id, each) for each in self.domains)) or self._in_modules(name)
        entries.builtins.update(self._enforceable(ids, allowing))
        # A script's members are known only once it has run, so its text is the most that can be checked.
        source = exports.source.encode() if isinstance(exports.source, str) else exports.source
        is_member = member in exports.members or (member.isidentifier() and member.encode() in source)
        if allowing and is_member:
            entries.members.setdefault(above, set()).add(member)
        elif not ids and is_member:
            problem = f"{name!r} is no built-in, and so scripts could reach it in other ways"
            raise ConfigError(f"{problem}; deny the module {above!r}, or allow its other members")
        elif not ids:
            raise ConfigError(f"the machine has no built-in {name!r}{suggest(name, self._known(above))}")

    def _enforceable(self, found: dict[str, Builtin], allowing: bool) -> dict[str, Builtin]:
        for id, builtin in found.items():
            if not (allowing or self.can_deny is None or self.can_deny(builtin)):
                raise ConfigError(f"{id} cannot be denied alone, as it is part of its type; deny its module")
        return found

    def _known(self, above: str) -> list[str]:
        """The entries that a wrong one may have meant."""
        found = self.finder.named(above) if above else None
        ids = [*_ids(_tables(found.module))] if found else []
        inside = [
            f"{above}.{id.rpartition('.')[2]}" for id in ids if not id.rpartition(".")[2].startswith("_")
        ]
        return inside or [*(self.builtins[id].name for id in self.offered), *self.finder.names()]

    def _in_modules(self, name: str) -> dict[str, Builtin]:
        """The ids of a module's built-ins that a dotted name such as `clock.now` or `Clock.now` means."""
        # The module of that name is the likeliest, and loading one takes time.
        modules = sorted(self.finder.listed(), key=lambda each: not name.startswith(f"{each.name}."))
        found = (_among(name, _tables(module)) for module in modules if "." in name)
        return next(filter(None, found), {})


def _has(module: Module, name: str) -> bool:
    """Whether a dotted name such as `copy.copy` or `Counter.total` is that of one of its built-ins."""
    top = name.partition(".")[0]
    may_have = top in (module.name.partition(".")[0], module.prefix.partition(".")[0]) or top.istitle()
    return may_have and bool(_among(name, _tables(module)))


def _exports(module: Module) -> Exports:
    with suppress(Failure):  # it needs something that is not installed
        return exports_of(module)
    return Exports()


def _tables(module: Module) -> list[tuple[str, Mapping[str, Any]]]:
    exports = _exports(module)
    extras = {part.name: part for part in exports.builtins if isinstance(part, Builtin)}
    domains = (_members(f"{module.prefix}.{domain.name}", domain) for domain in exports.domains)
    return [(module.prefix, extras), (module.prefix, exports.members), *domains]


def _members(id: str, domain: Domain[Any]) -> tuple[str, Mapping[str, Any]]:
    return id, {**domain.methods, **domain.properties}


def _ids(tables: Iterable[tuple[str, Mapping[str, Any]]]) -> dict[str, Builtin]:
    """Each table comes with what starts the ids of its built-ins."""
    parts = ((f"{prefix}.{key}", part) for prefix, table in tables for key, part in table.items())
    return {part.id or id: part for id, part in parts if type(part) is Builtin}


def _among(name: str, tables: Iterable[tuple[str, Mapping[str, Any]]]) -> dict[str, Builtin]:
    """The ids that end in a dotted name."""
    return {id: part for id, part in _ids(tables).items() if "." in name and f".{id}".endswith(f".{name}")}
