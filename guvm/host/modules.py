"""The host's modules: tables of its functions and constants, or scripts."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from attrs import frozen

from ..assembly.offers import HostModules
from ..assembly.settings import setting
from ..core.errors import ConfigError
from ..core.modules import Exports, Module, PerContext
from ..engines.run import Run
from .conversion import Converter, detached
from .functions import HostFunction, as_builtin, declare


@frozen
class ScriptFile:
    """A module's source, with the name that errors report it by."""

    content: str | bytes
    file: str


@frozen
class ScriptPath:
    """A script on the host's disk, or a folder of them."""

    path: str


def declare_module(name: str, given: Any) -> Any:
    """Check one of the host's modules, or raise `ConfigError`. Later changes do not reach the result."""
    if not all(step.isidentifier() for step in name.split(".")):
        raise ConfigError(f"{name!r} cannot name a module, since a script could not write it")
    if isinstance(given, str | bytes | ScriptFile):
        return given
    if isinstance(given, os.PathLike):
        return ScriptPath(os.path.abspath(given))
    if not isinstance(given, Mapping):
        raise ConfigError(
            f"the module {name!r} must be a path, script source or a mapping of functions and constants, "
            f"not of the type {type(given).__name__}"
        )
    members = {}
    for key, member in given.items():
        if not isinstance(key, str):
            raise ConfigError(f"each name in the module {name!r} must be text, not {key!r}")
        is_function = callable(member) or isinstance(member, HostFunction)
        members[key] = declare(f"{name}.{key}", member) if is_function else member
    return detached(members)


def as_modules(declared: Mapping[str, Any], packages: Sequence[str]) -> HostModules:
    paths = {name: each.path for name, each in declared.items() if isinstance(each, ScriptPath)}
    modules = [_as_module(name, each) for name, each in declared.items() if name not in paths]
    if not (paths or packages):
        return HostModules(modules)
    from .packages import MODULES, find_package, offer, tree_at

    folders, found = [], []
    for name, path in paths.items():
        with setting("modules", item=name):
            folders.append(tree_at(name, path, MODULES))
    for name in dict.fromkeys(packages):
        with setting("packages", item=name):
            found.append(find_package(name))
    return offer(modules, folders, found)


def _as_module(name: str, declared: Any) -> Module:
    if isinstance(declared, Mapping):
        members = {
            key: as_builtin(f"{name}.{key}", member)
            if isinstance(member, HostFunction)
            else PerContext(partial(_copy, member, f"{name}.{key}"))
            for key, member in declared.items()
        }
        return Module(name, lambda: Exports(members), id=f"host.{name}", file=name)
    script = declared if isinstance(declared, ScriptFile) else ScriptFile(declared, name)
    source: Any = script.content  # bytes are decoded when it is translated
    return Module(name, lambda: Exports(source=source), id=f"host.{name}", file=script.file)


def constants_of(modules: Mapping[str, Any]) -> dict[tuple[str, str], Any]:
    """By module and name."""
    tables = ((name, members) for name, members in modules.items() if isinstance(members, Mapping))
    return {
        (name, key): member
        for name, members in tables
        for key, member in members.items()
        if not isinstance(member, HostFunction)
    }


def _copy(constant: Any, name: str, run: Run) -> Any:
    return Converter.of(run).to_script(constant, name, True)
