"""The shape of a region's blocks: their order, their dominators and their loops."""

from __future__ import annotations

from .statements import Block, Iteration, Label

_COPIED = 3  # an ending of at most this many statements is written again wherever it is reached


class Irreducible(Exception):
    """Some loop has more than one way in."""


class Graph:
    def __init__(self, first: Label, blocks: dict[Label, Block]) -> None:
        self.blocks = blocks
        self.successors = {
            label: [self._skip_empty(to) for to in block.successors] for label, block in blocks.items()
        }
        #: Each block comes after all that lead to it, back edges aside.
        self.order = self._reverse_postorder(first)
        self._rank = rank = {label: index for index, label in enumerate(self.order)}
        self._forward: dict[Label, list[Label]] = {label: [] for label in self.order}
        back: dict[Label, list[Label]] = {}
        for label in self.order:
            for to in self.successors[label]:
                (self._forward[to] if rank[to] > rank[label] else back.setdefault(to, [])).append(label)

        self._dominator: dict[Label, Label] = {}
        self._dominated: dict[Label, list[Label]] = {label: [] for label in self.order}
        for label in self.order[1:]:
            self._dominator[label] = dominator = self._common_dominator(self._forward[label])
            self._dominated[dominator].append(label)
        self._size = dict.fromkeys(self.order, 1)
        for label in reversed(self.order[1:]):
            self._size[self._dominator[label]] += self._size[label]

        #: The blocks of each loop, by its head; and the innermost loop that each block is strictly in.
        self.loops: dict[Label, set[Label]] = {}
        self._around: dict[Label, Label | None] = dict.fromkeys(self.order)
        for head in sorted(back, key=rank.__getitem__):
            self.loops[head] = members = self._loop(head, back)
            self._around.update(dict.fromkeys(members - {head}, head))

    def _skip_empty(self, label: Label) -> Label:
        # This ends, since every cycle takes fuel.
        while not ((block := self.blocks[label]).statements or block.fuel or len(block.successors) != 1):
            label = block.successors[0]
        return label

    def _reverse_postorder(self, first: Label) -> list[Label]:
        order, seen = [], {first}
        path = [(first, iter(sorted(self.successors[first], reverse=True)))]
        while path:
            to = next((to for to in path[-1][1] if to not in seen), None)
            if to is None:
                order.append(path.pop()[0])
            else:
                seen.add(to)
                path.append((to, iter(sorted(self.successors[to], reverse=True))))
        return order[::-1]

    def _common_dominator(self, labels: list[Label]) -> Label:
        common = labels[0]
        for label in labels[1:]:
            while label != common:
                if self._rank[label] > self._rank[common]:
                    label = self._dominator[label]
                else:
                    common = self._dominator[common]
        return common

    def _loop(self, head: Label, back: dict[Label, list[Label]]) -> set[Label]:
        members, work = {head}, list(back[head])
        while work:
            label = work.pop()
            if self._rank[label] < self._rank[head]:
                raise Irreducible
            if label not in members:
                members.add(label)
                work += [*self._forward[label], *back.get(label, ())]
        return members

    def _meets(self, label: Label) -> bool:
        return len(self._forward[label]) > 1

    def is_shared(self, label: Label) -> bool:
        """Whether the block must have one place, which all ways to it reach."""
        return self._meets(label) and bool(
            self.successors[label] or len(self.blocks[label].statements) > _COPIED
        )

    def meetings(self, label: Label) -> list[Label]:
        """The blocks, in the same loop, where the branches that start at this one meet again."""
        loop = label if label in self.loops else self._around[label]
        return [to for to in self._dominated[label] if self._meets(to) and self._around[to] == loop]

    def weight(self, label: Label, to: Label) -> int:
        """How many blocks would be nested under this branch. The lighter one gets the `if`."""
        loop = label if label in self.loops else self._around[label]
        inside = loop is None or to in self.loops[loop]
        return self._size[to] if inside and self._forward[to] == [label] else 0

    def iteration(self, head: Label) -> Iteration | None:
        """Set if this loop can be written as a `for`."""
        iteration, members = self.blocks[head].iteration, self.loops[head]
        if not iteration or any(iteration.source in self.blocks[member].stores for member in members):
            return None
        found, exhausted = self.successors[head]
        return (
            iteration if found in members and exhausted not in members and not self.meetings(head) else None
        )

    def ways_out(self, head: Label) -> tuple[Label | None, bool, list[Label]]:
        """The block that `break` leads to, and whether it is placed right after the loop.

        Then the further blocks that are placed after it, where ways out of the loop meet.
        """
        members = self.loops[head]
        dominated = {to for label in members for to in self._dominated[label] if to not in members}
        owned = {to for to in dominated if self._around[to] == self._around[head]}
        if meetings := sorted(filter(self.is_shared, owned), key=self._rank.__getitem__):
            return meetings[0], True, meetings[1:]
        exits = dominated.union(to for label in members for to in self.successors[label] if to not in members)

        def claim(to: Label) -> tuple[bool, bool, Label]:
            """Other exits are written inside the loop, which is fine for those that only leave."""
            return self.is_shared(to) or self._rank[to] < self._rank[head], bool(self.successors[to]), to

        after = max(exits, key=claim, default=None)
        return after, after in owned, []
