"""Making a program from another by replacing each instruction with a few."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from attrs import evolve

from ....core.instructions import Address, CreateFunction, FunctionHeader, Instruction, target_of
from ....core.program import Program
from ....core.verifier import Body

_OPERANDS, _LISTS = ("dst", "src", "callee", "condition", "iterator"), ("arguments", "values")


def rewrite(
    program: Program,
    expand: Callable[[Body, int], Sequence[Instruction]],
    constants: list[Any],
    lead: Sequence[Instruction] = (),
) -> tuple[Program, list[int]]:
    """The new program, and where the replacement of each old instruction starts.

    expand     gives what replaces the instruction at a counter. Jumps and handlers keep their old targets
    constants  those of the new program; `expand` may add to them
    lead       instructions to go in front
    """
    instructions, starts, origins = [*lead], [], [0] * len(lead)
    for body in program.bodies.values():
        for pc in range(body.header, body.end):
            starts.append(len(instructions))
            instructions += expand(body, pc)
            origins += [pc] * (len(instructions) - len(origins))
    starts.append(len(instructions))
    rewritten = evolve(
        program,
        instructions=[_moved(instruction, starts) for instruction in instructions],
        positions=[program.positions[pc] for pc in origins] if program.positions else (),
        constants=constants,
        names={starts[header]: names for header, names in program.names.items()},
        marks={},
    )
    return rewritten, starts


def _moved(instruction: Any, starts: Sequence[int]) -> Any:
    if type(instruction) is CreateFunction:
        return evolve(instruction, header=starts[instruction.header])
    if type(instruction) is FunctionHeader:
        handlers = (
            evolve(each, start=starts[each.start], end=starts[each.end], target=starts[each.target])
            for each in instruction.handlers
        )
        return evolve(instruction, handlers=tuple(handlers))
    target = target_of(instruction)
    return instruction if target is None else evolve(instruction, target=starts[target])


def readdress(instruction: Any, new: Callable[[Address], Address]) -> Any:
    """The instruction with each of its addresses replaced."""
    single = {name: new(getattr(instruction, name)) for name in _OPERANDS if hasattr(instruction, name)}
    lists = {name: (*map(new, getattr(instruction, name)),) for name in _LISTS if hasattr(instruction, name)}
    return evolve(instruction, **single, **lists)
