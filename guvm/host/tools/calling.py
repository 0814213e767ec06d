"""Calling a module's built-ins directly, on a script's own values, as the test kit does."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core.builtins import Builtin
from ...core.context import GLOBAL
from ...core.errors import Error
from ...engines import driver
from ..context import Context


def builtins_of(context: Context, module: str) -> list[Builtin]:
    """All that a module brings, hidden ones and the methods of its values too."""
    parts = context._run.parts
    if module not in parts.modules:
        raise Error(f"the machine has no module {module!r}")
    parts.load_module(parts, parts.modules[module])
    return [found for id, found in parts.builtins.items() if id.startswith(f"{parts.modules[module].id}.")]


def own_globals(context: Context) -> dict[str, Any]:
    """Unconverted, and without those that every context starts with."""
    prelude = context._run.parts.prelude
    return {name: value for name, value in context._run.context.variables().items() if name not in prelude}


def call_into(context: Context, name: str, callee: Any, arguments: Sequence[Any]) -> Any:
    """Make a call under the context's limits, and keep its result in the global of this name."""
    run = context._run
    result = driver.call_frame(run, driver.frame_for(run, callee, arguments), nested=False)
    run.namespace[GLOBAL + name] = result
    return result
