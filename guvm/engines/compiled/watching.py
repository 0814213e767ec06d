"""Running one instruction, and noting the route that it takes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core.builtins import Builtin, FastPath
from ...core.context import Frame, Function, Image
from ...core.errors import NOTHING
from ...core.instructions import Address, Call, ConditionalJump, Global, Next
from ...core.shapes import Shaped, ShapePath
from ...core.values import Bound, TailCall
from ..calls import call, check_arguments
from ..linking import library_function
from ..reference import load, step, store
from ..run import Run
from .contracts import as_taken
from .routes import GENERAL, Hop, Route
from .sources import spells_out_callee
from .trials import Trial, fitting, take_path, trial_of

_MOST_HOPS = 6


class Notes:
    """What one look at an instruction shows."""

    __slots__ = ("largest", "raising", "route")

    def __init__(self, raising: Sequence[FastPath]) -> None:
        #: None if it failed before it reached a callee that takes its arguments.
        self.route: Route | None = None
        #: The fast paths that apply but raise. Those that are here from the start are passed over.
        self.raising = [*raising]
        #: The bit length of the largest integer that a fast path was given.
        self.largest = 0


def watch_step(run: Run, frames: list[Frame], notes: Notes) -> None:
    """Run any instruction, once any fuel that is due has been taken."""
    frame = frames[-1]
    instruction = frame.routine.image.instructions[frame.pc]
    if type(instruction) is Call:
        _watch_call(run, frames, instruction, notes)
        return
    route = None
    if (
        type(instruction) is ConditionalJump
        and (value := _peek(run, frame, instruction.condition)) is not NOTHING
    ):
        rule = run.parts.truthiness
        trials = [trial_of(rule.id, path) for path in rule.fast if path.operands[0] in (object, type(value))]
        route = (Hop(rule, _take_path(rule.id, trials, (value,), notes)[0]),)
    elif type(instruction) is Next:
        route = (Hop(type(_peek(run, frame, instruction.iterator))),)
    step(run, frames, paid=True)
    notes.route = route


def _watch_call(run: Run, frames: list[Frame], instruction: Call, notes: Notes) -> None:
    frame = frames[-1]
    callee = load(run, frame, instruction.callee)
    arguments = [load(run, frame, address) for address in instruction.arguments]
    result = _follow(run, frame.routine.image, callee, arguments, instruction.keywords, notes)
    if type(result) is Frame:
        frames.append(result)
    else:
        store(run, frame, instruction.dst, result)
        frame.pc += 1


def _peek(run: Run, frame: Frame, address: Address) -> Any:
    """`NOTHING` for a global that is unset, which the step itself reports."""
    if type(address) is Global:
        return run.namespace.get(frame.routine.image.keys[address.index], NOTHING)
    return load(run, frame, address)


def _follow(
    run: Run, image: Image, callee: Any, arguments: Sequence[Any], keywords: tuple[str, ...], notes: Notes
) -> Any:
    """Do what `calls.call` does, hop by hop."""
    route: Route = ()
    while len(route) < _MOST_HOPS:
        kind = type(callee)
        if kind is Function:
            body, home = callee.routine.body, callee.routine.image
            # A profile must not keep another script alive.
            kept = home if home is image or home.program.library else None
            hop = Hop(body, None, len(arguments) == body.exact and not keywords, kept)
            result = call(run, callee, arguments, keywords)  # a binding that fails makes no route
            unusual = (keywords and body.signature is None) or (not hop.exact and hasattr(callee, "replaced"))
            notes.route = GENERAL if unusual else (*route, hop)
            return result
        if kind is Bound:
            hop, callee, arguments = Hop(Bound), callee.function, (callee.receiver, *arguments)
        elif kind is not Builtin:
            domain = run.parts.domains.get(kind)
            paths = filter(spells_out_callee, domain.fast.get("call", ())) if domain and domain.call else ()
            owner = domain.id if domain else ""
            trials: Sequence[Trial] = [
                trial_of(owner, path) for path in paths if path.operands in ((kind,), (object,))
            ]
            path, value = _take_path(owner, trials, (callee,), notes)
            if path is None:
                break
            hop, callee, arguments = Hop(kind, path), value[0], (*value[1:], *arguments)
        elif callee.source:
            hop, callee = Hop(callee), library_function(run, callee)
        else:
            trials = [] if keywords else fitting(callee, arguments)
            shape = arguments[0].shape if arguments and isinstance(arguments[0], Shaped) else None
            path, value = _take_path(callee.id, trials, arguments, notes)
            if shape and type(path) is ShapePath:
                path = as_taken(path, shape, arguments[0], arguments[1])
            elif path is None:
                check_arguments(callee, len(arguments), keywords)
            hop = Hop(callee, path)
            if type(value) is not TailCall:
                notes.route = (*route, hop)
                return value if path else call(run, callee, arguments, keywords)
            callee, arguments = value.callee, value.arguments
        route = (*route, hop)
    notes.route = GENERAL
    return call(run, callee, arguments, keywords)


def _take_path(
    owner: str, trials: Sequence[Trial], operands: Sequence[Any], notes: Notes
) -> tuple[FastPath | None, Any]:
    path, value = take_path(owner, trials, operands, notes.raising)
    for operand in operands if path else ():
        if type(operand) is int and operand.bit_length() > notes.largest:
            notes.largest = operand.bit_length()
    return path, value
