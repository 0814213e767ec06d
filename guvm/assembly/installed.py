"""Which plugins are there to be imported: by entry point or, with no metadata, by the name `guvm_*`."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from importlib.machinery import PathFinder
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from importlib.metadata import Distribution

PLUGINS, MACHINES, EXTENSIONS = "guvm", "guvm.machines", "guvm.extensions"
_PREFIX = "guvm_"


class Entry(NamedTuple):
    """An entry point in one of guvm's groups."""

    group: str
    name: str
    #: `module` or `module:attribute`.
    value: str
    #: The package's metadata or the folder that holds it. None for a plugin that was found by its name.
    origin: Distribution | str | None = None

    @property
    def module(self) -> str:
        return self.value.partition(":")[0]

    def load(self) -> object:
        found: object = import_module(self.module)
        for attribute in filter(None, self.value.partition(":")[2].split(".")):
            found = getattr(found, attribute)
        return found

    def package(self) -> tuple[str | None, str | None]:
        """The name and version of the package that declares this entry, where they are known."""
        from importlib.metadata import Distribution

        package = Distribution.at(self.origin) if isinstance(self.origin, str) else self.origin
        try:
            return (package.name, package.version) if package else (None, None)
        except Exception:  # Broken metadata raises something else in each Python release.
            return None, None


_scans: dict[tuple[str, ...], list[Entry]] = {}


def entries(group: str, thorough: bool = False) -> list[Entry]:
    """The entries of one group.

    Metadata is read once for each `sys.path`. A caller that misses a name asks for a `thorough` scan,
    which reads it again and also looks for packages that have none.
    """
    key = tuple(map(str, sys.path))
    found = None if thorough else _scans.get(key)
    if found is None:
        found = [entry for origin, text in _metadata() for entry in _parse(text, origin)]
        if thorough:
            found += _undeclared(found)
        _scans.clear()
        _scans[key] = found
    return [entry for entry in found if entry.group == group]


def installed() -> list[str]:
    """The names of all plugins."""
    return sorted({entry.name for entry in entries(PLUGINS, thorough=True)})


def plugin_name(module: str) -> str | None:
    """The name of the plugin that this module is, if it is one."""
    for thorough in (False, module.startswith(_PREFIX)):
        for entry in entries(PLUGINS, thorough):
            if entry.value == module:
                return entry.name
    return None


def _undeclared(declared: list[Entry]) -> list[Entry]:
    """Plugins with no metadata. Only packages count, since a host's own script may be `guvm_demo.py`."""
    from pkgutil import iter_modules

    taken = {entry.module.partition(".")[0] for entry in declared}
    taken |= {_PREFIX + entry.name for entry in declared if entry.group == PLUGINS}
    packages = {found.name for found in iter_modules() if found.ispkg and found.name.startswith(_PREFIX)}
    return [Entry(PLUGINS, name.removeprefix(_PREFIX), name) for name in sorted(packages - taken)]


def _parse(text: str, origin: Distribution | str) -> Iterator[Entry]:
    """Read `entry_points.txt`. Unlike `importlib.metadata`, this passes over a malformed line."""
    group = ""
    for line in map(str.strip, text.splitlines() if "guvm" in text else ()):
        name, _, value = line.partition("=")
        if line.startswith("["):
            group = line.strip("[]")
        elif group in (PLUGINS, MACHINES, EXTENSIONS) and value and not line.startswith("#"):
            yield Entry(group, name.strip(), "".join(value.partition("[")[0].split()), origin)


def _metadata() -> Iterator[tuple[Distribution | str, str]]:
    """Each package's entry points as text. Of two packages with one name, the first on the path counts."""
    seen = set()
    for name, origin, text in _from_folders() if _path_is_plain() else _from_finders():
        if (key := re.sub(r"[-_.]+", "_", name).lower()) not in seen:
            seen.add(key)
            yield origin, text


def _path_is_plain() -> bool:
    """Whether all metadata is in ordinary folders, with no archives and no finders of other kinds."""
    finders = [finder for finder in sys.meta_path if hasattr(finder, "find_distributions")]
    places = map(str, sys.path)
    return finders == [PathFinder] and not any(re.search(r"\.egg$", p) or _in_archive(p) for p in places)


def _in_archive(place: str) -> bool:
    while not os.path.exists(place) and place != (parent := os.path.dirname(place)):
        place = parent
    return os.path.isfile(place)


def _from_folders() -> Iterator[tuple[str, str, str]]:
    """The usual case is read directly, because importing `importlib.metadata` is a quarter of start-up."""
    for place in map(str, sys.path):
        try:
            names = os.listdir(place or ".")
        except (OSError, ValueError):
            continue
        for name in names:
            if name.lower().endswith((".dist-info", ".egg-info")):
                folder = os.path.join(place, name)
                try:
                    with open(os.path.join(folder, "entry_points.txt"), "rb") as file:
                        text = file.read().decode(errors="replace")
                except OSError:
                    text = ""
                yield name.rpartition(".")[0].partition("-")[0], folder, text


def _from_finders() -> Iterator[tuple[str, Distribution, str]]:
    from importlib.metadata import distributions

    for package in distributions():
        try:
            text = package.read_text("entry_points.txt") or ""
            if "guvm" in text:
                yield package.name or "", package, text
        except Exception:  # Another package's broken metadata must not stop guvm.
            continue
