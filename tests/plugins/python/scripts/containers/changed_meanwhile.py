import heapq


class Meddler:
    def __init__(self, action):
        self.action = action

    def __eq__(self, other):
        self.action()
        return False

    def __lt__(self, other):
        self.action()
        return True

    def __hash__(self):
        return 1

    def __repr__(self):
        self.action()
        return "m"


def attempt(function):
    try:
        print(function())
    except (RuntimeError, ValueError) as error:
        print(type(error).__name__, error)


items = []
for use in (lambda: 5 in items, lambda: items.count(5), lambda: items == [0, 1, 2], lambda: repr(items)):
    items[:] = [Meddler(items.clear), 5, 5]
    attempt(use)

items[:] = [Meddler(lambda: items.append(0)) for _ in range(3)]
attempt(items.sort)
print(len(items))
items[:] = [3, 1, 2]
attempt(lambda: items.sort(key=lambda item: items.append(0) or item))
items.sort(key=lambda item: print(len(items)) or -item)
print(items)
items[:] = [Meddler(items.clear) for _ in range(4)]
attempt(lambda: heapq.heappop(items))

table = {}
table[Meddler(table.clear)] = 1
attempt(lambda: (Meddler(int) in table, len(table)))
table.update(a=Meddler(table.clear), b=2)
attempt(lambda: repr(table))

items[:] = [1, 2, 1, 3]
unique = []
unique.extend(item for item in items if item not in unique)
print(unique)

for container, grow in (({1: 1}, lambda self: self.update(a=2)), ({1}, lambda self: self.add(2))):
    iterator = iter(container)
    grow(container)
    for _ in range(3):
        attempt(lambda: next(iterator))
