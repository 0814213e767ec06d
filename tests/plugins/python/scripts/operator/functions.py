import operator
from operator import attrgetter, itemgetter, methodcaller

for name in "add sub mul truediv floordiv mod pow lshift rshift and_ or_ xor lt le eq ne gt ge is_ is_not iadd ipow __or__".split():
    print(name, getattr(operator, name)(7, 2))
print(
    [getattr(operator, name)(-3) for name in "neg pos inv invert abs not_ truth index".split()],
    operator.add.__name__,
)
items = [3, 1, 3]
operator.setitem(items, 1, 5), operator.delitem(items, 0), operator.iconcat(items, (9,))
print(
    items,
    operator.getitem(items, -1),
    operator.contains(items, 5),
    operator.countOf(items, 3),
    operator.indexOf(items, 9),
)
print(
    operator.concat("a", "b"),
    operator.length_hint(items),
    operator.length_hint(1, 4),
    operator.call(max, 1, 2),
)


class Box:
    first = itemgetter(0)

    def __init__(self, inner):
        self.inner = inner


print(
    itemgetter(1)("ab"),
    itemgetter(2, 0)("abc"),
    itemgetter("k")({"k": 1}),
    Box(0).first("xy"),
    itemgetter(1, "a"),
)
print(
    attrgetter("inner")(Box(2)), attrgetter("inner.inner", "inner.inner.real")(Box(Box(4))), attrgetter("a.b")
)
print(
    methodcaller("split", ",", maxsplit=1)("a,b,c"),
    methodcaller("f", 1, k=2),
    sorted([(2, "a"), (1, "b")], key=itemgetter(0)),
)
for attempt in (
    lambda: attrgetter(1),
    lambda: attrgetter("x")(1),
    lambda: itemgetter(),
    lambda: itemgetter(5)([]),
    lambda: operator.concat(1, 2),
):
    try:
        attempt()
    except (TypeError, AttributeError, IndexError) as error:
        print(type(error).__name__, error)
