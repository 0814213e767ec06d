"""Blocks and jumps as `if`, `while` and `for`; or, where Python's statements cannot say it, as a dispatcher.

The method follows the dominator tree, after Norman Ramsey's "Beyond Relooper" (ICFP 2022). Python has no
labelled `break`, so a jump that would need one gives the whole region to the dispatcher.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from . import folding
from .expressions import NEXT_BLOCK, Comparison, Read
from .folding import literal
from .graph import Graph, Irreducible
from .statements import Assign, Block, Break, Continue, For, If, Label, Loop, Statement, falls_through

_DEEPEST = 40  # levels of nesting; CPython's tokenizer stops at 100, and this module recurses
_MOST_LOOPS = 17  # inside one another; CPython's compiler stops at 20 blocks


class _Unstructured(Exception):
    pass


def structured(first: Label, blocks: dict[Label, Block]) -> list[Statement] | None:
    try:
        graph = Graph(first, blocks)
        return _Structurer(graph).place(graph.order[0], None)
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


class _Structurer:
    """`follow` is the block that runs when the statements being written end without a jump."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.loops: list[_Loop] = []
        self.depth = 0
        self.budget = 4 * len(graph.order) + 16  # blocks; some are written more than once

    def jump(self, to: Label, follow: Label | None) -> list[Statement] | None:
        """The statements that reach a block placed elsewhere; None if the block belongs right here."""
        if to == follow:
            return []
        if self.loops and to == self.loops[-1].head:
            return [*self.loops[-1].again, Continue()]
        if self.loops and to == self.loops[-1].after:
            return [Break()]
        if self.graph.is_shared(to) or any(to == loop.head for loop in self.loops):
            raise _Unstructured
        return None

    def go(self, to: Label, follow: Label | None) -> list[Statement]:
        statements = self.jump(to, follow)
        return self.place(to, follow) if statements is None else statements

    def place(self, label: Label | None, follow: Label | None) -> list[Statement]:
        """A block and all that it dominates. Only nesting recurses; a sequence is a loop here."""
        self.depth += 1
        if self.depth > _DEEPEST:
            raise _Unstructured
        statements: list[Statement] = []
        ahead: list[Label] = []  # blocks where branches meet, still to be placed; the nearest last
        while label is not None or ahead:
            label = ahead.pop() if label is None else label
            self.budget -= 1
            if self.budget < 0:
                raise _Unstructured
            if label in self.graph.loops and not (self.loops and self.loops[-1].head == label):
                onward, owned = self.loop(label, statements)
            else:
                ahead += reversed(self.graph.meetings(label))
                onward, owned = self.block(label, ahead[-1] if ahead else follow, statements), False
            label = onward
            if onward is not None and not owned:
                reached = self.jump(onward, ahead[-1] if ahead else follow)
                if reached is not None:
                    statements += reached
                    label = None
        self.depth -= 1
        return statements

    def loop(self, head: Label, statements: list[Statement]) -> tuple[Label | None, bool]:
        """Write a loop. Returns the block that it ends at, and whether that is the loop's to place."""
        graph = self.graph
        after, owned = graph.way_out(head)
        if len(self.loops) == _MOST_LOOPS:
            raise _Unstructured
        block, members = graph.blocks[head], graph.loops[head]
        iteration = block.iteration
        if iteration and block.fuel and not any(iteration.source in graph.blocks[m].stores for m in members):
            found, exhausted = graph.successors[head]
            if found in members and exhausted not in members and not graph.meetings(head):
                again = [block.fuel, *iteration.again]
                self.loops.append(_Loop(head, after, again))
                body = self.go(found, head)
                self.loops.pop()
                body += again if falls_through(body) else ()
                loop = For(iteration.target, iteration.iterator, body, self.go(exhausted, after), block.site)
                statements += [*_body(block), loop]
                return after, owned
        self.loops.append(_Loop(head, after, ()))
        statements.append(Loop(self.place(head, head)))
        self.loops.pop()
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
        taken = self.go(yes, follow)
        if not falls_through(taken):
            statements.append(If(test, taken, (), block.site))
            return no  # no `else` is needed, so a long run of early returns stays flat
        statements.append(If(test, taken, self.go(no, follow), block.site))
        return None
