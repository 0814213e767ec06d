"""What a `Handle` offers a language whose scripts compile text, make functions and look at their calls."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from types import FrameType
from typing import Any

from ..core.context import Frame, Function, Routine, Scope, link
from ..core.errors import PluginError
from ..core.places import Place
from ..core.tasks import Scheduler
from .driver import call_frame
from .heap import program_bytes
from .linking import image_of
from .run import TRANSLATION, Run

#: What a machine keeps of the texts that its scripts have compiled: so many, with so many characters in all.
MOST_TEXTS, MOST_CHARACTERS = 512, 1 << 19


def compile_text(run: Run, text: str, name: str, mode: str) -> Place:
    if not mode:
        raise PluginError("Handle.compile needs a mode")
    # Each step is one operation on the dict, so threads need no lock.
    parts, key = run.parts, (text, name, mode)
    if (program := parts.texts.pop(key, None)) is None:
        program = parts.lower_text(parts, text, name, mode=mode, check=run.meter.check_clock)
        kept = [*parts.texts]
        excess = len(text) + sum(len(each[0]) for each in kept) - MOST_CHARACTERS
        for count, old in enumerate(kept):  # the one that was used longest ago goes first
            if excess <= 0 and len(kept) - count < MOST_TEXTS:
                break
            parts.texts.pop(old, None)
            excess -= len(old[0])
    if len(text) <= MOST_CHARACTERS // 8:
        parts.texts[key] = program
    main = link(image_of(program, parts))[0]
    run.memory.note(program_bytes(main.image))
    return Place(main, 0)


def make_function(run: Run, place: Place, captured: Sequence[Any]) -> Function:
    body = place.routine.body
    if not body.header or len(captured) != len(body.captured):
        raise PluginError(
            "Handle.function needs a function other than main, and a value for each that it captures"
        )
    around, outer = [], body.parent
    while outer is not None:
        around.append(outer)
        outer = outer.parent
    scope: Scope | None = None
    for outer in reversed(around):
        scope = [scope, *[run.parts.default] * outer.scoped]
    function = Function()
    function.routine, function.scope, function.ordinal = place.routine, scope, next(run.context.ordinals)
    if body.values:
        function.values = tuple(captured)
        function.set_defaults({})
    return function


def call_stack(run: Run) -> list[tuple[Place, tuple[Any, ...]]]:
    """Compiled code has its calls on Python's stack, above each list of frames that a callback has begun."""
    calls: list[tuple[Place, tuple[Any, ...]]] = []
    lists = [*(_frames(level[0]) for level in run.beneath), run.context.frames]
    continued: Frame | None = None  # by a fragment, which alone knows where it is
    python: FrameType | None = sys._getframe()
    while lists:
        if python is not None and python.f_globals is run.namespace:
            continued = _add_compiled(calls, python) or continued
        elif python is None or (python.f_code is call_frame.__code__ and python.f_locals["run"] is run):
            calls += (_call_of(frame, frame.pc) for frame in reversed(lists.pop()) if frame is not continued)
            if python is not None and not python.f_locals["nested"]:
                break  # what is beneath is another run, which has paused
        python = python and python.f_back
    run.meter.charge(1 + (len(shown := [call for call in calls if not call[0].routine.hidden]) >> 1))
    return shown


def _frames(beneath: list[Frame] | Scheduler) -> list[Frame]:
    return beneath if isinstance(beneath, list) else beneath.current.frames


def _call_of(frame: Frame, pc: int) -> tuple[Place, tuple[Any, ...]]:
    return Place(frame.routine, pc), tuple(frame.locals[slot] for slot in frame.routine.body.captured)


def _add_compiled(calls: list[tuple[Place, tuple[Any, ...]]], python: FrameType) -> Frame | None:
    """Gives the context's frame that it stands for, if there is one."""
    translation, me = python.f_builtins[TRANSLATION], python.f_locals["me"]
    site = translation.site_at(python.f_lineno)
    pc = site.pc if site else translation.start
    for inlined in reversed(site.inlined if site else ()):
        calls.append((Place(Routine(inlined.image, inlined.body, {}), pc), ()))
        pc = inlined.pc
    calls.append(_call_of(me, pc) if type(me) is Frame else (Place(me.routine, pc), me.captured))
    return me if type(me) is Frame else None
