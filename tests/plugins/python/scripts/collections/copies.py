import copy
from collections import ChainMap, Counter, defaultdict, deque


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
print(repr(copy.deepcopy(ValueError(shared, 2))), copy.deepcopy(len) is len, copy.deepcopy(list(range(200)))[-1])
