"""Which slots hold a value that may still be read: in a function's instructions, and in a region's steps."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from ....core.instructions import Handler, Instruction, Jump, Local, Next, Return, reads, target_of, writes
from ....core.verifier import Body
from .steps import Op, Step

_LONGEST_BLOCK = 256  # so that one question about a huge function is still quick
_MOST_BITS = 1 << 26  # of all the blocks' sets together; beyond that, the answer is a cautious one


class _Flow(NamedTuple):
    """One block. Sets of slots are bits of an integer."""

    reads: int
    writes: int
    #: Each block that can follow, with the slots that are written on the way there.
    edges: list[tuple[int, int]]
    #: The same for a handler, which can follow any of its instructions.
    handler: tuple[int, int] | None = None


def _solve(flows: dict[int, _Flow], check: Callable[[], None]) -> dict[int, int]:
    """The slots that are live into each block."""
    live = dict.fromkeys(flows, 0)
    changed = True
    while changed:
        changed = False
        for count, (start, flow) in enumerate(reversed(flows.items())):
            if not count % 1024:
                check()
            now = flow.reads | (_leaving(flow, live) & ~flow.writes)
            if flow.handler:
                now |= live[flow.handler[0]] & ~flow.handler[1]
            if now != live[start]:
                live[start], changed = now, True
    return live


def _leaving(flow: _Flow, live: dict[int, int]) -> int:
    leaving = 0
    for to, written in flow.edges:
        leaving |= live[to] & ~written
    return leaving


def _mask(slots: Iterable[int], bits: dict[int, int]) -> int:
    mask = 0
    for slot in slots:
        if slot in bits:
            mask |= 1 << bits[slot]
    return mask


def _members(mask: int, bits: dict[int, int]) -> set[int]:
    return {slot for slot, digit in zip(bits, bin(mask)[:1:-1], strict=False) if digit == "1"}


def handler_at(body: Body, pc: int) -> Handler | None:
    index = bisect_right(body.handlers, pc, key=attrgetter("start")) - 1
    return body.handlers[index] if index >= 0 and pc < body.handlers[index].end else None


class Liveness:
    """Of a whole function. It says what the reference engine needs where compiled code leaves."""

    def __init__(self, instructions: Sequence[Instruction], body: Body, check: Callable[[], None]) -> None:
        self._instructions, self._body = instructions, body
        starts = {*range(body.header, body.end, _LONGEST_BLOCK), body.end}
        starts.update(pc for handler in body.handlers for pc in (handler.start, handler.end, handler.target))
        for pc in range(body.header, body.end):
            if not pc % 4096:
                check()
            if (target := target_of(instructions[pc])) is not None:
                starts.update((target, pc + 1))
            elif type(instructions[pc]) is Return:
                starts.add(pc + 1)
        self._starts = sorted(starts)
        effects = {}
        for start, stop in pairwise(self._starts):
            check()
            effects[start, stop] = self._effects(start, stop)
        carried = {slot: None for read, _ in effects.values() for slot in read}
        self._bits = {slot: number for number, slot in enumerate(carried)}
        self._flows: dict[int, _Flow] = {}
        if len(carried) * len(effects) <= _MOST_BITS:
            self._flows = {span[0]: self._flow(*span, *effect) for span, effect in effects.items()}
        self._live = _solve(self._flows, check)

    def _effects(self, start: int, stop: int) -> tuple[set[int], set[int]]:
        """The slots that these instructions read before they write them, and those that they surely write."""
        read: set[int] = set()
        written: set[int] = set()
        for instruction in self._instructions[start:stop]:
            read.update(a.index for a in reads(instruction) if type(a) is Local and a.index not in written)
            if type(dst := writes(instruction)) is Local and type(instruction) is not Next:
                written.add(dst.index)
        return read, written

    def _flow(self, start: int, stop: int, read: set[int], written: set[int]) -> _Flow:
        last, bits = self._instructions[stop - 1], self._bits
        edges = [] if (target := target_of(last)) is None else [(target, 0)]
        if type(last) is not Jump and type(last) is not Return:
            stored = [last.dst.index] if type(last) is Next and type(last.dst) is Local else []
            edges.append((stop, _mask(stored, bits)))
        handler = handler_at(self._body, start)
        caught = (handler.target, _mask([handler.dst.index], bits)) if handler else None
        return _Flow(_mask(read, bits), _mask(written, bits), edges, caught)

    def before(self, pc: int) -> set[int]:
        """The slots that are live when the instruction is about to run."""
        index = bisect_right(self._starts, pc)
        read, written = self._effects(pc, self._starts[index])
        flow = self._flows.get(self._starts[index - 1])
        if flow is None:
            return read | self._bits.keys()
        live = read | (_members(_leaving(flow, self._live), self._bits) - written)
        if flow.handler:
            live |= _members(self._live[flow.handler[0]] & ~flow.handler[1], self._bits)
        return live


class Lifetimes(NamedTuple):
    #: The slots that need a variable, and those of them that are live where the region starts.
    carried: set[int]
    incoming: set[int]
    #: Gives the slots that are live into a block.
    live_into: Callable[[int], set[int]]
    #: Each step and slot where a value is stored that outlives its block. All others are temporaries.
    stores: set[tuple[int, int]]
    #: For a temporary, by step and slot: how often it is read.
    uses: dict[tuple[int, int], int]


def lifetimes(steps: Sequence[Step], starts: Sequence[int], check: Callable[[], None]) -> Lifetimes:
    """`starts` has the first step of each block, in order, and then the number of steps."""
    slots = dict.fromkeys(slot for step in steps for slot in (*step.reads, *step.writes))
    bits = {slot: number for number, slot in enumerate(slots)}
    flows = {start: _flow_of_steps(steps[start:stop], stop, bits) for start, stop in pairwise(starts)}
    live = _solve(flows, check)
    found = Lifetimes(
        set(), _members(live[0], bits), cache(lambda start: _members(live[start], bits)), set(), {}
    )
    anywhere = 0
    for start, stop in pairwise(starts):
        anywhere |= live[start]
        outliving = _leaving(flows[start], live)
        ahead: dict[int, int] = {}
        for index in range(stop - 1, start - 1, -1):
            step = steps[index]
            for slot in step.writes:
                if step.op == Op.NEXT or outliving >> bits[slot] & 1:
                    found.stores.add((index, slot))
                    found.carried.add(slot)
                found.uses[index, slot] = ahead.pop(slot, 0)
                if step.op != Op.NEXT:
                    outliving &= ~(1 << bits[slot])
            if step.kept:
                outliving |= _mask(step.kept, bits)
            for slot in step.reads:
                ahead[slot] = ahead.get(slot, 0) + 1
    found.carried.update(_members(anywhere, bits))
    return found


def _flow_of_steps(block: Sequence[Step], stop: int, bits: dict[int, int]) -> _Flow:
    read: set[int] = set()
    written: set[int] = set()
    for step in block:
        read.update(slot for slot in (*step.reads, *step.kept) if slot not in written)
        if step.op != Op.NEXT:
            written.update(step.writes)
    edges = [] if step.target is None else [(step.target, 0)]
    if step.falls_through:
        edges.append((stop, _mask(step.writes, bits) if step.op == Op.NEXT else 0))
    return _Flow(_mask(read, bits), _mask(written, bits), edges)
