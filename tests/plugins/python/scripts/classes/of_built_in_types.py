class Money(int):
    def __new__(cls, cents, currency="EUR"):
        self = super().__new__(cls, cents)
        self.currency = currency
        return self

    def __add__(self, other):
        return Money(int(self) + int(other), self.currency)

    def __repr__(self):
        return f"{self / 100:.2f} {self.currency}"


class Stack(list):
    def __init__(self, *items):
        super().__init__(items)
        self.pushes = 0

    def append(self, item):
        self.pushes += 1
        super().append(item)


class Tally(dict):
    def __missing__(self, key):
        return 0


class Folded(str):
    def __eq__(self, other):
        return self.lower() == other.lower()

    def __hash__(self):
        return hash(self.lower())


class Pair(tuple):
    __slots__ = ()

    def __new__(cls, first, second):
        return tuple.__new__(cls, (first, second))

    first = property(lambda self: self[0])


class Tags(set):
    pass


class Ratio(float):
    pass


total, stack, tally, names, tags = Money(0), Stack(1), Tally(), {Folded("Ada"): 1}, Tags("ab")
for count in range(80):
    total += Money(5)
    stack.append(pair := Pair(count, Ratio(0.5)))
    tally[count % 3] += 1
    names[Folded("ADA")] += 1
    tags.add(pair.first % 2)
print(total, [total], total * 2, isinstance(total, int), {400: "found"}[total])
print(stack[:2], stack.pushes, len(stack), tally, names, sorted(map(str, tags)), pair, pair == (79, 0.5))
print(type(stack + []), type(tally.copy()), type(Folded("a").upper()), type(pair[1] + 1), vars(stack))
for attempt in (lambda: int.__new__(Stack), lambda: object.__new__(Stack), lambda: setattr(pair, "a", 1)):
    try:
        attempt()
    except (TypeError, AttributeError) as error:
        print(str(error).partition(",")[0])
