import itertools as it

for length in range(6):
    print(list(it.combinations("abcd", length)), list(it.combinations_with_replacement("ab", length)))
print(
    list(it.islice(it.permutations(range(7), 4), 110, 130, 6)),
    list(it.islice(it.permutations(range(30), 2), 28, 31)),
)
print(
    next(it.permutations(range(70)))[-3:],
    list(it.permutations("abc", 0)),
    list(it.product("ab", range(2), "c")),
)
print([(key, list(group)) for key, group in it.groupby("aaBbbc", str.lower)])
print([list(group) for _, group in list(it.groupby("aabb"))], [key for key, _ in it.groupby([1, 1, 2, 1])])
first, second = it.tee(n * n for n in range(4))
print(next(first), list(second), list(first))
numbers = it.count(10, 2)
print(list(it.islice(numbers, 1, 6, 3)), next(numbers), list(it.islice(numbers, 3, 1)), next(numbers))
print(list(it.islice(it.cycle("ab"), 5)), list(it.zip_longest("abc", [1], fillvalue=0)))
print(
    list(it.accumulate([1, 2, 3], initial=5)),
    list(it.chain.from_iterable(["ab", [1]])),
    list(it.pairwise("abc")),
)
print(
    list(it.takewhile(bool, [1, 0, 2])), list(it.dropwhile(bool, [1, 0, 2])), list(it.starmap(pow, [(2, 3)]))
)
print(isinstance(numbers, it.count), type(it.chain()), list(it.repeat(1, -1)))
