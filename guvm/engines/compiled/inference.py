"""Writing a region's blocks again and again, until what is known at the start of each stops changing."""

from __future__ import annotations

from collections import Counter
from heapq import heappop, heappush

from . import facts, hoisting
from .blocks import write_block
from .facts import UNKNOWN
from .lines import Block
from .passes import Pass
from .region import Region
from .writer import State

#: A block is known by its first instruction. The checks in front of a loop come half a step before it.
Key = float

_ROUNDS = 6  # for one loop's facts to settle; then they are given up


def write_region(region: Region) -> tuple[Key, dict[Key, Block]]:
    """The first block, and all that can be reached from it."""
    written = _solve(region, {})
    if Pass.HOIST_CHECKS in region.passes and not region.cautious and (hoists := hoisting.choose(region)):
        written = _solve(region, hoists)
    return written


def _solve(region: Region, hoists: hoisting.Hoists) -> tuple[Key, dict[Key, Block]]:
    first: Key = -0.5 if 0 in hoists else 0
    states = {first: State(dict.fromkeys(region.incoming(), UNKNOWN))}
    blocks: dict[Key, Block] = {}
    rounds: Counter[Key] = Counter()
    waiting = [first]
    while waiting:
        key = heappop(waiting)
        region.check()
        if key % 1:
            head = int(key + 0.5)
            block, outgoing = hoisting.write_preheader(region, head, hoists[head], states[key])
        else:
            block, outgoing = write_block(region, int(key), states[key])
            block.successors = [to - 0.5 if to > key and to in hoists else to for to in block.successors]
        blocks[key] = block
        for to, state in zip(block.successors, outgoing, strict=True):
            if Pass.CARRY_FACTS not in region.passes or to in region.checkpoints:
                state = _without_loads(state, forget=Pass.CARRY_FACTS not in region.passes)
            merged = _merge(region, states.get(to), state, backward=to <= key)
            if merged != states.get(to):
                rounds[to] += to <= key
                states[to] = _without_loads(merged, forget=True) if rounds[to] > _ROUNDS else merged
                if to not in waiting:
                    heappush(waiting, to)
    return first, blocks


def _without_loads(state: State, forget: bool) -> State:
    return State({name: UNKNOWN if forget else fact for name, fact in state.facts.items() if name[0] != "t"})


def _merge(region: Region, old: State | None, new: State, backward: bool) -> State:
    if old is None:
        return new
    known = (
        facts.widen(old.facts, new.facts, region.terms.integers)
        if backward
        else facts.join(old.facts, new.facts)
    )
    return State(known, {place: name for place, name in old.loads.items() if new.loads.get(place) == name})
