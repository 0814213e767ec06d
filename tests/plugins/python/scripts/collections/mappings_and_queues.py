import bisect
import heapq
from collections import ChainMap, Counter, OrderedDict, defaultdict, deque


def tree():
    return defaultdict(tree)


root = tree()
root["a"]["b"]["c"] = 1
groups, totals = defaultdict(list), defaultdict(int)
for number in range(60):
    groups[number % 3, "k"].append(number)
    totals[number % 4] += number
print(dict(root["a"]["b"]), len(groups[0, "k"]), totals, totals.get(9), 9 in totals)
totals.default_factory = lambda: "made"
print(totals[9])

counts = Counter("abracadabra")
counts.update(letter for letter in "cab")
counts.subtract(a=9)
print(counts, counts.most_common(2), counts["z"], +counts, counts - Counter("b"), "".join(counts.elements()))

recent = OrderedDict.fromkeys("abcd", 0)
recent.move_to_end("a")
recent.move_to_end("d", last=False)
print(recent.popitem(last=False), recent, recent.keys(), recent == dict(reversed(recent.items())))
scopes = ChainMap({"x": 1}).new_child()
scopes["y"] = 2
print(scopes, dict(scopes), scopes.parents, {**scopes})

window = deque(maxlen=3)
for number in range(5):
    window.append(number)
window.rotate()
print(window, window[0], window.popleft(), bool(window), window == deque([2, 3]))

heap = []
for number in range(60):
    heapq.heappush(heap, (number * 37 % 11, str(number % 7), [number]))
print([heapq.heappop(heap) for _ in range(5)], heap[:9])
print(
    heapq.nsmallest(3, range(1100), key=lambda n: n % 500),
    list(heapq.merge([1, 3], [1.0, 2], (n for n in [0]))),
)
grades = [60, 70, 70, 90]
bisect.insort(grades, 70.0)
print(grades, bisect.bisect_left(grades, 70), bisect.bisect(range(100), 50, key=lambda n: n * n))
