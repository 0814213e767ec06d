"""The reference engine: one instruction at a time over an explicit context. It defines what programs mean."""

from __future__ import annotations

from itertools import islice
from typing import Any

from ..core.builtins import Builtin
from ..core.context import Coroutine, Frame, Function, Scope, already_running, global_name
from ..core.errors import NOTHING, Failure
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
    Next,
    Return,
    Scoped,
    Yield,
)
from .calls import call, invoke
from .run import Run
from .signals import blame

#: Straight-line code pays no fuel, so the clock is also read after this many instructions.
STEPS_PER_CHECK = 64


def execute(run: Run) -> None:
    """Step until the last frame returns."""
    frames = run.context.frames
    while True:
        for _ in range(STEPS_PER_CHECK):
            if not frames:
                return
            step(run, frames)
        run.meter.check()


def step(run: Run, frames: list[Frame], paid: bool = False) -> None:
    """Run one instruction. If it raises, the counter stays on it. `paid`: its fuel has been taken."""
    frame = frames[-1]
    pc = frame.pc
    routine = frame.routine
    if pc in routine.body.checkpoints and not paid:
        take_fuel(run, frames)
    instruction = routine.image.instructions[pc]

    if type(instruction) is Call:
        # Most instructions are calls of a built-in on locals and constants, so those loads are written out.
        slots, constants, address = frame.locals, routine.image.constants, instruction.callee
        callee = constants[address.index] if type(address) is Constant else load(run, frame, address)
        arguments = []
        for address in instruction.arguments:
            if type(address) is Local:
                arguments.append(slots[address.index])
            elif type(address) is Constant:
                arguments.append(constants[address.index])
            else:
                arguments.append(load(run, frame, address))
        if type(callee) is Builtin and not callee.calls:
            result = invoke(run, callee, arguments, instruction.keywords)
        else:
            result = call(run, callee, arguments, instruction.keywords)
            if type(result) is Frame:
                frames.append(result)
                return
        if type(address := instruction.dst) is Local:
            slots[address.index] = result
        else:
            store(run, frame, address, result)
    elif type(instruction) is Assign:
        store(run, frame, instruction.dst, load(run, frame, instruction.src))
    elif type(instruction) is ConditionalJump:
        if truthy(run, load(run, frame, instruction.condition)):
            frame.pc = instruction.target
            return
    elif type(instruction) is Jump:
        frame.pc = instruction.target
        return
    elif type(instruction) is Return:
        leave(run, frames, load(run, frame, instruction.src))
        return
    elif type(instruction) is Next:
        iterator = load(run, frame, instruction.iterator)
        if type(iterator) is Coroutine and resume(run, frames, iterator):
            return
        value = NOTHING if type(iterator) is Coroutine else advance(run, iterator)
        if value is NOTHING:
            frame.pc = instruction.target
            return
        store(run, frame, instruction.dst, value)
    elif type(instruction) is Yield:
        suspend(run, frames, load(run, frame, instruction.src))
        return
    elif type(instruction) is CreateFunction:
        function = Function()
        if instruction.values:
            function.values = tuple([load(run, frame, address) for address in instruction.values])
        function.routine = routine.siblings[instruction.header]
        function.scope = frame.scope
        function.ordinal = next(run.context.ordinals)
        store(run, frame, instruction.dst, function)
    frame.pc = pc + 1


def take_fuel(run: Run, frames: list[Frame]) -> None:
    """Pass a checkpoint."""
    if len(frames) > run.depth_left:
        raise run.too_deep()
    run.meter.tick()


def truthy(run: Run, value: Any) -> bool:
    try:
        return run.parts.truthiness.test(value)
    except Exception as raised:
        blame(raised, f"the truthiness rule {run.parts.truthiness.id}")
        raise


def leave(run: Run, frames: list[Frame], value: Any) -> None:
    """Return from the top frame. The `Next` that entered a coroutine learns that it has no more."""
    coroutine = frames.pop().coroutine
    if coroutine is None:
        deliver(run, frames, value)
        return
    coroutine.running, coroutine.result = False, value
    caller = frames[-1]
    entering: Any = caller.routine.image.instructions[caller.pc]
    caller.pc = entering.target


def deliver(run: Run, frames: list[Frame], value: Any) -> None:
    """Finish the instruction that the top frame is on; with no frame left, finish the run."""
    if not frames:
        run.context.result = value
        return
    frame = frames[-1]
    waiting: Any = frame.routine.image.instructions[frame.pc]
    if type(waiting.dst) is Local:  # every return comes this way
        frame.locals[waiting.dst.index] = value
    else:
        store(run, frame, waiting.dst, value)
    frame.pc += 1


def advance(run: Run, iterator: Any) -> Any:
    """The next value of a domain's iterator, or `NOTHING`."""
    domain = run.parts.domains.get(type(iterator))
    if domain is None or not domain.iterator:
        raise Failure(f"only an iterator can be advanced, not {run.parts.kind(type(iterator))}", "type")
    try:
        return next(iter(iterator), NOTHING)
    except Exception as raised:
        raise iteration_failure(raised, f"an iterator of the domain {domain.id}") from None


def iteration_failure(raised: Exception, part: str) -> Exception:
    """Python's own iterators raise `RuntimeError` when their container changes under them."""
    trace = raised.__traceback__
    if type(raised) is RuntimeError and not (trace and trace.tb_next):
        return Failure(str(raised))
    blame(raised, part)
    return raised


def resume(run: Run, frames: list[Frame], coroutine: Coroutine) -> bool:
    """Enter a coroutine. False if it has finished."""
    if coroutine.running:
        raise already_running(coroutine)
    frame = coroutine.settled()
    if frame is not None and len(frames) >= run.depth_left:
        raise run.too_deep()
    sent, throwing = coroutine.sent, coroutine.throwing
    coroutine.sent, coroutine.throwing = NOTHING, False
    if frame is not None:
        coroutine.frame, coroutine.running, frame.coroutine = None, True, coroutine
        frames.append(frame)
    if throwing:
        raise Failure("", value=sent)
    if frame is not None and frame.pc != frame.routine.body.header:
        deliver(run, frames, run.parts.default if sent is NOTHING else sent)
    return frame is not None


def suspend(run: Run, frames: list[Frame], value: Any) -> None:
    """Leave the top frame at its `Yield`, and finish the `Next` that entered it."""
    frame = frames.pop()
    coroutine: Any = frame.coroutine
    coroutine.frame, coroutine.running, frame.coroutine = frame, False, None
    deliver(run, frames, value)


def load(run: Run, frame: Frame, address: Address) -> Any:
    if type(address) is Constant:
        return frame.routine.image.constants[address.index]
    if type(address) is Local:
        return frame.locals[address.index]
    if type(address) is Scoped:
        return _scope(frame, address.up)[address.index + 1]
    key = frame.routine.image.keys[address.index]
    value = run.namespace.get(key, NOTHING)
    if value is NOTHING:
        raise Failure(global_name(key), "unset", subject=[*islice(frame.routine.names.local.values(), 200)])
    return value


def store(run: Run, frame: Frame, address: Address, value: Any) -> None:
    if type(address) is Local:
        frame.locals[address.index] = value
    elif type(address) is Global:
        run.namespace[frame.routine.image.keys[address.index]] = value
    elif type(address) is Scoped:
        _scope(frame, address.up)[address.index + 1] = value


def _scope(frame: Frame, up: int) -> Scope:
    scope = frame.scope
    for _ in range(up):
        scope = scope[0]
    return scope
