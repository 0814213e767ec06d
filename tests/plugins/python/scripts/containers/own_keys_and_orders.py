import bisect
import heapq
from collections import Counter, OrderedDict, defaultdict


class Key:
    def __init__(self, number, label=""):
        self.number, self.label = number, label

    def __hash__(self):
        return self.number % 3

    def __eq__(self, other):
        return self.number == (other.number if isinstance(other, Key) else other)

    def __lt__(self, other):
        return self.number < other.number

    def __repr__(self):
        return f"{self.number}{self.label}"


for table in ({}, Counter(), OrderedDict(), defaultdict(int), defaultdict(lambda: 7)):
    table[1] = 10
    for number in range(9):
        table[Key(number % 7, "ab"[number // 7])] = table.get(Key(number % 7), 0) + 1
    print(table.setdefault(Key(4), 0), table.setdefault(Key(9, "c"), 5), Key(2) in table, Key(8) in table)
    try:
        print(table[Key(1)], table[Key(3)], table[Key(20, "d")])
    except KeyError as error:
        print(error)
    print(list(table.items()))

members = set()
for number in range(10):
    members.add(Key(number % 4, "abc"[number // 4]))
print(sorted(members), Key(3) in members, Key(6) in frozenset(members), Key(2) in [Key(1), 2])

for count in (5, 66):
    keys = [Key(number * 37 % 23, f".{number}") for number in range(count)]
    print(sorted(keys, reverse=count > 5)[-9:], sorted(range(2), key=keys.__getitem__))

for wrap in (
    lambda key: key,
    lambda key: (key.number // 4, key),
    lambda key: (key.number // 4, (key.number, 0.5)),
):
    heap = [wrap(key) for key in keys[:9]]
    heapq.heapify(heap)
    for key in keys[9:14]:
        heapq.heappush(heap, wrap(key))
    print(heapq.heappushpop(heap, wrap(Key(5))), heapq.heapreplace(heap, wrap(Key(11))), heap)
    ordered = [heapq.heappop(heap) for _ in range(14)]
    print(ordered, bisect.bisect_left(ordered, wrap(Key(5))), bisect.bisect_right(ordered, wrap(Key(5))))

print(
    bisect.bisect([1, 2.5, 3, 4.0, 5], 3),
    bisect.bisect_left(["a", "b", "b"], "b"),
    bisect.bisect([1.0], 1.0, 1),
)
