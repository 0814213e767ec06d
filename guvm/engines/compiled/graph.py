"""The shape of a region's blocks: their order, their dominators and their loops."""

from __future__ import annotations

from .inference import Key
from .lines import Block

_COPIED = 3  # an ending of at most this many lines is written again wherever it is reached


class Irreducible(Exception):
    """Some loop has more than one way in."""


class Graph:
    def __init__(self, first: Key, blocks: dict[Key, Block]) -> None:
        self.blocks = blocks
        self.successors = {
            key: [self._skip_empty(to) for to in block.successors] for key, block in blocks.items()
        }
        #: Each block comes after all that lead to it, back edges aside.
        self.order = self._reverse_postorder(first)
        self._rank = rank = {key: index for index, key in enumerate(self.order)}
        self._forward: dict[Key, list[Key]] = {key: [] for key in self.order}
        back: dict[Key, list[Key]] = {}
        for key in self.order:
            for to in self.successors[key]:
                (self._forward[to] if rank[to] > rank[key] else back.setdefault(to, [])).append(key)

        self._dominator: dict[Key, Key] = {}
        self._dominated: dict[Key, list[Key]] = {key: [] for key in self.order}
        for key in self.order[1:]:
            self._dominator[key] = dominator = self._common_dominator(self._forward[key])
            self._dominated[dominator].append(key)
        self._size = dict.fromkeys(self.order, 1)
        for key in reversed(self.order[1:]):
            self._size[self._dominator[key]] += self._size[key]

        #: The blocks of each loop, by its head; and the innermost loop that each block is strictly in.
        self.loops: dict[Key, set[Key]] = {}
        self._around: dict[Key, Key | None] = dict.fromkeys(self.order)
        for head in sorted(back, key=rank.__getitem__):
            self.loops[head] = members = self._loop(head, back)
            self._around.update(dict.fromkeys(members - {head}, head))

    def _skip_empty(self, key: Key) -> Key:
        # This ends, since every cycle passes a toll.
        while not ((block := self.blocks[key]).lines or block.toll or len(block.successors) != 1):
            key = block.successors[0]
        return key

    def _reverse_postorder(self, first: Key) -> list[Key]:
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

    def _common_dominator(self, keys: list[Key]) -> Key:
        common = keys[0]
        for key in keys[1:]:
            while key != common:
                if self._rank[key] > self._rank[common]:
                    key = self._dominator[key]
                else:
                    common = self._dominator[common]
        return common

    def _loop(self, head: Key, back: dict[Key, list[Key]]) -> set[Key]:
        members, work = {head}, list(back[head])
        while work:
            key = work.pop()
            if self._rank[key] < self._rank[head]:
                raise Irreducible
            if key not in members:
                members.add(key)
                work += [*self._forward[key], *back.get(key, ())]
        return members

    def _meets(self, key: Key) -> bool:
        return len(self._forward[key]) > 1

    def is_shared(self, key: Key) -> bool:
        """Whether the block must have one place, which all ways to it reach."""
        return self._meets(key) and bool(self.successors[key] or len(self.blocks[key].lines) > _COPIED)

    def meetings(self, key: Key) -> list[Key]:
        """The blocks, in the same loop, where the branches that start at this one meet again."""
        loop = key if key in self.loops else self._around[key]
        return [to for to in self._dominated[key] if self._meets(to) and self._around[to] == loop]

    def weight(self, key: Key, to: Key) -> int:
        """How many blocks would be nested under this branch. The lighter one gets the `if`."""
        loop = key if key in self.loops else self._around[key]
        inside = loop is None or to in self.loops[loop]
        return self._size[to] if inside and self._forward[to] == [key] else 0

    def way_out(self, head: Key) -> tuple[Key | None, bool]:
        """The block that `break` leads to, and whether it is placed right after the loop."""
        members = self.loops[head]
        owned = {to for key in members for to in self._dominated[key] if to not in members}
        exits = owned.union(to for key in members for to in self.successors[key] if to not in members)
        if not exits:
            return None, False
        after = max(exits, key=lambda to: (self.is_shared(to) or self._rank[to] < self._rank[head], to))
        return after, after in owned and self._around[after] == self._around[head]
