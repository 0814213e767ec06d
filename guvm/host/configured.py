"""A machine from a configuration file, with what the caller's own settings change."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any

from attrs import evolve

from ..assembly import config, toml
from ..assembly.definitions import Definition
from ..assembly.discovery import Registry, clash
from ..assembly.settings import Key, check_arguments, key_of, setting
from ..core.errors import ConfigError, SourceError
from ..core.source import read_file
from .assembling import assemble
from .machine import Machine, with_globals
from .modules import ScriptFile


def assemble_configured(
    path: str | PathLike[str],
    overrides: Mapping[str, Any],
    limits: Mapping[str, Any] = MappingProxyType({}),
    default_machine: Callable[[Sequence[object]], str] | None = None,
) -> Machine:
    """Assemble what the file describes.

    overrides        arguments of `assemble`; plugins, packages, modules, files and globals join the
                     file's, and the rest replace them
    limits           single fields of `Limits`
    default_machine  given the plugins, names the machine if nothing else does
    """
    check_arguments(overrides)
    given = {name: value for name, value in overrides.items() if value is not None}
    document = toml.read(path)
    filed: dict[str, Any] = {}
    try:
        filed = config.arguments(document.data)
        chosen = filed | given
        chosen["plugins"] = _plugins(filed["plugins"], given.get("plugins", ()))
        chosen["limits"] = evolve(chosen["limits"], **limits)
        own = given.get("modules", {})
        chosen["modules"] = {
            name: _module(path, name, file) for name, file in filed["modules"].items() if name not in own
        } | dict(own)
        chosen["packages"] = [*filed["packages"], *given.get("packages", ())]
        mounts = {name: Path(path).parent / folder for name, folder in filed["files"].items()}
        chosen["files"] = mounts | dict(given.get("files", {}))
        name = chosen.pop("machine", None) or _unnamed(chosen["plugins"], default_machine)
        del chosen["globals"]  # what a float among them means depends on the machine
        machine = assemble(name, **chosen)
        own = given.get("globals", {})
        initial = {name: value for name, value in filed["globals"].items() if name not in own}
        initial = config.read_numerals(initial, ("globals",), machine._parts.domains.values())
        return with_globals(machine, {**machine._globals, **initial, **own})
    except ConfigError as error:
        key = key_of(error)
        if key and not (filed and _is_given(key, given)):
            error.location = document.locate(
                key if key in document.offsets else (key[0], *".".join(key[1:]).split("."))
            )
        raise


def _module(configuration: str | PathLike[str], name: str, file: str) -> ScriptFile | Path:
    """A module's file is named from the configuration's folder."""
    path = os.path.join(os.path.dirname(configuration), file)
    if os.path.isdir(path):
        return Path(path)
    with setting("modules", item=name):
        try:
            return ScriptFile(read_file(path), path)
        except SourceError as error:
            raise ConfigError(error.message) from None


def _is_given(key: Key, given: Mapping[str, Any]) -> bool:
    """Whether the caller, and not the file, made this setting."""
    if key[0] in ("plugins", "packages", "modules", "files", "globals") and len(key) > 1:
        return key[1] in given.get(key[0], ())
    return key[0] != "plugins" and key[key[0] == "builtins"] in given


def _plugins(filed: list[object], given: Sequence[object]) -> list[object]:
    """The file's and the caller's. One of the caller's takes the place of any that it clashes with."""
    if not given:
        return filed
    added = Registry(given).chosen
    names = {plugin.name for plugin in added}
    domains = [domain for plugin in added for domain in plugin.domains.values()]

    def stays(plugin: object) -> bool:
        if plugin in names:
            return False
        theirs = (domain for each in Registry([plugin]).chosen for domain in each.domains.values())
        return not any(clash(first, second) for first in theirs for second in domains)

    return [*filter(stays, filed), *given]


def _unnamed(plugins: list[object], default_machine: Callable[[Sequence[object]], str] | None) -> str:
    if default_machine:
        return default_machine(plugins)
    defined = [plugin.name for plugin in plugins if isinstance(plugin, Definition)]
    with setting("machine"):
        if len(defined) != 1:
            choices = f"; choose from {', '.join(defined)}" if defined else ""
            raise ConfigError(f"this key is missing; it names the machine to assemble{choices}")
    return defined[0]
