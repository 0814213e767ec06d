"""Stepping through cold code several times faster than the reference engine, by way of the fast paths.

Like compiled code, it handles nothing unusual: any other instruction is left to the reference engine.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from ...core.builtins import Builtin
from ...core.context import Frame
from ...core.errors import NOTHING
from ...core.instructions import Assign, Call, ConditionalJump, Constant, Jump, Local
from ...core.values import Bound, TailCall
from ..calls import call
from ..reference import STEPS_PER_CHECK, load, step, store, truthy
from ..run import Run
from .sources import effect, is_fast_path_error, spells_out_call, trial

#: For each fast path that fits some operands' types: the function that tries it, and the one with its effect.
Shortcuts: TypeAlias = tuple[tuple[Callable[..., Any], Callable[..., Any] | None], ...]

_KEPT = 4096


def interpret(run: Run, frames: list[Frame]) -> int:
    """Run the top frame up to its next checkpoint, or until it calls or returns. Gives the count of steps."""
    frame = frames[-1]
    image, checkpoints, slots = frame.routine.image, frame.routine.body.checkpoints, frame.locals
    instructions, constants, known = image.instructions, image.constants, run.parts.shortcuts
    pc = frame.pc
    if pc in checkpoints:
        if type(instructions[pc]) not in (Call, Assign):
            step(run, frames)
            if frame.pc in checkpoints or not frames or frames[-1] is not frame:
                return 1
            pc = frame.pc
        elif len(frames) > run.depth_left:
            raise run.too_deep()
        else:
            run.meter.tick()
    for count in range(1, STEPS_PER_CHECK):
        instruction: Any = instructions[pc]
        kind, value = type(instruction), NOTHING
        if kind is Call:
            address = instruction.callee
            callee = constants[address.index] if type(address) is Constant else load(run, frame, address)
            arguments = []
            if type(callee) is Bound and type(callee.function) is Builtin:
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
                key = (callee, *map(type, arguments))
                shortcuts = known.get(key)
                if shortcuts is None:
                    shortcuts = _find(known, key)
                if shortcuts:
                    value = _take(callee, shortcuts, arguments)
            if value is NOTHING:
                value = call(run, callee, arguments, instruction.keywords)
                if type(value) is Frame:
                    frames.append(value)
                    return count
        elif kind is Assign:
            value = load(run, frame, instruction.src)
        elif kind is Jump:
            pc = instruction.target
        elif kind is ConditionalJump:
            pc = instruction.target if truthy(run, load(run, frame, instruction.condition)) else pc + 1
        else:
            step(run, frames)
            if not frames or frames[-1] is not frame:
                return count
            pc = frame.pc
        if value is not NOTHING:
            address = instruction.dst
            if type(address) is Local:
                slots[address.index] = value
            else:
                store(run, frame, address, value)
            pc += 1
        frame.pc = pc
        if pc in checkpoints:
            break
    return count


def _find(known: dict[Any, Shortcuts], key: tuple[Any, ...]) -> Shortcuts:
    builtin, *kinds = key
    if len(known) >= _KEPT:
        known.clear()
    found = []
    for path in builtin.fast:
        if len(path.operands) == len(kinds) and all(map(_fits, path.operands, kinds)):
            if spells_out_call(path):  # only compiled code can make such a call
                break
            found.append((trial(builtin.id, path), effect(path)))
    shortcuts = known[key] = tuple(found)
    return shortcuts


def _fits(wanted: type, kind: type) -> bool:
    return wanted is kind or wanted is object


def _take(builtin: Builtin[Any, Any, Any], shortcuts: Shortcuts, operands: list[Any]) -> Any:
    """The value of the first path that applies, once its effect is done; or `NOTHING`."""
    for attempt, change in shortcuts:
        try:
            value = attempt(*operands)
        except Exception as raised:
            if not is_fast_path_error(raised, attempt, operands, builtin.id):
                raise
            continue
        if value is NOTHING or type(value) is TailCall:
            continue
        try:
            if change:
                change(*operands, value)
        except Exception as raised:
            if not change or not is_fast_path_error(raised, change, None, builtin.id):
                raise
            continue
        return value
    return NOTHING
