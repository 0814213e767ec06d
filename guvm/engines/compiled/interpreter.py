"""Stepping through cold code several times faster than the reference engine, by way of the fast paths.

Like compiled code, it handles nothing unusual: any other instruction is left to the reference engine.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...core.builtins import Builtin
from ...core.context import Frame
from ...core.errors import NOTHING
from ...core.instructions import Assign, Call, ConditionalJump, Constant, Jump, Local
from ...core.values import Bound, TailCall
from ..calls import call
from ..reference import STEPS_PER_CHECK, load, step, store, take_fuel, truthy
from ..run import Run
from .profile import WATCHED
from .trials import fitting, take_path


def interpret(run: Run, frames: list[Frame], looks: Mapping[int, int] | None = None) -> int:
    """Run the top frame up to its next checkpoint, or until it calls or returns. Gives the count of steps.

    Given a profile's `looks`, it also stops in front of any later instruction that is still to be watched.
    """
    frame = frames[-1]
    image, checkpoints, slots = frame.routine.image, frame.routine.body.checkpoints, frame.locals
    instructions, constants = image.instructions, image.constants
    pc = frame.pc
    if pc in checkpoints:
        if type(instructions[pc]) not in (Call, Assign):
            step(run, frames)
            if frame.pc in checkpoints or not frames or frames[-1] is not frame or looks is not None:
                return 1
            pc = frame.pc
        else:
            take_fuel(run, frames)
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
                value = take_path(callee.id, fitting(callee, arguments), arguments)[1]
                if type(value) is TailCall:
                    callee, arguments, value = value.callee, [*value.arguments], NOTHING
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
        if pc in checkpoints or (
            looks is not None and type(instructions[pc]) in WATCHED and looks.get(pc) != 0
        ):
            break
    return count
