"""Blocks and jumps as `if` and `while`; or, where Python's statements cannot say it, as a dispatcher.

The method follows the dominator tree, after Norman Ramsey's "Beyond Relooper" (ICFP 2022). Python has no
labelled `break`, so a jump that would need one gives the whole region to the dispatcher.
"""

from __future__ import annotations

from .graph import Graph, Irreducible
from .inference import Key
from .lines import TICK, Block, Line

_DEEPEST = 40  # levels of nesting; CPython's tokenizer stops at 100, and this module recurses
_MOST_LOOPS = 17  # inside one another; CPython's compiler stops at 20 blocks


class _Unstructured(Exception):
    pass


def structured(first: Key, blocks: dict[Key, Block]) -> list[Line] | None:
    try:
        return _Structurer(Graph(first, blocks)).region()
    except (Irreducible, _Unstructured):
        return None


def dispatched(first: Key, blocks: dict[Key, Block]) -> list[Line]:
    """One loop around a binary search for the current block."""
    keys = sorted(blocks)
    numbers = {key: number for number, key in enumerate(keys)}

    def search(low: int, high: int) -> list[Line]:
        if high - low > 1:
            middle = (low + high) // 2
            return [
                Line(f"if at < {middle}:"),
                *_indent(search(low, middle)),
                Line("else:"),
                *_indent(search(middle, high)),
            ]
        block = blocks[keys[low]]
        lines = [*_toll(block), *block.lines]
        if block.test:
            yes, no = (numbers[to] for to in block.successors)
            lines.append(Line(f"at = {yes} if {block.test.text} else {no}", block.test.site))
        elif block.successors:
            lines.append(Line(f"at = {numbers[block.successors[0]]}"))
        return lines

    return [Line(f"at = {numbers[first]}"), Line("while True:"), *_indent(search(0, len(keys)))]


def _toll(block: Block) -> list[Line]:
    return [Line(TICK, block.toll)] if block.toll else []


def _indent(lines: list[Line]) -> list[Line]:
    return [line.indented() for line in lines or [Line("pass")]]


def _falls_through(lines: list[Line]) -> bool:
    return (
        not lines
        or lines[-1].depth > 0
        or lines[-1].text.split()[0] not in ("return", "raise", "break", "continue")
    )


class _Structurer:
    """`follow` is the block that runs when the lines being written end without a jump."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        #: The loops around the lines being written: each head, and the block that `break` leads to.
        self.loops: list[tuple[Key, Key | None]] = []
        self.depth = 0
        self.budget = 4 * len(graph.order) + 16  # blocks; some are written more than once

    def region(self) -> list[Line]:
        return self.place(self.graph.order[0], None)

    def jump(self, to: Key, follow: Key | None) -> list[Line] | None:
        """The statement that reaches a block placed elsewhere; None if the block belongs right here."""
        if to == follow:
            return []
        if self.loops and to in self.loops[-1]:
            return [Line("continue" if to == self.loops[-1][0] else "break")]
        if self.graph.is_shared(to) or any(to == head for head, _ in self.loops):
            raise _Unstructured
        return None

    def go(self, to: Key, follow: Key | None) -> list[Line]:
        lines = self.jump(to, follow)
        return self.place(to, follow) if lines is None else lines

    def place(self, key: Key | None, follow: Key | None) -> list[Line]:
        """A block and all that it dominates. Only nesting recurses; a sequence is a loop here."""
        self.depth += 1
        if self.depth > _DEEPEST:
            raise _Unstructured
        lines: list[Line] = []
        ahead: list[Key] = []  # blocks where branches meet, still to be placed; the nearest last
        while key is not None or ahead:
            key = ahead.pop() if key is None else key
            self.budget -= 1
            if self.budget < 0:
                raise _Unstructured
            entering = key in self.graph.loops and not (self.loops and self.loops[-1][0] == key)
            if entering:
                onward, owned = self.loop(key, lines)
            else:
                ahead += reversed(self.graph.meetings(key))
                onward, owned = self.block(key, ahead[-1] if ahead else follow, lines), False
            key = onward
            if onward is not None and not owned:
                reached = self.jump(onward, ahead[-1] if ahead else follow)
                if reached is not None:
                    lines += reached
                    key = None
        self.depth -= 1
        return lines

    def loop(self, head: Key, lines: list[Line]) -> tuple[Key | None, bool]:
        """Write a loop. Returns the block that it ends at, and whether that is the loop's to place."""
        after, owned = self.graph.way_out(head)
        if len(self.loops) == _MOST_LOOPS:
            raise _Unstructured
        self.loops.append((head, after))
        body = self.place(head, head)
        self.loops.pop()
        lines += [Line("while True:"), *_indent(body)]
        return after, owned

    def block(self, key: Key, follow: Key | None, lines: list[Line]) -> Key | None:
        """Write a block and its branch. Returns the block to go on to at this depth, if there is one."""
        block = self.graph.blocks[key]
        lines += [*_toll(block), *block.lines]
        successors: list[Key] = self.graph.successors[key]
        if not block.test:
            return successors[0] if successors else None
        yes, no = successors
        test, site = block.test.text, block.test.site
        if yes == follow or (no != follow and self.graph.weight(key, no) < self.graph.weight(key, yes)):
            yes, no, test = no, yes, f"not {test}"
        taken = self.go(yes, follow)
        lines += [Line(f"if {test}:", site), *_indent(taken)]
        if not _falls_through(taken):
            return no  # no `else` is needed, so a long run of early returns stays flat
        if otherwise := self.go(no, follow):
            lines += [Line("else:"), *_indent(otherwise)]
        return None
