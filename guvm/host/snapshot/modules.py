"""What a snapshot leaves to the machine's own modules, so that it stores only a context's changes."""

from __future__ import annotations

from typing import Any

from ...core.context import global_prefix
from ...core.errors import SnapshotError
from ...core.modules import Exports, PerContext
from ...core.values import Namespace
from ...engines.run import Run
from .envelope import lacks


def exports_of(run: Run, name: str) -> Exports:
    parts = run.parts
    if name in parts.denied_modules:
        raise SnapshotError(f"the snapshot needs the module {name!r}, which is denied on this machine")
    if name not in parts.modules:
        raise lacks(f"the module {name!r:.100}")
    return parts.load_module(parts, parts.modules[name])


def namespace_of(run: Run, name: str) -> Namespace:
    """A new `Namespace` for the module, to which nothing has been added."""
    prefix = global_prefix(name) if exports_of(run, name).source else ""
    return Namespace(name, not run.parts.modules[name].file, run.namespace if prefix else None, prefix)


def first_members(run: Run, name: str) -> dict[str, Any]:
    """The members that every context which imports the module starts with, and shares."""
    members = exports_of(run, name).members
    return {key: member for key, member in members.items() if type(member) is not PerContext}
