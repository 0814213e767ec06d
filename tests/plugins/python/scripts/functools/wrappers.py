import operator
from collections.abc import Sequence
from functools import cmp_to_key, partial, reduce, singledispatch, total_ordering, update_wrapper, wraps


def scale(x, by=2):
    """Scales."""
    return x * by


scale.unit = "m"


@wraps(scale)
def logged(*arguments):
    return scale(*arguments)


triple = partial(scale, by=3)
print(
    logged.__name__,
    logged.__doc__,
    logged.unit,
    logged.__wrapped__ is scale,
    update_wrapper(partial(scale), scale).__name__,
)
print(
    triple(2),
    triple(2, by=4),
    triple.keywords,
    partial(partial(max, 1), 5)(3),
    partial(int, "11", base=2),
    callable(triple),
)
print(
    reduce(operator.add, (n for n in range(5))),
    reduce(max, [], 7),
    sorted("bAc", key=cmp_to_key(lambda a, b: ord(b) - ord(a))),
)

for root in ("lt", "le", "gt", "ge"):

    class Rank:
        def __init__(self, n):
            self.n = n

        def __eq__(self, other):
            return self.n == other.n

    setattr(Rank, f"__{root}__", lambda self, other: getattr(operator, root)(self.n, other.n))
    total_ordering(Rank)
    print([(Rank(1) < Rank(n), Rank(1) <= Rank(n), Rank(1) > Rank(n), Rank(1) >= Rank(n)) for n in range(3)])


@singledispatch
def describe(value):
    return "thing"


describe.register(int | None)(lambda value: "int or none")
describe.register(Sequence, lambda value: "sequence")
print([describe(value) for value in (True, None, [], 1.5)])
for attempt in (lambda: reduce(max, []), lambda: partial(3), lambda: total_ordering(object)):
    try:
        attempt()
    except (TypeError, ValueError) as error:
        print(error)
