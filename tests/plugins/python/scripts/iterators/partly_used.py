from collections import deque

table = {"a": 1, "b": 2, "c": 3, "d": 4}
del table["a"]
items = [1, 2, 3]
sources = [items, (1, 2, 3), "abc", "\xe9\xe8\xea", b"abc", range(3), range(2**70, 2**70 + 3), table]
sources += [range(2**300, 2**300 + 3), table.values(), table.items(), deque(items)]
iterators = [use(source) for source in sources for use in (iter, reversed, enumerate)]
iterators += [iter({8, 0, 16}), zip(items, enumerate(table), "xyz"), zip(), map(pow, items, items)]
iterators += [filter(None, [0, 1, 2]), enumerate(enumerate(n for n in items), 2**200)]
for _ in range(5):
    for iterator in iterators:
        print(next(iterator, "end"), end=" ")
    print()

items.append(4)
table["e"] = 5
print(next(iterators[0], "still ended"), next(iterators[21], "still ended"))

shared = iter(range(7))
print(list(zip(shared, shared)), list(map(next, [iter("a"), iter(""), iter("b")])))
nested = "ab"
for _ in range(20):
    nested = zip(nested)
print(list(nested))
for pair in (("ab", "a"), ("a", "ab"), ("a", "a", "ab")):
    try:
        list(zip(*pair, strict=True))
    except ValueError as error:
        print(error)
