"""An embeddable scripting runtime, assembled from plugins. Plugin authors start at `guvm.plugin`."""

from .core.errors import (
    ConfigError,
    ConversionError,
    Error,
    LimitError,
    PluginError,
    ScriptError,
    SnapshotError,
    SourceError,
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
    "Program",
    "ScriptError",
    "SnapshotError",
    "SourceError",
    "Waiting",
    "assemble",
    "assemble_from",
    "expose",
    "external",
    "with_arity",
]
