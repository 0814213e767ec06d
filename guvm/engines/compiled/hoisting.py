"""Checks that a loop makes on its incoming variables, moved in front of it."""

from __future__ import annotations

from ...core.instructions import reads, writes
from .facts import SMALL, UNKNOWN
from .lines import Block, Line, Stop
from .region import Region
from .terms import FALSE, TRUE, learn, variable
from .writer import State

#: By loop head, then variable: the type to check for, and whether the loop leaves the variable alone.
Hoists = dict[int, dict[str, tuple[type, bool]]]


def choose(region: Region) -> Hoists:
    """Pick from the checks that a first pass over the region wrote."""
    hoists: Hoists = {}
    for head, last in region.checkpoints.items():
        loop = range(head, last + 1 if last > head else head)
        wanted: dict[str, set[type]] = {}
        for pc, name, kind in region.demands:
            if pc in loop and (region.origins[head].pc, name) not in region.profile.unhoisted:
                wanted.setdefault(name, set()).add(kind)
        incoming: set[str | None] = set()
        written: set[str | None] = set()
        for pc in loop if wanted else ():
            instruction = region.instructions[pc]
            incoming |= set(map(region.variable, reads(instruction))) - written
            if dst := writes(instruction):
                written.add(region.variable(dst))
        region.check()
        chosen = {
            n: (kinds.pop(), n not in written)
            for n, kinds in wanted.items()
            if n in incoming and len(kinds) == 1
        }
        if chosen:
            hoists[head] = dict(sorted(chosen.items()))
    return hoists


def write_preheader(
    region: Region, head: int, checks: dict[str, tuple[type, bool]], state: State
) -> tuple[Block, list[State]]:
    terms, state = region.terms, state.copy()
    block = Block(successors=[head])
    for name, (kind, invariant) in checks.items():
        if name[0] == "l" and name not in state.facts:
            continue  # it still has the default value
        test = terms.has_type(variable(name, state.facts.get(name, UNKNOWN)), kind)
        if test is FALSE:
            continue
        learn(state.facts, test)
        value = variable(name, state.facts[name])
        if invariant and kind is int and name in region.sized:
            # If it is small now it stays small, and sums of small integers need no range test.
            sides = [
                terms.compare(value, ">=", terms.constant(-SMALL)),
                terms.compare(value, "<=", terms.constant(SMALL)),
            ]
            if FALSE not in sides:
                test = terms.logic("and", [test, *sides])
                learn(state.facts, test)
        if test is not TRUE:
            block.lines.append(
                Line(f"if not {test.text}: raise Exit", region.site(head, Stop.TOLL, subject=name))
            )
    return block, [state]
