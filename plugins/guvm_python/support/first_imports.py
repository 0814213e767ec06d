"""A script's first imports, done ahead of their statements, so that the core can start from a copy."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Failure, Handle

from ..objects.costs import METERED
from ..objects.types import BUILTINS

_SCRIPTS = BUILTINS.scripts(__name__)


@BUILTINS.hidden(METERED)
def import_first(handle: Handle, imports: str) -> Any:
    """Each line has a module and then the members that are taken from it."""
    lines = []
    for line in imports[:4000].splitlines():
        name = line.partition(" ")[0]
        try:
            module = handle.modules.find(name) if handle.modules.is_library(name) else None
        except Failure:
            module = None
        if module is None:  # The host's modules may do anything, and an error belongs to its own statement.
            break
        lines.append((line, module.file))
    if not any(file for _, file in lines):
        return None
    return handle.set_up(_SCRIPTS["import_ahead"], "\n".join(line for line, _ in lines))
