"""The reference engine: one instruction at a time over an explicit context. It defines what programs mean."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..core.builtins import Builtin
from ..core.context import Frame, Function, Routine, Scope
from ..core.errors import Failure
from ..core.instructions import (
    Address,
    Assign,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    Global,
    Jump,
    Local,
    Return,
    Scoped,
)

if TYPE_CHECKING:
    from .run import Run

#: Straight-line code pays no fuel, so the clock is also read after this many instructions.
STEPS_PER_CHECK = 256


def execute(run: Run) -> None:
    """Step until the last frame returns."""
    frames = run.context.frames
    while True:
        for _ in range(STEPS_PER_CHECK):
            if not frames:
                return
            step(run, frames)
        run.check()


def step(run: Run, frames: list[Frame]) -> None:
    """Run one instruction. If it raises, the counter stays on it."""
    frame = frames[-1]
    pc = frame.pc
    routine = frame.routine
    if pc in routine.body.tolls:
        if len(frames) > run.depth_left:
            raise run.too_deep()
        run.tick()
    instruction = routine.image.instructions[pc]

    if type(instruction) is Call:
        callee = load(run, frame, instruction.callee)
        arguments = []
        for address in instruction.arguments:
            arguments.append(load(run, frame, address))
        check_call(run, callee, len(arguments))
        if type(callee) is Function:
            frames.append(new_frame(run, callee.routine, callee.scope, arguments))
            return
        store(run, frame, instruction.dst, run.invoke(callee, arguments))
    elif type(instruction) is Assign:
        store(run, frame, instruction.dst, load(run, frame, instruction.src))
    elif type(instruction) is ConditionalJump:
        if run.truthy(load(run, frame, instruction.condition)):
            frame.pc = instruction.target
            return
    elif type(instruction) is Jump:
        frame.pc = instruction.target
        return
    elif type(instruction) is Return:
        value = load(run, frame, instruction.src)
        frames.pop()
        deliver(run, frames, value)
        return
    elif type(instruction) is CreateFunction:
        function = Function()
        function.routine = routine.siblings[instruction.header]
        function.scope = frame.scope
        function.ordinal = next(run.context.ordinals)
        store(run, frame, instruction.dst, function)
    frame.pc = pc + 1


def check_call(run: Run, callee: Any, count: int) -> None:
    if type(callee) is Function:
        arity = callee.routine.body.arity
    elif type(callee) is Builtin:
        arity = callee.arity
    else:
        raise Failure(f"only a function can be called, not {run.kind(callee)}", "type")
    if arity != count:
        raise Failure(f"argument count mismatch ({count} instead of {arity})", "arity")


def new_frame(run: Run, routine: Routine, parent: Scope | None, arguments: Sequence[Any]) -> Frame:
    body, fresh = routine.body, [run.parts.default]
    if body.local + body.scoped > 512:
        run.reserve(8 * (body.local + body.scoped))
        run.check()
    slots = [*arguments, *fresh * (body.local - body.arity)]
    return Frame(routine, body.header, slots, [parent, *fresh * body.scoped])


def deliver(run: Run, frames: list[Frame], value: Any) -> None:
    """Finish the `Call` that the top frame is on; with no frame left, finish the run."""
    if not frames:
        run.context.result = value
        return
    frame = frames[-1]
    call: Any = frame.routine.image.instructions[frame.pc]
    store(run, frame, call.dst, value)
    frame.pc += 1


def load(run: Run, frame: Frame, address: Address) -> Any:
    if type(address) is Local:
        return frame.locals[address.index]
    if type(address) is Constant:
        return frame.routine.image.constants[address.index]
    if type(address) is Scoped:
        return _scope(frame, address.up)[address.index + 1]
    key = frame.routine.image.keys[address.index]
    try:
        return run.context.namespace[key]
    except KeyError:
        raise Failure(key[1:], "unset") from None


def store(run: Run, frame: Frame, address: Address, value: Any) -> None:
    if type(address) is Local:
        frame.locals[address.index] = value
    elif type(address) is Global:
        run.context.namespace[frame.routine.image.keys[address.index]] = value
    elif type(address) is Scoped:
        _scope(frame, address.up)[address.index + 1] = value


def _scope(frame: Frame, up: int) -> Scope:
    scope = frame.scope
    for _ in range(up):
        scope = scope[0]
    return scope
