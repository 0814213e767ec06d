"""A pipeline of generators, and a walk of a tree with `yield from`."""


def readings(count):
    value = 17
    for _ in range(count):
        value = value * 75 % 65537
        yield value


def windows(values, size):
    window = []
    for value in values:
        window.append(value)
        if len(window) == size:
            yield window
            window = []


def leaves(tree):
    if isinstance(tree, tuple):
        for branch in tree:
            yield from leaves(branch)
    else:
        yield tree


tree = 1
for _ in range(9):
    tree = (tree, 2, tree)
odd = (value for value in readings(900_000) if value & 1)
print(sum(max(window) for window in windows(odd, 8)), sum(sum(leaves(tree)) for _ in range(60)))
