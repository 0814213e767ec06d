"""Running as the command line does: the machine prints its own result, and no value is converted."""

from __future__ import annotations

import os
from math import inf
from typing import Any, NoReturn

from ...assembly.view import View
from ...core.builtins import Builtin
from ...core.errors import Error, Failure, ScriptError
from ...engines import driver
from ...engines.failures import explain
from ...engines.run import Run
from ...engines.signals import blame
from ..context import Context


def start(context: Context, content: bytes, name: str) -> None:
    context.start(context._machine.compile(content, name))


def is_paused(context: Context) -> bool:
    """Whether the context holds a run that has yet to finish."""
    return context._resumable.live


def has_exited(context: Context) -> bool:
    """Whether a script has asked to end, by a failure that its machine takes for a normal end."""
    return context._run.exited


def end_process() -> NoReturn:
    """From any thread, even if a host function never returns."""
    os._exit(0)


def advance(context: Context, fuel: float = inf, step: bool = False, seconds: float = inf) -> bool:
    """Carry on with the started run. True if it has finished; False if it is paused or waiting."""
    resumable = context._resumable
    try:
        finished = resumable.step() if step else resumable.advance(fuel, seconds)
    except ScriptError:
        _show_result(context, View(context._run, failed=True))
        raise
    if finished:
        _show_result(context, View(context._run, result=resumable.take_result()))
    return finished


def advance_and_echo(context: Context) -> None:
    """Finish the started run, and print its value unless that is `None`."""
    resumable, run, machine = context._resumable, context._run, context._machine
    if not resumable.advance() or (value := resumable.take_result()) is None:
        return
    try:
        if echo := machine._spec.echo:
            # The built-in may run the script's own code, so this is a call like any other.
            callee = run.handle.builtin(echo if "." in echo else f"{machine._plugin}.{echo}")
            value = _call_from_nowhere(run, callee, value)
        run.handle.write((value if echo and type(value) is str else run.handle.show(value)) + "\n")
    except Failure as failure:
        raise explain(run, failure) from failure.__cause__


def _call_from_nowhere(run: Run, builtin: Builtin, value: Any) -> Any:
    """An error leaves out the frame that makes the call, which has no place in any source."""
    try:
        return driver.call_frame(run, driver.frame_for(run, builtin, [value]), nested=False)
    except Error as error:
        error.frames = error.frames[1:]
        error.location = error.frames[-1] if error.frames else None
        raise


def text_of_global(context: Context, name: str) -> str:
    """A global's text in the script's own language."""
    value: Any = context._run.context.variables()[name]
    return context._run.handle.show(value)


def _show_result(context: Context, view: View) -> None:
    run = context._run  # It is still under the limits of the run that made the result.
    try:
        for line in context._machine._spec.show_result(view):
            run.handle.write(line + "\n")
    except Failure as failure:
        raise explain(run, failure) from failure.__cause__
    except Exception as raised:
        blame(raised, f"show_result of the machine {context._machine.name}")
        raise
