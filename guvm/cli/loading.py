"""From flags and a file name to a machine and a source."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from typing import Any

from ..assembly.discovery import Registry
from ..core.errors import ConfigError, SourceError
from ..core.limits import Limits
from ..core.source import MAX_FILE
from ..host.assembling import assemble
from ..host.machine import Machine


def read_file(path: str) -> tuple[bytes, str]:
    """A file's bytes and the name to report it by. One byte past the size limit is enough to refuse it."""
    try:
        if path == "-":
            return sys.stdin.buffer.read(MAX_FILE + 1), "<stdin>"
        with open(path, "rb") as file:
            return file.read(MAX_FILE + 1), path
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}") from None


def machine_for(options: Namespace, path: str = "", fallback: str = "") -> Machine:
    """`--machine` decides, then the configuration, then the file's extension, then `fallback`."""
    flags = {"machine": options.machine, "plugins": options.plugin, "engine": options.engine}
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
