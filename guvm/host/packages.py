"""The host's installed packages and folders of scripts, as libraries. Nothing of them is imported."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from glob import escape, glob
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from importlib.util import find_spec

from attrs import frozen

from ..assembly.offers import HostModules
from ..core.errors import ConfigError
from ..core.finder import Origin
from ..core.folders import c_extension, find_in_mount
from ..core.host_signals import holds_signals
from ..core.modules import Library, Module
from ..core.mounts import DiskMount

#: Where a context's files have the packages, and the host's own modules.
PACKAGES, MODULES = "/lib", "/modules"


@frozen
class Tree:
    """A folder of scripts, or one script, under a module's name."""

    name: str
    mount: DiskMount
    #: Its path among a context's files.
    place: str

    def library(self, extensions: Sequence[str]) -> Library:
        return Library(self.name, partial(self._find, extensions), (self.name,), id="host")

    def _find(self, extensions: Sequence[str], name: str) -> Module | None:
        if name != self.name and not name.startswith(f"{self.name}."):
            return None
        steps = name.split(".")[self.name.count(".") + 1 :]
        return find_in_mount(self.mount, name, steps, extensions, self.place)


def offer(modules: Sequence[Module], folders: Sequence[Tree], packages: Sequence[Tree]) -> HostModules:
    libraries = [(tree.library, Origin.HOST) for tree in folders]
    libraries += [(tree.library, Origin.PACKAGE) for tree in packages]
    mounts = {tree.place: tree.mount for tree in (*folders, *packages)}
    return HostModules(modules, libraries, mounts, cache(partial(_versions, packages)))


@holds_signals
def _versions(packages: Sequence[Tree]) -> dict[str, str]:
    """By each distribution's name in its normal form. Its record of files stands beside its packages."""
    versions = {}
    for tree in packages:
        steps = tree.mount.root.split(os.sep)
        cut = len(steps) - tree.name.count(".") - 1
        site, start = os.sep.join(steps[:cut]), "/".join(steps[cut:])
        for record in glob(os.path.join(escape(site), "*.dist-info", "RECORD")):
            with suppress(OSError), open(record, encoding="utf-8", errors="replace") as lines:
                if any(line.startswith((f"{start}/", f"{start},")) for line in lines):
                    name, _, version = os.path.basename(record.rpartition(".dist-info")[0]).partition("-")
                    versions[re.sub(r"[-_.]+", "-", name).lower()] = version
    return versions


def _is_hidden(name: str) -> bool:
    """Bytecode holds the host's paths, and a hidden file may hold its settings."""
    return name == "__pycache__" or name.startswith(".") or name.endswith(".pyc")


def tree_at(name: str, path: str | os.PathLike[str], under: str) -> Tree:
    """Raises `ConfigError` if there is nothing at the path."""
    mount = DiskMount(path, _is_hidden)
    try:
        is_folder = mount.stat("")[0]
    except OSError as error:
        raise ConfigError(f"cannot read {os.fspath(path)}: {error.strerror}") from None
    extension = "" if is_folder else os.path.splitext(path)[1]
    return Tree(name, mount, f"{under}/{name.replace('.', '/')}{extension}")


def find_package(name: str) -> Tree:
    """The installed package or module with this name, or `ConfigError`."""
    if not all(step.isidentifier() for step in name.split(".")) or (spec := _spec(name)) is None:
        raise ConfigError(f"no package named {name!r} is installed{_imported_as(name)}")
    folders = [*(spec.submodule_search_locations or ())]
    if len(set(folders)) > 1:
        raise ConfigError(
            f"{name!r} is spread over several folders; name the packages under it, as {name}.NAME"
        )
    path = folders[0] if folders else spec.origin or ""
    if spec.origin == "built-in" or path.endswith(tuple(EXTENSION_SUFFIXES)):
        # A compiled module is often installed beside its source.
        path = os.path.join(os.path.dirname(path), f"{name.rpartition('.')[2]}.py")
        if spec.origin == "built-in" or not os.path.isfile(path):
            raise ConfigError(c_extension(name).message)
    if not os.path.isabs(path) or not os.path.exists(path) or path.endswith(".pyc"):
        raise ConfigError(
            f"the source files of {name!r} are not on the disk, as in an archive or a frozen build"
        )
    return tree_at(name, path, PACKAGES)


def _spec(name: str) -> ModuleSpec | None:
    """`find_spec` would import the packages above a dotted name."""
    top, *rest = name.split(".")
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):
        return None
    for step in rest:
        folders = spec and spec.submodule_search_locations
        # Under its bare name, a package with no `__init__` does not look for its parent among the imported.
        found = PathFinder.find_spec(step, [*folders]) if folders else None
        if found and found.submodule_search_locations is not None:
            places = (os.path.join(folder, step) for folder in folders or ())
            found.submodule_search_locations = [*filter(os.path.isdir, places)]
        spec = found
    return spec


def _imported_as(name: str) -> str:
    """People often give the name that they install a package by."""
    from importlib.metadata import packages_distributions

    def plain(text: str) -> str:
        return text.lower().replace("-", "_").replace(".", "_")

    try:
        tops = [top for top, owners in packages_distributions().items() if plain(name) in map(plain, owners)]
    except Exception:  # Another package's broken metadata must not hide the error.
        tops = []
    tops = [top for top in tops if not top.startswith("_") and top not in sys.stdlib_module_names]
    return f"; scripts would import it as {min(tops, key=len)!r}, so give that name" if tops else ""
