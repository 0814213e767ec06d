from dataclasses import KW_ONLY, MISSING, FrozenInstanceError, InitVar, dataclass, field, fields, is_dataclass
from typing import ClassVar


@dataclass(order=True, frozen=True)
class Version:
    major: int
    minor: int = 0
    label: str = field(default="", compare=False, repr=False)
    text: str = field(init=False, compare=False)

    def __post_init__(self):
        object.__setattr__(self, "text", f"{self.major}.{self.minor}")


@dataclass
class Base:
    count: ClassVar[int] = 0
    name: str
    tags: list[str] = field(default_factory=list, metadata={"unit": "word"})
    made: int = field(default_factory=lambda: Base.count + 1)


@dataclass
class Child(Base):
    scale: InitVar[int] = 2
    _: KW_ONLY
    size: int
    name: str = "child"

    def __post_init__(self, scale):
        self.size *= scale


@dataclass(slots=True, unsafe_hash=True)
class Slim:
    x: int
    y: tuple = (1, 2)


@dataclass
class Failure(Exception):
    code: int


class Plain(Base):
    def __init__(self):
        super().__init__("plain")


@dataclass
class Node:
    value: int
    next: "Node | None" = None


print(
    sorted([Version(2), Version(1, 5, "x")]),
    Version(1) == Version(1, 0, "y"),
    {Version(1): 1}[Version(1, label="z")],
)
print(
    Child(size=4), Child(["t"], 7, 10, size=1, name="n"), Child.__match_args__, Plain(), Base("a") == Plain()
)
print(
    [(f.name, f.default is MISSING, f.kw_only, dict(f.metadata)) for f in fields(Child)],
    is_dataclass(Plain()),
    is_dataclass(1),
)
print(
    Slim(1), len({Slim(1), Slim(1), Slim(2)}), Slim.__slots__, Base("a").tags is Base("a").tags, Version.minor
)
ring = Node(1, Node(2))
print(ring == Node(1, Node(2)), ring != Node(1, Node(3)))
ring.next.next = ring
print(ring)
try:
    raise Failure(3)
except Failure as error:
    print(repr(error), error.code, error.args)


def misordered():
    @dataclass
    class Bad:
        a: int = 0
        b: int


def mutable():
    @dataclass
    class Bad:
        a: list = []


def thawed():
    @dataclass
    class Bad(Version):
        pass


for attempt in (
    lambda: Base(),
    lambda: Child(),
    lambda: Slim(1, 2, 3),
    lambda: Slim(1, z=2),
    lambda: hash(Base("a")),
    lambda: setattr(Version(1), "major", 2),
    lambda: delattr(Version(1), "minor"),
    lambda: Base("a") < Base("b"),
    lambda: Version(1) < (1, 0),
    mutable,
    thawed,
    lambda: fields(1),
    lambda: field(default=1, default_factory=int),
):
    try:
        attempt()
    except (TypeError, ValueError, FrozenInstanceError) as error:
        print(type(error).__name__, error)
for attempt in (misordered, lambda: setattr(Slim(1), "z", 2)):
    try:
        attempt()
    except (TypeError, AttributeError) as error:
        print(type(error).__name__)
