"""Finding plugins by their entry points, and importing only those that are needed."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from ..core.errors import ConfigError, PluginError, describe, suggest
from .hooks import MachineSpec
from .plugins import Plugin

_PLUGINS, _MACHINES, _EXTENSIONS = "guvm", "guvm.machines", "guvm.extensions"

_scans: dict[tuple[str, ...], list[EntryPoint]] = {}


def _entries(group: str, rescan: bool = False) -> list[EntryPoint]:
    """Reading every installed package's metadata is slow, so it is kept until a name is missed."""
    key = tuple(sys.path)
    found = None if rescan else _scans.get(key)
    if found is None:
        everything = entry_points()
        found = [
            entry for name in (_PLUGINS, _MACHINES, _EXTENSIONS) for entry in everything.select(group=name)
        ]
        _scans.clear()
        _scans[key] = found
    return [entry for entry in found if entry.group == group]


def installed() -> list[str]:
    return sorted({entry.name for entry in _entries(_PLUGINS, rescan=True)})


class Registry:
    """The plugins that one assembly has loaded. `chosen` are those that its caller listed."""

    def __init__(self, plugins: Sequence[object] = ()) -> None:
        self.loaded: dict[str, Plugin] = {}
        objects = {id(plugin): self._adopt(plugin) for plugin in plugins if not isinstance(plugin, str)}
        chosen = (self.load(plugin) if isinstance(plugin, str) else objects[id(plugin)] for plugin in plugins)
        self.chosen = list(dict.fromkeys(chosen))

    def _adopt(self, plugin: object) -> Plugin:
        name = getattr(plugin, "name", None)
        if not isinstance(name, str):
            title = getattr(plugin, "__name__", type(plugin).__name__)
            known = [entry.name for entry in _entries(_PLUGINS) if entry.value == title]
            name = known[0] if known else title.rpartition(".")[2]
        if name in self.loaded or name == "host":
            raise ConfigError(f"two plugins are named {name!r}; give one a different `name` attribute")
        self.loaded[name] = Plugin(name, plugin)
        return self.loaded[name]

    def load(self, name: str) -> Plugin:
        if name not in self.loaded:
            found = [entry for entry in _entries(_PLUGINS) if entry.name == name]
            found = found or [entry for entry in _entries(_PLUGINS, rescan=True) if entry.name == name]
            if not found:
                raise ConfigError(f"no plugin named {name!r} is installed{suggest(name, installed())}")
            if len(values := sorted({entry.value for entry in found})) > 1:
                raise ConfigError(f"{' and '.join(values)} are both installed as the plugin {name!r}")
            try:
                implementation = found[0].load()
            except (Exception, SystemExit) as error:
                raise PluginError(f"plugin {name!r} failed to load: {describe(error)}") from error
            self.loaded[name] = Plugin(name, implementation)
        return self.loaded[name]

    def working(self) -> Iterator[Plugin]:
        """Every installed plugin that loads. It imports them all, so it is for tools and error paths."""
        for name in installed():
            try:
                yield self.load(name)
            except (PluginError, ConfigError):
                continue

    def machine(self, name: str) -> tuple[Plugin, MachineSpec[Any]]:
        found = self._find(_MACHINES, name, lambda spec: spec.name == name)
        if found is None:
            known = [machine for plugin in self.loaded.values() for machine in plugin.machines]
            raise ConfigError(f"there is no machine named {name!r}{suggest(name, known)}")
        return found

    def machine_for(self, extension: str) -> str:
        extension = extension.lower()
        found = self._find(_EXTENSIONS, extension[1:], lambda spec: extension in spec.extensions)
        if found is None:
            specs = [spec for plugin in self.loaded.values() for spec in plugin.machines.values()]
            hint = suggest(extension, (known for spec in specs for known in spec.extensions))
            raise ConfigError(f"no machine reads {extension!r} files (--machine names one){hint}")
        return found[1].name

    def _find(
        self, group: str, key: str, wanted: Callable[[MachineSpec[Any]], bool]
    ) -> tuple[Plugin, MachineSpec[Any]] | None:
        def listed() -> Iterator[Plugin]:
            modules = {entry.value for entry in _entries(group) if entry.name.lstrip(".") == key}
            return (self.load(entry.name) for entry in _entries(_PLUGINS) if entry.value in modules)

        def namesake() -> Iterator[Plugin]:
            return (self.load(entry.name) for entry in _entries(_PLUGINS) if entry.name == key)

        # From the cheapest place to look, to the one that imports everything.
        for candidates in (self.chosen.copy, listed, namesake, self.working):
            found = {p: spec for p in candidates() for spec in p.machines.values() if wanted(spec)}
            if len(found) > 1:
                names = " and ".join(repr(plugin.name) for plugin in found)
                raise ConfigError(f"the plugins {names} both offer a machine for {key!r}")
            if found:
                return found.popitem()
        return None
