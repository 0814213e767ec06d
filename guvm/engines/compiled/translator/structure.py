"""Blocks and jumps as `if`, `while` and `for`; or, where Python's statements cannot say it, as a dispatcher.

The method follows the dominator tree, after Norman Ramsey's "Beyond Relooper" (ICFP 2022). Python has no
labelled `break`, so a jump that would need one puts its block's number in a variable, and the statements on
the way there are skipped.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from . import folding
from .expressions import NEXT_BLOCK, Comparison, Expression, Not, Read
from .folding import literal
from .graph import Graph, Irreducible
from .statements import Assign, Block, Break, Continue, For, If, Label, Loop, Statement, falls_through

_DEEPEST = 30  # levels of nesting; CPython's tokenizer stops at 100, and this module recurses
_NESTED = 20  # levels, after which branches are written one after another
_MOST_LOOPS = 16  # inside one another; CPython's compiler stops at 20 blocks

_WANTED = Read(NEXT_BLOCK)
_ARRIVED = Assign(_WANTED, literal(0))
_NOT_SKIPPING = Not((_WANTED,))


class _Unstructured(Exception):
    pass


def structured(first: Label, blocks: dict[Label, Block]) -> list[Statement] | None:
    try:
        graph = Graph(first, blocks)
        structurer = _Structurer(graph)
        statements = structurer.place(graph.order[0], None)
        return [_ARRIVED, *statements] if structurer.numbers else statements
    except (Irreducible, _Unstructured):
        return None


def dispatched(first: Label, blocks: dict[Label, Block]) -> list[Statement]:
    """One loop around a binary search for the current block."""
    labels, current = sorted(blocks), Read(NEXT_BLOCK)
    go = {label: Assign(current, literal(number)) for number, label in enumerate(labels)}

    def search(low: int, high: int) -> list[Statement]:
        if high - low > 1:
            middle = (low + high) // 2
            return [
                If(Comparison("<", (current, literal(middle))), search(low, middle), search(middle, high))
            ]
        block = blocks[labels[low]]
        if block.test:
            yes, no = block.successors
            return [*_body(block), If(block.test, [go[yes]], [go[no]], block.site)]
        return [*_body(block), *(go[to] for to in block.successors)]

    return [go[first], Loop(search(0, len(labels)))]


def _body(block: Block) -> list[Statement]:
    return [block.fuel, *block.statements] if block.fuel else block.statements


class _Loop(NamedTuple):
    head: Label
    #: The block that `break` leads to.
    after: Label | None
    #: What must run before `continue`. A `for` advances at once, so the fuel is taken before it.
    again: Sequence[Statement]
    #: How many sequences were open outside it, and the further blocks that jumps inside it break out to.
    sequences: int
    escapes: set[Label]


class _Structurer:
    """`follow` is the block that runs when the statements being written end without a jump."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.loops: list[_Loop] = []
        #: For each sequence being written: its blocks where branches meet that are still to be placed.
        self.sequences: list[list[Label]] = []
        #: The numbers of the blocks that far jumps lead to, and those that the latest statement skips to.
        self.numbers: dict[Label, int] = {}
        self.skipping: set[Label] = set()
        self.budget = 4 * len(graph.order) + 16  # blocks; some are written more than once

    def near_jump(self, to: Label) -> list[Statement] | None:
        if self.loops and to == self.loops[-1].head:
            return [*self.loops[-1].again, Continue()]
        return [Break()] if self.loops and to == self.loops[-1].after else None

    def far_jump(self, to: Label) -> list[Statement]:
        """What must follow once the variable names this block, for control to get nearer to it."""
        if any(to in ahead for ahead in self.sequences[self.loops[-1].sequences if self.loops else 0 :]):
            self.skipping.add(to)
            return []
        if not self.loops:
            raise _Unstructured
        self.loops[-1].escapes.add(to)
        return [Break()]

    def jump(self, to: Label, follow: Label | None) -> list[Statement] | None:
        """The statements that reach a block placed elsewhere; None if the block belongs right here."""
        if to == follow:
            return []
        if near := self.near_jump(to):
            return near
        if self.graph.is_shared(to) or any(to in (loop.head, loop.after) for loop in self.loops):
            number = self.numbers.setdefault(to, len(self.numbers) + 1)
            return [Assign(_WANTED, literal(number)), *self.far_jump(to)]
        return None

    def go(self, to: Label, follow: Label | None) -> list[Statement]:
        statements = self.jump(to, follow)
        return self.place(to, follow) if statements is None else statements

    def is_wanted(self, label: Label) -> Expression:
        return Comparison("==", (_WANTED, literal(self.numbers[label])))

    def place(self, label: Label | None, follow: Label | None) -> list[Statement]:
        """A block and all that it dominates. Only nesting recurses; a sequence is a loop here."""
        if len(self.sequences) > _DEEPEST:
            raise _Unstructured
        ahead: list[Label] = []  # the nearest last
        self.sequences.append(ahead)
        outer, self.skipping = self.skipping, set()
        whole: list[Statement] = []
        statements = whole
        while label is not None or ahead:
            if label is None:
                label = ahead.pop()
                statements = self.arrive(whole, label)
            self.budget -= 1
            if self.budget < 0:
                raise _Unstructured
            if label in self.graph.loops and not (self.loops and self.loops[-1].head == label):
                label, owned = self.loop(label, statements)
            else:
                ahead += reversed(self.graph.meetings(label))
                label, owned = self.block(label, ahead[-1] if ahead else follow, statements), False
            if label is not None and self.skipping:
                statements = self.arrive(whole, None)
            if label is not None and not owned:
                reached = self.jump(label, ahead[-1] if ahead else follow)
                if reached is not None:
                    statements += reached
                    label = None
        self.sequences.pop()
        self.skipping |= outer
        return [
            part for part in whole if not (type(part) is If and part.test is _NOT_SKIPPING and not part.then)
        ]

    def arrive(self, whole: list[Statement], label: Label | None) -> list[Statement]:
        """Start the next part of a sequence, which jumps to later blocks must skip. Gives its list."""
        if label is not None and label in self.skipping:
            self.skipping.remove(label)
            whole.append(If(self.is_wanted(label), [_ARRIVED], ()) if self.skipping else _ARRIVED)
        if not self.skipping:
            return whole
        part: list[Statement] = []
        whole.append(If(_NOT_SKIPPING, part, ()))
        return part

    def loop(self, head: Label, statements: list[Statement]) -> tuple[Label | None, bool]:
        """Write a loop. Returns the block that it ends at, and whether that is the loop's to place."""
        graph = self.graph
        after, owned, meetings = graph.ways_out(head)
        if len(self.loops) == _MOST_LOOPS:
            raise _Unstructured
        self.sequences[-1] += reversed(meetings)
        block, iteration = graph.blocks[head], graph.iteration(head)
        again = [block.fuel, *iteration.again] if iteration and block.fuel else []
        self.loops.append(loop := _Loop(head, after, again, len(self.sequences), set()))
        body = self.go(graph.successors[head][0], head) if iteration else self.place(head, head)
        self.loops.pop()
        if iteration:
            body += again if falls_through(body) else ()
            exhausted = self.go(graph.successors[head][1], after)
            statements += [
                *_body(block),
                For(iteration.target, iteration.iterator, body, exhausted, block.site),
            ]
        else:
            statements.append(Loop(body))
        for to in sorted(loop.escapes):
            near = self.near_jump(to)
            if onward := [_ARRIVED, *near] if near else self.far_jump(to):
                statements.append(If(self.is_wanted(to), onward, ()))
        return after, owned

    def block(self, label: Label, follow: Label | None, statements: list[Statement]) -> Label | None:
        """Write a block and its branch. Returns the block to go on to at this depth, if there is one."""
        block = self.graph.blocks[label]
        statements += _body(block)
        successors = self.graph.successors[label]
        if not block.test:
            return successors[0] if successors else None
        (yes, no), test = successors, block.test
        if yes == follow or (no != follow and self.graph.weight(label, no) < self.graph.weight(label, yes)):
            yes, no, test = no, yes, folding.negation(test)
        # A long chain of `elif` cannot nest for ever, so deep down each branch jumps past the rest.
        flat = len(self.sequences) > _NESTED and follow is not None and no != follow
        taken = self.go(yes, None if flat else follow)
        if flat or not falls_through(taken):
            statements.append(If(test, taken, (), block.site))
            return no  # no `else` is needed, so a long run of early returns stays flat
        statements.append(If(test, taken, self.go(no, follow), block.site))
        return None
