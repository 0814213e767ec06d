"""Finding machines and plugins by name, and importing only those that are needed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from ..core.domains import Domain
from ..core.errors import ConfigError, PluginError, describe_fault, suggest
from .definitions import Definition
from .hooks import MachineSpec
from .installed import EXTENSIONS, MACHINES, PLUGINS, entries, installed, plugin_name
from .manager import Manager
from .plugins import Plugin
from .settings import setting


def clash(first: Domain[Any], second: Domain[Any]) -> str:
    """What keeps two domains out of one machine, or nothing."""
    if first.id == second.id:
        return ""
    if first.literals.keys() & second.literals.keys():
        return "read the same literals"
    if first.name == second.name:
        return f"offer the value domain {first.name!r}"
    for kind in first.types:
        if kind in second.types:
            return f"have values of the type {kind.__name__}"
    shared = [kind for kind in first.host_types if kind in second.host_types]
    return f"take the host's values of the type {shared[0].__name__}" if shared else ""


def takers(wanted: Callable[[Domain[Any]], bool], present: Collection[Domain[Any]]) -> tuple[str, bool]:
    """The tail of a message: which installed plugins have such a domain. And whether they have rivals here.

    It imports them all.
    """
    names, rivals = [], set()
    for plugin in Registry().working():
        # A language's own values come only with that language.
        if not plugin.machines and (found := [d for d in plugin.domains.values() if wanted(d)]):
            names.append(repr(plugin.name))
            rivals |= {other.id.rpartition(".")[0] for other in present for d in found if clash(d, other)}
    instead = f", in place of {' and '.join(map(repr, sorted(rivals)))}" if rivals else ""
    return f"; the plugin {' or '.join(names)} would{instead}" if names else "", bool(rivals)


class Registry:
    """The plugins that one assembly has loaded. `chosen` are those that its caller listed."""

    def __init__(self, plugins: Sequence[object] = ()) -> None:
        self.manager = Manager()
        self.loaded: dict[str, Plugin] = {}
        #: Why those that `working` passed over did not load.
        self._faults: list[str] = []
        self.defined = {plugin.name: plugin for plugin in plugins if isinstance(plugin, Definition)}
        # Objects come first, so that one can stand in for the installed plugin of its name.
        objects = {id(plugin): plugin for plugin in plugins if not isinstance(plugin, str | Definition)}
        adopted = {key: self._adopt(plugin) for key, plugin in objects.items()}
        chosen = []
        for plugin in plugins:
            if isinstance(plugin, str):
                with setting("plugins", item=plugin):
                    chosen.append(self.load(plugin))
            elif id(plugin) in adopted:
                chosen.append(adopted[id(plugin)])
        self.chosen = list(dict.fromkeys(chosen))

    def _adopt(self, plugin: object) -> Plugin:
        name = getattr(plugin, "name", None)
        if not isinstance(name, str):
            title = getattr(plugin, "__name__", type(plugin).__name__)
            name = plugin_name(title) or title.rpartition(".")[2]
        if name in self.loaded or name == "host":
            raise ConfigError(f"two plugins are named {name!r}; give one a different `name` attribute")
        self.loaded[name] = self.manager.read(name, plugin)
        return self.loaded[name]

    def load(self, name: str) -> Plugin:
        if name not in self.loaded:
            found = [entry for entry in entries(PLUGINS) if entry.name == name]
            found = found or [entry for entry in entries(PLUGINS, thorough=True) if entry.name == name]
            if not found:
                path = name.endswith(".py") or "/" in name or "\\" in name
                hint = "; a plugin is chosen by name, never by path" if path else suggest(name, installed())
                raise ConfigError(f"no plugin named {name!r} is installed{hint}")
            if len(values := sorted({entry.value for entry in found})) > 1:
                raise ConfigError(f"{' and '.join(values)} are both installed as the plugin {name!r}")
            try:
                implementation = found[0].load()
            except (Exception, SystemExit) as error:
                raise PluginError(f"plugin {name!r} failed to load: {describe_fault(error)}") from error
            self.loaded[name] = self.manager.read(name, implementation)
        return self.loaded[name]

    def use(self, name: str) -> Plugin:
        """Load a plugin that the machine takes parts from."""
        self.manager.join([plugin := self.load(name)])
        return plugin

    def working(self) -> Iterator[Plugin]:
        """Every installed plugin that loads. It imports them all, so it is for tools and error paths."""
        for name in installed():
            try:
                yield self.load(name)
            except (PluginError, ConfigError) as error:
                self._faults.append(error.message)

    def _missing(self, message: str, name: str, known: list[str]) -> ConfigError:
        """What was looked for may well be in a plugin that is broken."""
        return ConfigError("; ".join([message + suggest(name, known), *dict.fromkeys(self._faults)]))

    def machine(self, name: str) -> tuple[Plugin, MachineSpec[Any]]:
        """A registered machine, with the plugin that offers it."""
        found = self._find(MACHINES, name, lambda spec: spec.name == name)
        if found is None:
            known = [machine for plugin in self.loaded.values() for machine in plugin.machines]
            raise self._missing(f"there is no machine named {name!r}", name, [*known, *self.defined])
        return found

    def machine_for(self, extension: str) -> str:
        extension = extension.lower()
        defined = {name: self.extensions(definition) for name, definition in self.defined.items()}
        if readers := [name for name, extensions in defined.items() if extension in extensions]:
            if len(readers) > 1:
                with setting("machines", readers[1], "extensions"):
                    raise ConfigError(f"{' and '.join(readers)} both read {extension!r} files")
            return readers[0]
        found = self._find(EXTENSIONS, extension[1:], lambda spec: extension in spec.extensions)
        if found is None:
            specs = [spec for plugin in self.loaded.values() for spec in plugin.machines.values()]
            lists = [*defined.values(), *(spec.extensions for spec in specs)]
            known = [each for extensions in lists for each in extensions]
            raise self._missing(
                f"no machine reads {extension!r} files (--machine names one)", extension, known
            )
        return found[1].name

    def syntax(self, definition: Definition) -> tuple[Plugin, MachineSpec[Any]]:
        with setting("machines", definition.name, "syntax"):
            return self.machine(definition.syntax)

    def extensions(self, definition: Definition) -> Sequence[str]:
        own = definition.extensions
        return self.syntax(definition)[1].extensions if own is None else own

    def _find(
        self, group: str, key: str, wanted: Callable[[MachineSpec[Any]], bool]
    ) -> tuple[Plugin, MachineSpec[Any]] | None:
        def listed() -> Iterator[Plugin]:
            modules = {entry.value for entry in entries(group) if entry.name.lstrip(".") == key}
            return (self.load(entry.name) for entry in entries(PLUGINS) if entry.value in modules)

        def namesake() -> Iterator[Plugin]:
            if any(entry.name == key for thorough in (False, True) for entry in entries(PLUGINS, thorough)):
                yield self.load(key)

        # From the cheapest place to look, to the one that imports everything.
        for candidates in (self.chosen.copy, listed, namesake, self.working):
            found = {p: spec for p in candidates() for spec in p.machines.values() if wanted(spec)}
            if len(found) > 1:
                names = " and ".join(repr(plugin.name) for plugin in found)
                raise ConfigError(f"the plugins {names} both offer a machine for {key!r}")
            if found:
                return found.popitem()
        return None
