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


def _modules(paths: Iterable[str]) -> dict[str, ScriptFile]:
    """Each file is the module that its stem names."""
    modules: dict[str, ScriptFile] = {}
    for path in paths:
        name = os.path.splitext(os.path.basename(path))[0]
        if name in modules and modules[name].file != path:
            raise ConfigError(f"--module: {modules[name].file} and {path} would both be the module {name!r}")
        modules[name] = ScriptFile(read_file(path), path)
    return modules


def machine_for(options: Namespace, path: str = "", fallback: str = "") -> Machine:
    """`--machine` decides, then the configuration, then the file's extension, then `fallback`."""
    flags = {"machine": options.machine, "plugins": options.plugin, "engine": options.engine}
    flags["modules"] = _modules(options.module or ())
    overrides = {key: value for key, value in flags.items() if value is not None}
    bounds = {key: getattr(options, key) for key in ("fuel", "memory", "depth", "output")}
    limits = {
        key: value for key, value in {**bounds, "seconds": options.timeout}.items() if value is not None
    }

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
