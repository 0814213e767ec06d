from collections import namedtuple
from dataclasses import asdict, astuple, dataclass, field, make_dataclass, replace

Size = namedtuple("Size", "w h")


@dataclass
class Item:
    name: str
    size: Size = Size(1, 2)
    marks: set = field(default_factory=set)


@dataclass
class Order:
    items: list
    index: dict
    total: int = field(init=False, default=0)


@dataclass
class Checked:
    age: int


def store(self, age):
    self.years = abs(age)


Checked.age = property(lambda self: self.years, store)
order = Order([Item("tea", marks={1})], {"a": (Item("jam"),)})
copied = asdict(order)
print(
    copied,
    copied["items"][0]["marks"] is order.items[0].marks,
    astuple(order),
    asdict(Item("x"), dict_factory=list),
)
print(replace(order, items=[]), replace(Item("a"), size=None), Checked(-3))
Made = make_dataclass(
    "Made",
    ["a", ("b", int), ("c", int, field(default=3))],
    namespace={"sum": lambda self: self.a + self.c},
    order=True,
)
print(Made(1, 2), Made(1, 2).sum(), Made(1, 2) < Made(1, 3))
for attempt in (
    lambda: asdict(Item),
    lambda: replace(order, total=1),
    lambda: replace(order, other=1),
    lambda: astuple(3),
):
    try:
        attempt()
    except (TypeError, ValueError) as error:
        print(type(error).__name__, error)
