"""A run as a series of steps of its own machine."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, TypeAlias

from attrs import frozen

from ...assembly.translation import Translator
from ...assembly.view import show_variables
from ...core.context import Frame
from ...core.errors import Failure, LimitError, Location, PluginError, SourceError
from ...core.instructions import Jump, Return, target_of
from ...core.program import Program
from ...core.source import Source
from ...engines.display import clip
from ...engines.signals import blame
from ..context import Context
from .running import advance
from .variables import Lifetimes, TraceView, Watch

Marks: TypeAlias = Mapping[int, Sequence[tuple[int, str, Any]]]

_TEXT = 200  # characters of a step's text
_UNMARKED = 200_000  # core instructions in one step; an endless loop need not pass any mark


@frozen
class Step:
    """What is about to run, and the state before it does."""

    #: The program's own, or a module's.
    source: Source
    #: None for the state at the end.
    location: Location | None
    text: str
    state: str
    #: The calls in progress, less the hidden ones.
    depth: int


def marks_of(program: Program) -> Marks:
    """The lowering's marks or, if it made none, one wherever control comes to a source line."""
    if program.marks or not program.positions:
        return program.marks
    lines = [program.source.locate(at).line for at in program.positions]
    starts = {header + 1 for header in program.bodies}
    starts |= {handler.target for body in program.bodies.values() for handler in body.handlers}
    for pc, instruction in enumerate(program.instructions):
        if pc and pc not in program.bodies and lines[pc] != lines[pc - 1]:
            starts.add(pc)
        if (target := target_of(instruction)) is not None:
            if target <= pc or lines[target] != lines[pc]:
                starts.add(target)
            if type(instruction) is Jump and target < pc and lines[target] == lines[pc]:
                starts.discard(pc)  # This is the end of a loop, which would show its first line twice.
    return {pc: [(program.positions[pc], program.locate(pc).text[:1000].strip(), None)] for pc in starts}


def trace(context: Context, program: Program, most: int, width: int, record: Callable[[Step], None]) -> None:
    """Run a program to its end as `guvm run` would, but stop it with a `LimitError` after `most` steps.

    Each step goes to `record`, with its state cut to `width` characters.
    """
    _mark_modules(context)
    context.start(program)
    lifetimes = cache(Lifetimes)
    for number, (watch, location, text, note) in enumerate(_walk(context, program)):
        if number >= most and location:
            raise _stop(f"the trace stops here, at its limit of {most:,} steps (--steps)", location)
        routine = watch.frame.routine
        running = routine.image.program
        alive = watch.variables(lifetimes(running, routine.body.header)).items()
        bound = {name: value for name, value in alive if value is not context._machine._spec.unbound}
        view = TraceView(context._run, bound, note, width)
        state = clip(_state(context, view), width)
        record(Step(running.source, location, clip(text, _TEXT), state, watch.depth))


def _mark_modules(context: Context) -> None:
    """Lower the host's script modules with marks, ahead of the imports that would lower them without."""
    machine = context._machine
    parts, translator = machine._parts, Translator(machine._spec, machine._plugin)
    for module in parts.modules.values():
        if module.file and (source := parts.load_module(parts, module).source):
            with suppress(SourceError):  # An import of it reports that.
                marked = translator.translate(parts, source, module.file, tracing=True, module=module.name)
                parts.libraries.setdefault(module.id, marked)


def _walk(context: Context, program: Program) -> Iterator[tuple[Watch, Location | None, str, Any]]:
    """Run one core instruction at a time, and yield before each that starts a step."""
    marks, watches = cache(marks_of), list[Watch]()
    # A machine that shows its state from notes has to mark its own end.
    shows_end = not program.marks or context._machine._spec.show_state is show_variables
    unmarked = 0
    while True:
        frames = context._run.context.frames
        watch = _follow(watches, frames, context._run.parts.default)
        pc, routine = watch.frame.pc, watch.frame.routine
        running = routine.image.program
        ending = routine.body is program.bodies[0] and type(running.instructions[pc]) is Return
        if not (routine.hidden or (ending and not running.marks)):
            for at, text, note in marks(running).get(pc, ()):
                unmarked = 0
                yield watch, running.source.locate(at, routine.names.function), text, note
        if ending and shows_end:
            yield watch, None, "(end)", None
        if (unmarked := unmarked + 1) > _UNMARKED:
            shown = next((frame for frame in reversed(frames) if not frame.routine.hidden), frames[0])
            message = f"the trace stops here: {_UNMARKED:,} instructions made no step"
            raise _stop(message, shown.routine.locate(shown.pc))
        if advance(context, step=True):
            return


def _follow(watches: list[Watch], frames: list[Frame], default: Any) -> Watch:
    """Keep one watch for each frame, and give the top one's."""
    del watches[len(frames) :]
    while watches and watches[-1].frame is not frames[len(watches) - 1]:
        watches.pop()
    for frame in frames[len(watches) :]:
        depth = watches[-1].depth + (not frame.routine.hidden) if watches else 0
        watches.append(Watch(frame, depth, default))
    return watches[-1]


def _stop(message: str, location: Location) -> LimitError:
    error = LimitError(message, "steps")
    error.location = location
    return error


def _state(context: Context, view: TraceView) -> str:
    machine = context._machine
    part = f"plugin {machine._plugin!r}: show_state of the machine {machine.name}"
    try:
        state = machine._spec.show_state(view)
    except Failure as failure:
        return f"<{failure.message}>"
    except RecursionError:
        return "<too deep to show>"
    except Exception as raised:
        blame(raised, part)
        raise
    if not isinstance(state, str):
        raise PluginError(f"{part} returned a {type(state).__name__}, not text")
    return state
