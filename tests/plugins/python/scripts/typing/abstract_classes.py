from abc import ABC, abstractmethod
from collections import abc
from collections.abc import Mapping, MutableMapping, MutableSequence, MutableSet, Sequence

NAMES = "Hashable Callable Sized Container Iterable Iterator Generator Reversible Collection Sequence MutableSequence Set MutableSet Mapping MutableMapping KeysView ValuesView"
for value in (
    1,
    "a",
    b"a",
    [],
    (),
    {},
    set(),
    frozenset(),
    range(1),
    iter([]),
    (x for x in ""),
    len,
    {}.keys(),
    {}.values(),
):
    print([name for name in NAMES.split() if isinstance(value, getattr(abc, name))])
print(abc.Sequence[int], abc.Callable[[int], str])


class Shape(ABC):
    @abstractmethod
    def area(self): ...

    @property
    @abstractmethod
    def name(self): ...


class Half(Shape):
    def area(self):
        return 1


class Square(Half):
    name = "square"


class Squares(Sequence):
    def __len__(self):
        return 4

    def __getitem__(self, index):
        return [0, 1, 4, 9][index]


class Lower(MutableMapping):
    def __init__(self):
        self.data = {}

    def __getitem__(self, key):
        return self.data[key.lower()]

    def __setitem__(self, key, value):
        self.data[key.lower()] = value

    def __delitem__(self, key):
        del self.data[key.lower()]

    def __iter__(self):
        return iter(self.data)

    def __len__(self):
        return len(self.data)


class Row(MutableSequence):
    def __init__(self):
        self.items = []

    def __len__(self):
        return len(self.items)

    def __getitem__(self, index):
        return self.items[index]

    def __setitem__(self, index, value):
        self.items[index] = value

    def __delitem__(self, index):
        del self.items[index]

    def insert(self, index, value):
        self.items.insert(index, value)


class Bag(MutableSet):
    def __init__(self, items=()):
        self.items = list(dict.fromkeys(items))

    def __contains__(self, item):
        return item in self.items

    def __iter__(self):
        return iter(self.items)

    def __len__(self):
        return len(self.items)

    def add(self, item):
        self.items += [item] * (item not in self)

    def discard(self, item):
        self.items = [each for each in self.items if each != item]


for cls in (Shape, Half, type("")):
    try:
        cls()
    except TypeError as error:
        print(error)
squares = Squares()
print(
    Square().area(), list(squares), 4 in squares, squares.index(9), squares.count(1), list(reversed(squares))
)
lower = Lower()
lower.update({"A": 1}, B=2)
print(
    dict(lower),
    {**lower},
    lower.get("b"),
    lower.setdefault("C", 3),
    lower.pop("a"),
    list(lower.items()),
    "B" in lower,
)
print(
    lower == {"b": 2, "c": 3},
    sorted(lower.keys() | {"z"}),
    3 in lower.values(),
    isinstance(lower, Mapping),
    lower.popitem(),
)
match lower, squares:
    case {"c": found}, [_, second, *_]:
        print(found, second)
row = Row()
row += [1, 2, 3]
row.reverse()
row.remove(2)
print(row.pop(), row.items)
bag = Bag("abc")
bag |= "d"
bag -= "a"
print(
    list(bag & Bag("bx")),
    list(bag ^ Bag("bx")),
    bag <= Bag("bcde"),
    bag == {"b", "c", "d"},
    bag.isdisjoint("x"),
)
