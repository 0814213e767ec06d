"""Choosing a machine's instructions from the plugins' sets and their additions to each other's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

from ..core.errors import ConfigError, suggest
from .definitions import Definition
from .discovery import Registry
from .hooks import InstructionSet, MachineSpec
from .plugins import Plugin
from .settings import setting


def instruction_table(
    registry: Registry, owner: Plugin, spec: MachineSpec, definition: Definition | None
) -> tuple[dict[str, Any], list[Plugin]]:
    """The machine's instruction classes by mnemonic, and the further plugins that a definition draws on."""
    own = _id(owner, spec.instructions) if spec.instructions else ""
    sets = _sets_with_id(registry, owner, own) if own else []
    if own and not any(offered.instructions for _, offered in sets):
        raise owner.error(f"there is no instruction set {own!r}")
    table, lenders = _by_mnemonic(sets), []
    if definition and definition.instructions is not None:
        usual, sets, table = sets, [], {}
        for name in definition.instructions:
            with setting("machines", definition.name, "instructions", item=name):
                if not own:
                    raise ConfigError(f"the language of {definition.syntax} is not made of instructions")
                sets += usual if name == "*" else _named(registry, owner, name)
                table = _by_mnemonic(sets)
        present = [owner, *registry.chosen, *(plugin for plugin, _ in usual)]
        lenders = [plugin for plugin, _ in sets if plugin not in present]
    for plugin in registry.chosen:
        unused = [each for each in plugin.instruction_sets.values() if (plugin, each) not in sets]
        check_usable(registry, plugin, unused)
    return table, lenders


def check_usable(registry: Registry, plugin: Plugin, sets: Iterable[InstructionSet]) -> None:
    """Raise a `PluginError` if one of these sets of the plugin's is of use to no machine."""
    for offered in sets:
        id = _id(plugin, offered.name)
        defined = (name for each in registry.defined.values() for name in each.instructions or ())
        if not {id, f"{plugin.name}.*"}.isdisjoint(defined):
            continue
        known: list[str] = []
        for each in chain(_likeliest(registry, id), registry.working()):  # The last imports them all.
            known += (_id(each, spec.instructions) for spec in each.machines.values() if spec.instructions)
            if id in known:
                break
        else:
            namesakes = " or ".join(
                sorted({repr(each) for each in known if each.endswith(f".{offered.name}")})
            )
            hint = f"; did you mean {namesakes}?" if namesakes else suggest(offered.name, known)
            raise plugin.error(f"no machine uses the instruction set {id!r}{hint}")


def _likeliest(registry: Registry, id: str) -> Iterator[Plugin]:
    """The plugins that are loaded, and then the one whose set this is."""
    yield from list(registry.loaded.values())
    with suppress(ConfigError):
        yield registry.load(id.rpartition(".")[0])


def _id(plugin: Plugin, name: str) -> str:
    return name if "." in name else f"{plugin.name}.{name}"


def _sets_with_id(registry: Registry, owner: Plugin, id: str) -> list[tuple[Plugin, InstructionSet]]:
    """A set, with what the machine's own plugin and the chosen ones add to it."""
    plugins = dict.fromkeys([registry.use(id.rpartition(".")[0]), owner, *registry.chosen])
    offers = ((plugin, offered) for plugin in plugins for offered in plugin.instruction_sets.values())
    return [(plugin, offered) for plugin, offered in offers if _id(plugin, offered.name) == id]


def _named(registry: Registry, owner: Plugin, name: str) -> list[tuple[Plugin, InstructionSet]]:
    """The sets that `plugin.name` or `plugin.*` stands for."""
    prefix, _, bare = _id(owner, name).rpartition(".")
    plugin = registry.use(prefix)
    if bare == "*":
        found = [(plugin, offered) for offered in plugin.instruction_sets.values()]
    else:
        found = _sets_with_id(registry, owner, f"{prefix}.{bare}")
    if not found:
        hint = suggest(
            name, (f"{prefix}.{'*' if '.' in known else known}" for known in plugin.instruction_sets)
        )
        raise ConfigError(f"the plugin {prefix!r} has no instruction set {bare!r}{hint}")
    return found


def _by_mnemonic(sets: list[tuple[Plugin, InstructionSet]]) -> dict[str, Any]:
    classes: dict[str, Any] = {}
    sources: dict[str, str] = {}
    for plugin, offered in dict.fromkeys(sets):
        for kind in offered.instructions:
            mnemonic = kind.mnemonic  # type: ignore[attr-defined]
            if mnemonic in classes:
                both = f"{sources[mnemonic]!r} and {plugin.name!r}"
                raise ConfigError(f"the plugins {both} both offer the instruction {mnemonic!r}")
            classes[mnemonic], sources[mnemonic] = kind, plugin.name
    return classes
