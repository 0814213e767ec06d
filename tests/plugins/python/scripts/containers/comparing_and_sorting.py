nan = float("nan")
print([nan] == [nan], [nan] == [float("nan")], nan in [nan], (nan, 1) < (nan, 2))
print([[1, [2, 3]], 4] < [[1, [2]], 5], [(1, {2}), 0] < [(1, {2, 3})], [{1: 2}, 1] < [{1: 2}, 2], () < ((),))
long = list(range(5000))
print(long == long[:], long < long[:-1] + [6000], long.index(4999), [long, "a"] > [long[:], "A"])
print({1: [long]} == {1: [long[:]]}, {1: 2} == {2: 2}, dict.fromkeys(long) == dict.fromkeys(reversed(long)))
try:
    [1, {1: 2}] < [1, {1: 3}]
except TypeError as error:
    print(error)

itself = [1]
itself.append({"self": itself, "pair": (itself,)})
print(itself, itself == itself)

words = "pear Fig apple fig Pear kiwi".split()
print(sorted(words), sorted(words, key=str.lower), sorted(words, key=len, reverse=True))
print(sorted([(2, "b"), (1, "z"), (2, "a")]), sorted([[0] * 20 + [n] for n in (2, 1)])[0][-1])
print(max(words, key=len), min(words, default=None), max([], default=0), min(3, 1.0, 1), max((1, 2), (1, 3)))
print(sum([0.1] * 10), sum(0.1 for _ in range(10)), sum([0.1] * 3000), sum([[1], [2]], []), sum([2**300, 1]))
