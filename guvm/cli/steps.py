"""A run as a series of steps of its own machine."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from attrs import frozen

from ..assembly.view import show_variables
from ..core.errors import Failure, LimitError, Location, PluginError
from ..core.instructions import ConditionalJump, Jump, Return
from ..core.program import Program
from ..engines.signals import blame
from ..host.context import Context
from ..host.results import finish
from .glance import Glance
from .report import clip

Marks: TypeAlias = Mapping[int, Sequence[tuple[int, str, Any]]]

_TEXT = 200  # characters of a step's text
_UNMARKED = 200_000  # core instructions in one step; an endless loop need not pass any mark


@frozen
class Step:
    """What is about to run, and the state before it does."""

    #: None for the state at the end.
    location: Location | None
    text: str
    state: str
    #: The calls in progress.
    depth: int


def marks_of(program: Program[Any]) -> Marks:
    """The lowering's marks or, if it made none, one wherever control comes to a source line."""
    if program.marks:
        return program.marks
    lines = [program.source.locate(at).line for at in program.positions]
    starts = {header + 1 for header in program.bodies}
    for pc, instruction in enumerate(program.instructions):
        if pc and pc not in program.bodies and lines[pc] != lines[pc - 1]:
            starts.add(pc)
        if isinstance(instruction, Jump | ConditionalJump):
            target = instruction.target
            if target <= pc or lines[target] != lines[pc]:
                starts.add(target)
            if type(instruction) is Jump and target < pc and lines[target] == lines[pc]:
                starts.discard(pc)  # the end of a loop, which would show its first line twice
    return {pc: [(program.positions[pc], program.locate(pc).text[:1000].strip(), None)] for pc in starts}


def trace(
    context: Context[Any, Any, Any],
    program: Program[Any],
    most: int,
    width: int,
    record: Callable[[Step], None],
) -> None:
    """Run a program to its end as `guvm run` would, but stop it with a `LimitError` after `most` steps."""
    context.start(program)
    for number, (location, text, note) in enumerate(_advance(context, program)):
        if number >= most and location:
            error = LimitError(f"the trace stops here, at its limit of {most:,} steps (--steps)", "steps")
            error.location = location
            raise error
        depth = len(context._run.context.frames) - 1
        record(Step(location, clip(text, _TEXT), clip(_state(context, note, width), width), depth))


def _advance(
    context: Context[Any, Any, Any], program: Program[Any]
) -> Iterator[tuple[Location | None, str, Any]]:
    marks, frames = marks_of(program), context._run.context.frames
    # A machine that shows its state from notes has to mark its own end.
    shows_end = not program.marks or context._machine._spec.show_state is show_variables
    unmarked = 0
    while True:
        frame = frames[-1]
        names = program.names.get(frame.routine.body.header)
        ending = len(frames) == 1 and type(program.instructions[frame.pc]) is Return
        for at, text, note in () if ending and not program.marks else marks.get(frame.pc, ()):
            unmarked = 0
            yield program.source.locate(at, names.function if names else ""), text, note
        if ending and shows_end:
            yield None, "(end)", None
        if (unmarked := unmarked + 1) > _UNMARKED:
            error = LimitError(f"the trace stops here: {_UNMARKED:,} instructions made no step", "steps")
            error.location = program.locate(frame.pc)
            raise error
        if finish(context, step=True):
            return


def _state(context: Context[Any, Any, Any], note: Any, width: int) -> str:
    machine = context._machine
    part = f"plugin {machine._plugin!r}: show_state of the machine {machine.name}"
    try:
        state = machine._spec.show_state(Glance(context._run, note, width))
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
