"""Blocks, and the values that outlive one. All others are temporaries, and need no variable."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import reduce
from itertools import pairwise
from operator import or_

from ...core.instructions import ConditionalJump, Instruction, Jump, Local, Return, reads, writes


def leaders(instructions: Sequence[Instruction], span: range, check: Callable[[], None]) -> set[int]:
    """The first instruction of each block."""
    found = {span.start, span.stop}
    for pc in span:
        if not pc % 4096:
            check()
        instruction = instructions[pc]
        if type(instruction) is Jump or type(instruction) is ConditionalJump:
            found.update((instruction.target, pc + 1))
        elif type(instruction) is Return:
            found.add(pc + 1)
    return found


def carried_slots(
    instructions: Sequence[Instruction],
    span: range,
    check: Callable[[], None] = lambda: None,
) -> frozenset[int]:
    """The slots that some block reads before it has written them. One pass, for a function of any size."""
    starts = leaders(instructions, span, check)
    carried: set[int] = set()
    written: set[int] = set()
    for pc in span:
        if pc in starts:
            written = set()
        if not pc % 4096:
            check()
        instruction = instructions[pc]
        carried.update(a.index for a in reads(instruction) if type(a) is Local and a.index not in written)
        if type(dst := writes(instruction)) is Local:
            written.add(dst.index)
    return frozenset(carried)


def outliving(
    instructions: Sequence[Instruction],
    starts: Collection[int],
    exits: Collection[int],
    beyond: frozenset[int],
    check: Callable[[], None],
) -> tuple[set[int], set[int]]:
    """The slots that are live into some block, and the instructions that store a value that outlives its own.

    Past the instructions in `exits`, the slots in `beyond` may be read.
    """
    blocks = [range(start, stop) for start, stop in pairwise(sorted(starts))]
    addresses = (
        address for instruction in instructions for address in (*reads(instruction), writes(instruction))
    )
    slots = dict.fromkeys(address.index for address in addresses if type(address) is Local)
    bits = {slot: 1 << number for number, slot in enumerate(slots)}
    live_in = dict.fromkeys(starts, 0) | dict.fromkeys(
        exits, sum(bits[slot] for slot in beyond & bits.keys())
    )
    stores: set[int] = set()
    changed = True
    while changed:
        changed = False
        check()
        for block in reversed(blocks):
            last = instructions[block[-1]]
            leaving = 0 if type(last) in (Jump, Return) else live_in[block.stop]
            if type(last) is Jump or type(last) is ConditionalJump:
                leaving |= live_in[last.target]
            read = 0
            for pc in reversed(block):
                if type(dst := writes(instructions[pc])) is Local:
                    if leaving & bits[dst.index]:
                        stores.add(pc)
                    leaving &= ~bits[dst.index]
                    read &= ~bits[dst.index]
                for address in reads(instructions[pc]):
                    if type(address) is Local:
                        read |= bits[address.index]
            if (leaving | read) & ~live_in[block.start]:
                live_in[block.start] |= leaving | read
                changed = True
    anywhere = reduce(or_, live_in.values())
    return {slot for slot, bit in bits.items() if anywhere & bit}, stores
