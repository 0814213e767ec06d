import copy
import itertools
from itertools import chain, count, islice, product, repeat, tee
from operator import length_hint

numbers, thrice = count(5, -2), repeat("a", 3)
for number, _ in zip(numbers, thrice, strict=False):
    print(number, numbers, thrice, length_hint(thrice))
print(count(), repeat([]), repeat(1, -4), length_hint(repeat(1), 7), type(count(0.5)) is count)
print(list(islice(count(2**200, 2**100), 2)), list(islice(count(2**63 - 1), 2)), next(count(1.5)))

left, right = tee(x * x for x in range(5))
before = copy.copy(left)
next(left), next(left)
after = copy.copy(left)
print(list(left), list(after), list(before), list(right), list(copy.copy(left)))


class Evens(count):
    def __new__(cls):
        return super().__new__(cls, step=2)

    def skip(self):
        next(self)
        return self


class Labelled(chain):
    def __init__(self, *iterables, label):
        self.label = label


class Joined(product):
    def __next__(self):
        return "".join(super().__next__())


print(Evens().skip(), list(islice(Evens().skip(), 2)), isinstance(Evens(), count))
print(list(both := Labelled("a", "b", label=1)), both.label, list(Joined("ab", repeat=2)))
for name in ("cycle", "pairwise", "permutations", "accumulate", "zip_longest", "repeat"):
    print(list(islice(type("Own", (getattr(itertools, name),), {})("abc"), 4)))
