"""An embeddable scripting runtime, assembled from plugins. Plugin authors start at `guvm.plugin`."""

from typing import TYPE_CHECKING

from .core.errors import (
    ConfigError,
    ConversionError,
    Error,
    LimitError,
    PluginError,
    ScriptError,
    SnapshotError,
    SourceError,
    WorkerError,
)
from .core.limits import Limits
from .core.program import Program
from .host.assembling import assemble
from .host.assembling_from import assemble_from
from .host.context import Context
from .host.exposure import expose
from .host.functions import external, with_arity
from .host.machine import Machine
from .host.status import Done, Paused, Waiting

if TYPE_CHECKING:
    from .pool.pool import Pool
else:

    def __getattr__(name):
        """Few hosts use a pool, so the others do not wait for its code."""
        if name != "Pool":
            raise AttributeError(f"module 'guvm' has no attribute {name!r}")
        from .pool.pool import Pool

        return Pool


__all__ = [
    "ConfigError",
    "Context",
    "ConversionError",
    "Done",
    "Error",
    "LimitError",
    "Limits",
    "Machine",
    "Paused",
    "PluginError",
    "Pool",
    "Program",
    "ScriptError",
    "SnapshotError",
    "SourceError",
    "Waiting",
    "WorkerError",
    "assemble",
    "assemble_from",
    "expose",
    "external",
    "with_arity",
]
