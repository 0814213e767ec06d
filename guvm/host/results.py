"""Finishing a run as `guvm run` does: with the machine's own result printed, and nothing converted."""

from __future__ import annotations

from math import inf
from typing import Any

from ..assembly.view import View
from ..core.errors import Failure, ScriptError
from ..engines.failures import explain
from ..engines.signals import blame
from .context import Context


def finish(context: Context[Any, Any, Any], fuel: float = inf, step: bool = False) -> bool:
    """Advance the started run. True if it has finished; False if it is paused or waiting."""
    task = context._task
    try:
        finished = task.step() if step else task.advance(fuel)
    except ScriptError:
        _show(context, View(context._run, failed=True))
        raise
    if finished:
        _show(context, View(context._run, result=task.take_result()))
    return finished


def _show(context: Context[Any, Any, Any], view: View) -> None:
    run = context._run  # still under the limits of the run that made the result
    try:
        for line in context._machine._spec.show_result(view):
            run.handle.write(line + "\n")
    except Failure as failure:
        raise explain(run, failure) from failure.__cause__
    except Exception as raised:
        blame(raised, f"show_result of the machine {context._machine.name}")
        raise
