import copy
import random
from collections import ChainMap, Counter, defaultdict, deque, namedtuple
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, IntEnum
from functools import partial


class Node:
    def __init__(self, name):
        self.name, self.links = name, []

    def describe(self):
        return self.name


class Custom:
    def __init__(self, items):
        self.items = items

    def __copy__(self):
        return "shallow"

    def __deepcopy__(self, memo):
        for _ in range(20):
            items = copy.deepcopy(self.items, memo)
        return Custom(items)


shared, node = [1], Node("a")
node.links += [node, shared, node.describe]
original = {"node": node, node: shared, "custom": Custom(shared), "pair": (shared, 2), "fixed": (1, (2,))}
twin = copy.deepcopy(original)
other = twin["node"]
other.name = "b"
print(other.links[0] is other, twin[other] is other.links[1] is twin["custom"].items is twin["pair"][0])
print(twin[other] is shared, twin["fixed"] is original["fixed"], other.links[2](), node.name)
print(copy.copy(node).links is node.links, copy.copy(Custom([])), copy.copy(original) == original)

ring = ([],)
ring[0].append(ring)
twin = copy.deepcopy(ring)
print(twin[0][0] is twin, twin is ring)
for value in (deque([shared], 2), defaultdict(list, a=shared), Counter("aa"), {1, 2}, ChainMap({1: shared})):
    print(copy.copy(value), copy.deepcopy(value), copy.deepcopy(value) is value)
print(
    repr(copy.deepcopy(ValueError(shared, 2))), copy.deepcopy(len) is len, copy.deepcopy(list(range(200)))[-1]
)


class Colour(Enum):
    RED = 1


class Level(IntEnum):
    LOW = 1


@dataclass(frozen=True)
class Frozen:
    items: tuple


Pair = namedtuple("Pair", "left right")
keys = frozenset([Colour.RED, Level.LOW, Frozen((1,)), Pair(1, (2,)), date(2020, 1, 2), Decimal("1.5")])
values = [Colour.RED, Level.LOW, Pair(shared, 2), Frozen((shared,)), partial(max, shared), random.Random(1)]
twins = copy.deepcopy(values)
print([twin is value for twin, value in zip(twins, values)], twins[:4], twins[2].left is twins[4].args[0])
print(twins[5].random() == values[5].random(), copy.copy(Colour.RED) is Colour.RED, copy.copy(Pair(1, 2)))
print(copy.deepcopy(keys) == keys, [key in keys for key in (Colour.RED, 1, Frozen((1,)), (1, (2,)), 1.5)])
