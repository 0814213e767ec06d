"""Loads and checks that a loop makes on its incoming values, moved in front of it."""

from __future__ import annotations

from typing import NamedTuple

from ..sites import Stop
from . import folding
from .expressions import GlobalPlace, Read, Role, Variable
from .facts import SMALL, UNKNOWN
from .folding import FALSE, TRUE, Kind, literal
from .region import Region
from .state import State, learn
from .statements import Assign, Block, Guard, Label
from .steps import Named


class Hoist(NamedTuple):
    variable: Variable
    #: How the profile knows it: by its slot, or by its global's key.
    subject: int | str
    #: What to check it for, and whether the loop leaves it alone.
    kind: Kind
    invariant: bool


def choose(region: Region) -> dict[int, list[Hoist]]:
    """By loop head. The checks come from those that an earlier pass over the region wrote."""
    hoists = {}
    for head, last in region.loops.items():
        region.check()
        wanted: dict[Variable, set[Kind]] = {}
        for index, variable, kind in region.demands:
            if head <= index <= last:
                wanted.setdefault(variable, set()).add(kind)
        incoming: dict[Variable, int | str] = {}
        written: set[Variable | None] = set()
        for step in region.steps[head : last + 1]:
            for place in step.operands:
                found = region.variable(place)
                if found and found not in written and (found.role == Role.SLOT or head in region.sealed):
                    incoming[found] = place.key if type(place) is Named else found.number
            written.add(region.variable(step.dst))
        chosen = []
        for variable, subject in sorted(incoming.items()):
            kinds = wanted.get(variable, set())
            if (len(kinds) == 1 or variable.role == Role.GLOBAL_COPY) and (
                (region.steps[head].pc, subject) not in region.profile.unhoisted
            ):
                kind = kinds.pop() if len(kinds) == 1 else object
                chosen.append(Hoist(variable, subject, kind, variable not in written))
        if chosen:
            hoists[head] = chosen
    return hoists


def write_preheader(region: Region, head: int, hoists: list[Hoist], state: State) -> tuple[Block, State]:
    state = state.without_loads(keep_facts=True, keep_shapes=True).copy()
    block = Block([], [Label(head)])
    for variable, subject, kind, invariant in hoists:
        site = region.site(head, Stop.CHECKPOINT, hoisted=subject)
        if isinstance(subject, str) and variable not in state.copies:
            block.statements.append(Assign(Read(variable), GlobalPlace(subject), site))
            state.facts[variable] = UNKNOWN
            state.copies.add(variable)
            state.shapes.pop(variable, None)
        if variable not in state.facts:
            continue  # it still has the default value
        test = folding.has_kind(Read(variable, state.facts[variable]), kind, region.integers)
        if test is FALSE:
            continue
        learn(state.facts, test)
        if invariant and kind is int and variable in region.sized:
            # If it is small now it stays small, and sums of small integers need no range test.
            value = Read(variable, state.facts[variable])
            sides = [
                folding.compare(value, ">=", literal(-SMALL)),
                folding.compare(value, "<=", literal(SMALL)),
            ]
            if FALSE not in sides:
                test = folding.logic("and", [test, *sides])
                learn(state.facts, test)
        if test is not TRUE:
            block.statements.append(Guard(folding.negation(test), site))
    return block, state
