"""Writing a region's blocks again and again, until what is known at the start of each stops changing."""

from __future__ import annotations

from collections import Counter
from heapq import heappop, heappush

from ..passes import Pass
from . import hoisting
from .blocks import write_block
from .facts import UNKNOWN, Fact
from .hoisting import Hoist
from .region import Region
from .state import State
from .statements import Block, Label, Phase

_ROUNDS = 6  # for one loop's facts to settle; then they are given up


def write_region(region: Region) -> tuple[Label, dict[Label, Block]]:
    """The first block, and all that can be reached from it."""
    if Pass.HOIST_CHECKS not in region.passes or not region.loops:
        return _solve(region, {})
    # One pass forward shows what each loop checks, when it has its globals at hand.
    _solve(region, hoisting.choose(region), survey=True)
    region.unassigned.clear()
    region.shape_checks.clear()
    return _solve(region, hoisting.choose(region))


def _solve(
    region: Region, hoists: dict[int, list[Hoist]], survey: bool = False
) -> tuple[Label, dict[Label, Block]]:
    def entrance(to: int, origin: int) -> Label:
        return Label(to, Phase.PREHEADER if to > origin and to in hoists else Phase.BODY)

    first = entrance(0, -1)
    promoted = {region.copies[key] for key in region.promoted}
    states = {
        first: State(
            dict.fromkeys([*map(region.slot, region.incoming()), *promoted], UNKNOWN), {}, promoted, {}
        )
    }
    blocks: dict[Label, Block] = {}
    rounds: Counter[Label] = Counter()
    carry = Pass.CARRY_FACTS in region.passes
    waiting = [first]
    while waiting:
        label = heappop(waiting)
        region.check()
        if label.phase == Phase.PREHEADER:
            blocks[label], state = hoisting.write_preheader(
                region, label.step, hoists[label.step], states[label]
            )
            onward = [(Label(label.step), state)]
        else:
            written, steps = write_block(region, label.step, states[label])
            for block in written.values():
                block.successors = [
                    entrance(to.step, label.step) if to.phase == Phase.BODY else to for to in block.successors
                ]
            blocks.update(written)
            onward = [(entrance(to, label.step), state) for to, state in steps]
        for to, state in onward:
            backward, old = to <= label, states.get(to)
            if not carry or to.step in region.loops:
                keep = carry and not (survey and to.phase == Phase.BODY)
                state = state.without_loads(keep, keep_shapes=to.step in region.sealed)
            state = state.only(region.lifetimes.live_into(to.step))
            if old is None and to.step in region.loops and to.phase == Phase.BODY:
                state = _expecting_growth(region, to.step, state)
            if old is not None:
                state = old.widen(state, region.integers) if backward else old.join(state)
            if state != old and not (survey and backward and old):
                rounds[to] += backward
                states[to] = state.without_loads(keep_facts=False) if rounds[to] > _ROUNDS else state
                if to not in waiting:
                    heappush(waiting, to)
    return first, _reachable(first, blocks)


def _expecting_growth(region: Region, head: int, state: State) -> State:
    """An integer that a loop assigns nearly always grows. Allowing for that at once saves a round."""
    facts = state.facts.copy()
    for step in region.steps[head : region.loops[head] + 1]:
        variable = region.variable(step.dst)
        if variable and (fact := facts.get(variable, UNKNOWN)).type is int:
            facts[variable] = Fact(int, fact.low, max(fact.high, region.integers.high))
    return State(facts, state.loads, state.copies, state.shapes)


def _reachable(first: Label, blocks: dict[Label, Block]) -> dict[Label, Block]:
    found, work = {first: blocks[first]}, [first]
    while work:
        for to in blocks[work.pop()].successors:
            if to not in found:
                found[to] = blocks[to]
                work.append(to)
    return found
