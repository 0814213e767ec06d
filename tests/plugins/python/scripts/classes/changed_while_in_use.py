"""Each change comes after the code that relies on the old state has run often enough to be compiled."""


def scenario(change):
    class Base:
        kind = "base"

        def __init__(self, x):
            self.x, self.y = x, 2 * x

        def total(self):
            return self.x + self.y

        @property
        def half(self):
            return self.y / 2

    class Point(Base):
        pass

    class Other:
        kind = "other"
        half = 0

        def total(self):
            return -1

    def use(point, round):
        before = point.total(), point.kind
        if round >= 6:
            change(
                point if round == 9 else Point(0), Base if round == 9 else type("Spare", (), {}), Other, round
            )
        point.y = round
        return before, point.total(), point.kind, point.half, point.x, point.__class__.__name__

    point = Point(1)
    for round in range(12):
        try:
            seen = use(point, round)
        except (AttributeError, TypeError) as error:
            seen = type(error).__name__
        if round >= 8:
            print(seen, Point(3).total())
    print(list(vars(point)))


def log_stores(self, name, value):
    object.__setattr__(self, name, value + 100)


def late(change):
    return lambda point, cls, other, round: change(point, cls, other) if round == 9 else None


for change in (
    lambda point, cls, *_: setattr(cls, "total", lambda self: "replaced"),
    lambda point, cls, *_: setattr(cls, "kind", "changed"),
    lambda point, cls, *_: setattr(cls, "kind", lambda self: 0) or setattr(cls, "kind", 7),
    lambda point, cls, *_: setattr(cls, "y", property(lambda self: 50, lambda self, value: None)),
    lambda point, cls, *_: setattr(cls, "half", 0.25),
    lambda point, cls, *_: setattr(cls, "__setattr__", log_stores),
    lambda point, cls, *_: setattr(point, "total", lambda: "own"),
    lambda point, cls, *_: setattr(point, "kind", "own"),
    lambda point, cls, *_: setattr(point, "x", 0.5),
    lambda point, cls, *_: setattr(point, "x", "text"),
    lambda point, cls, *_: delattr(point, "x"),
    lambda point, cls, *_: delattr(point, "y"),
    lambda point, cls, *_: point.__dict__.update(x=10, kind="from the dict"),
    lambda point, cls, *_: [setattr(point, f"field_{n}", n) for n in range(20)],
    lambda point, cls, other, _: setattr(point, "__class__", other),
    late(lambda point, cls, other: delattr(cls, "kind")),
    late(
        lambda point, cls, other: setattr(type(point), "__bases__", (type("New", (cls,), {"kind": "new"}),))
    ),
    late(lambda point, cls, other: setattr(cls, "__getattribute__", lambda self, name: fixed(self, name))),
):

    def fixed(self, name):
        return 5 if name == "x" else object.__getattribute__(self, name)

    scenario(change)
