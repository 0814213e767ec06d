"""Stepping through code that is not compiled, several times faster than the reference engine.

Cold code applies fast paths where it can. Code that has run a few times gets a shortcut for each route that
an instruction takes, and the profile learns whenever none of them applies. Like compiled code, neither
handles anything unusual: that is left to the reference engine.
"""

from __future__ import annotations

from types import FunctionType
from typing import Any

from ...core.builtins import Builtin
from ...core.context import Frame, Routine
from ...core.errors import NOTHING
from ...core.instructions import Assign, Call, ConditionalJump, Constant, Jump, Local
from ...core.values import Bound, TailCall
from ..calls import call
from ..reference import STEPS_PER_CHECK, load, step, store, take_fuel, truthy
from ..run import Run
from .budget import WATCHED_BYTES, is_spent
from .profile import WATCHED, WIDTHS, Entry, Profile, profile_of
from .shortcuts import Shortcut, shortcut
from .trials import fitting, take_path

_BATCH = range(STEPS_PER_CHECK)


def interpret(run: Run, frames: list[Frame]) -> int:
    """Run at least one instruction, and on until the driver has a choice to make. Counts the steps."""
    top = frames[-1]
    first = top.routine.image.shortcuts[top.pc]
    if top.pc in top.routine.body.checkpoints:
        take_fuel(run, frames)
        first = first and profile_of(top.routine).entries[top.pc].shortcut
    frame, steps = (first or _plainly)(top, run), 1
    while True:
        for count in _BATCH:
            if frame is None:
                return steps + count
            found = frame.routine.image.shortcuts[frame.pc]
            if found is not None:
                frame = found(frame, run)
            elif frame.pc in frame.routine.body.checkpoints:
                return steps + count
            else:
                frame = _plainly(frame, run)
        steps += STEPS_PER_CHECK
        run.meter.check()


def _plainly(frame: Frame, run: Run) -> Frame | None:
    """The shortcut for any instruction. As with all of them, any fuel that is due has been taken."""
    image, slots = frame.routine.image, frame.locals
    instruction: Any = image.instructions[frame.pc]
    kind = type(instruction)
    if kind is Call:
        address, constants, value = instruction.callee, image.constants, NOTHING
        callee = constants[address.index] if type(address) is Constant else load(run, frame, address)
        arguments = []
        if type(callee) is Bound:
            arguments.append(callee.receiver)
            callee = callee.function
        for address in instruction.arguments:
            if type(address) is Local:
                arguments.append(slots[address.index])
            else:
                arguments.append(
                    constants[address.index] if type(address) is Constant else load(run, frame, address)
                )
        if type(callee) is Builtin and callee.fast and not instruction.keywords:
            value = take_path(callee.id, fitting(callee, arguments), arguments)[1]
            if type(value) is TailCall:
                callee, arguments, value = value.callee, [*value.arguments], NOTHING
        if value is NOTHING:
            value = call(run, callee, arguments, instruction.keywords)
            if type(value) is Frame:
                run.context.frames.append(value)
                return value
    elif kind is Assign:
        value = load(run, frame, instruction.src)
    elif kind is Jump:
        frame.pc = instruction.target
        return frame
    elif kind is ConditionalJump:
        frame.pc = (
            instruction.target if truthy(run, load(run, frame, instruction.condition)) else frame.pc + 1
        )
        return frame
    else:
        frames = run.context.frames
        height = len(frames)
        step(run, frames, paid=True)
        return frames[-1] if len(frames) >= height else None
    address = instruction.dst
    if type(address) is Local:
        slots[address.index] = value
    else:
        store(run, frame, address, value)
    frame.pc += 1
    return frame


def _gate(frame: Frame, run: Run, entry: Entry) -> Frame | None:
    """The shortcut at a checkpoint."""
    if entry.heat >= entry.due:
        return None
    entry.heat += 1
    if len(run.context.frames) > run.depth_left:
        raise run.too_deep()
    run.meter.tick()
    following: Frame | None = entry.shortcut(frame, run)
    return following


def watch(routine: Routine, profile: Profile, last: int) -> None:
    """From now on, keep a profile of the function's instructions up to `last`, and give them shortcuts."""
    body, shortcuts = routine.body, routine.image.shortcuts
    first, last = max(profile.reach + 1, body.header), min(last, body.end - 1)
    for pc in range(first, last + 1):
        if pc in body.checkpoints:
            entry = profile.entry(pc)
            entry.shortcut = _learn
            shortcuts[pc] = FunctionType(_gate.__code__, globals(), None, (entry,))
        else:
            shortcuts[pc] = _learn
    profile.reach = max(profile.reach, last)


def _learn(frame: Frame, run: Run) -> Frame | None:
    """Run an instruction that no shortcut has suited, and make one that would have."""
    routine, pc, frames = frame.routine, frame.pc, run.context.frames
    image, profile = routine.image, profile_of(routine)
    if profile.looks.get(pc) == 0 or is_spent(image, run.limits):
        return _plainly(frame, run)
    entry = profile.entries[pc] if pc in routine.body.checkpoints else None
    others: Shortcut = entry.shortcut if entry else image.shortcuts[pc]
    if type(image.instructions[pc]) in WATCHED:
        raising = profile.raising.get(pc)
        route = profile.watch_step(run, frames)
        following: Frame | None = frames[-1]
        if profile.raising.get(pc) is not raising:
            others = _learn
        made = shortcut(image, pc, route, profile.widths.get(pc, WIDTHS[0]), others) if route else None
        made = made or (_plainly if others is _learn and not profile.looks[pc] else others)
    else:
        made = shortcut(image, pc, (), 0, _plainly) or _plainly
        following = made(frame, run)
    image.compiled_bytes += WATCHED_BYTES * (made is not others)
    if entry:
        entry.shortcut = made
    else:
        image.shortcuts[pc] = made
    return following
