import json
from enum import Enum, IntEnum, StrEnum, auto, nonmember, unique


class Colour(Enum):
    RED = auto()
    GREEN = auto()
    CRIMSON = RED
    BLUE = 10
    BLACK = auto()
    LIMIT = nonmember(3)

    @classmethod
    def _missing_(cls, value):
        return cls.__members__.get(str(value).upper())

    @property
    def warm(self):
        return self is Colour.RED


class Planet(Enum):
    EARTH = (6.0, 6.4)
    LIST = ([1], 2)

    def __init__(self, mass, radius):
        self.mass = mass


class Level(IntEnum):
    LOW = 1
    HIGH = auto()


class Mode(StrEnum):
    FAST = auto()
    SLOW = "Slow"


class Role(str, Enum):
    ADMIN = "admin"


class Lower(Enum):
    @staticmethod
    def _generate_next_value_(name, start, count, last_values):
        return name.lower()


class Way(Lower):
    NORTH = auto()


class Ratio(float, Enum):
    HALF = 0.5


names = {Colour.RED: "r", Level.LOW: "low", Mode.FAST: "fast", Role.ADMIN: "root"}
print(
    list(Colour),
    len(Colour),
    list(Colour.__members__),
    Colour.CRIMSON,
    Colour(10),
    Colour["GREEN"],
    Colour("red").warm,
)
print(
    Colour,
    type(Colour.RED),
    Colour.RED in Colour,
    Colour.RED == 1,
    Colour.LIMIT,
    list(reversed(Level)),
    Way.NORTH.value,
)
print(
    Planet.EARTH.mass,
    Planet(([1], 2)),
    repr(Planet.EARTH),
    f"{Colour.RED:>12}|{Level.HIGH:03}|{Mode.SLOW:>5}|{Role.ADMIN}",
)
print(
    Level.HIGH,
    repr(Level.HIGH),
    Level.HIGH + 1,
    "abc"[Level.LOW],
    Level(2) is Level.HIGH,
    sorted(Level, reverse=True),
    Level.LOW == 1,
)
print(
    Mode.FAST,
    repr(Mode.FAST),
    Mode.FAST.upper(),
    Mode("Slow"),
    Role.ADMIN == "admin",
    str(Role.ADMIN),
    Role.ADMIN + "!",
    Ratio.HALF * 2,
    Ratio.HALF,
)
print(
    names[Colour(1)],
    names[1],
    names["fast"],
    names["admin"],
    json.dumps([Level.LOW, Mode.FAST, Role.ADMIN]),
    ",".join(Mode),
)
print(
    list(Enum("Pet", "CAT DOG")),
    list(IntEnum("Code", {"OK": 200})),
    list(Enum("Pair", [("A", "x")])),
    list(Enum("N", "A", start=5)),
)
match Colour(2):
    case Colour.RED:
        print("red")
    case Colour.GREEN:
        print("green")


def extend():
    class More(Colour):
        PINK = 20


for attempt in (
    lambda: Colour(99),
    lambda: Colour["PINK"],
    lambda: setattr(Colour, "RED", 2),
    lambda: unique(Colour),
    extend,
    lambda: setattr(Colour.RED, "value", 2),
    lambda: Colour.RED < Colour.GREEN,
    lambda: Level("1"),
):
    try:
        attempt()
    except (ValueError, KeyError, AttributeError, TypeError) as error:
        print(type(error).__name__, error)
