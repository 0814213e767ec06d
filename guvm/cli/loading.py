"""From flags and a file name to a machine and a source."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from ..assembly.discovery import Registry
from ..core.errors import ConfigError, SourceError
from ..core.limits import Limits
from ..core.source import MAX_FILE, read_file
from ..host.assembling import assemble
from ..host.machine import Machine
from ..host.modules import ScriptFile


def read_program(path: str) -> tuple[bytes, str]:
    """A file's bytes, or standard input's for `-`, and the name to report it by."""
    if path != "-":
        return read_file(path), path
    try:
        return sys.stdin.buffer.read(MAX_FILE + 1), "<stdin>"
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}") from None


def _modules(paths: Iterable[str]) -> dict[str, Any]:
    """Each file is the module that its stem names, and each folder the package."""
    modules: dict[str, Any] = {}
    sources: dict[str, str] = {}
    for path in paths:
        name = os.path.splitext(os.path.basename(os.path.abspath(path)))[0]
        if sources.setdefault(name, path) != path:
            raise ConfigError(f"--module: {sources[name]} and {path} would both be the module {name!r}")
        modules[name] = _path(path) if os.path.isdir(path) else ScriptFile(read_file(path), path)
    return modules


def mounts_of(flags: Iterable[str]) -> dict[str, os.PathLike[str]]:
    """Each is DIR:PATH, or a DIR that goes under its own name. The working directory goes to the root."""
    mounts: dict[str, os.PathLike[str]] = {}
    for flag in flags:
        folder, _, place = flag.rpartition(":")
        if not (folder and place) or os.path.exists(flag):
            folder, place = flag, os.path.basename(os.path.abspath(flag))
            place = "/" if os.path.abspath(flag) == os.getcwd() else f"/{place}"
        if place in mounts:
            raise ConfigError(f"--mount: {mounts[place]} and {folder} would both be at {place}")
        mounts[place] = _path(folder)
    return mounts


def _path(text: str) -> os.PathLike[str]:
    from pathlib import Path

    return Path(text)


def limits_of(options: Namespace) -> dict[str, Any]:
    """Those that the flags set."""
    bounds = {key: getattr(options, key) for key in ("fuel", "memory", "depth", "output")}
    return {key: value for key, value in {**bounds, "seconds": options.timeout}.items() if value is not None}


def machine_for(options: Namespace, path: str = "", fallback: str = "") -> Machine:
    """`--machine` decides, then the configuration, then the file's extension, then `fallback`."""
    flags = {"machine": options.machine, "plugins": options.plugin, "engine": options.engine}
    flags |= {"modules": _modules(options.module or ()), "packages": options.package}
    flags["files"] = mounts_of(options.mount or ())
    overrides = {key: value for key, value in flags.items() if value is not None}
    limits = limits_of(options)

    def by_extension(plugins: Any) -> str:
        extension = os.path.splitext(path)[1]
        if extension or fallback:
            return Registry(plugins).machine_for(extension) if extension else fallback
        raise ConfigError(f"{'standard input' if path == '-' else path} has no extension: pass --machine")

    if options.config:
        from ..host.configured import assemble_configured

        return assemble_configured(options.config, overrides, limits, by_extension)
    name = overrides.pop("machine", None) or by_extension(options.plugin or ())
    return assemble(name, limits=Limits(**limits), **overrides)
