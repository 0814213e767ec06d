import heapq
from collections import namedtuple
from typing import NamedTuple

Point = namedtuple("Point", "x, y z", defaults=[0])
p = Point(1, y=2)
print(
    p,
    p.x,
    p[1],
    p[::-1],
    p + (4,),
    len(p),
    p == (1, 2, 0),
    {(1, 2, 0): "found"}[p],
    isinstance(p, tuple),
    "%s %s %s" % p,
)
print(
    p._replace(z=5),
    p._asdict(),
    Point._make(n for n in range(3)),
    Point._fields,
    Point._field_defaults,
    Point.__doc__,
)
print(
    namedtuple("Odd", ["def", "a", "a"], rename=True)._fields,
    sorted([Point(2, 0), Point(1, 5)]),
    type(p).__name__,
)


class Vector(namedtuple("Vector", "x y")):
    def __add__(self, other):
        return Vector(self.x + other.x, self.y + other.y)

    @property
    def size(self):
        return abs(self.x) + abs(self.y)


class Job(NamedTuple):
    """Something to do."""

    name: str
    priority: int = 5

    def __lt__(self, other):
        return self.priority < other.priority


class Word(NamedTuple):
    text: str

    def __eq__(self, other):
        return self.text.lower() == other.text.lower()

    def __hash__(self):
        return hash(self.text.lower())


v = Vector(1, 2) + Vector(3, -9)
v.label = "sum"
jobs = [Job("a"), Job("b", 1), Job("c", 3)]
words = {Word("Tea"): 1}
heapq.heapify(jobs)
print(
    v,
    v.size,
    v.label,
    jobs[0],
    sorted(jobs),
    Job.__doc__,
    words[Word("TEA")],
    NamedTuple("N", [("a", int)])(1),
)
match p:
    case Point(1, y, z=0):
        print(y)


def assign():
    p.x = 3


for attempt in (
    lambda: Point(),
    lambda: Point(1, 2, 3, 4),
    lambda: Point(1, 2, w=1),
    lambda: Point(1, 2, x=1),
    assign,
    lambda: Point._make([1]),
    lambda: p._replace(w=1),
    lambda: namedtuple("A", "a a"),
    lambda: p.w,
    lambda: namedtuple("A", "_a"),
    lambda: namedtuple("class", "a"),
    lambda: namedtuple("A", "a-b"),
):
    try:
        attempt()
    except (TypeError, ValueError, AttributeError) as error:
        print(type(error).__name__, error)
