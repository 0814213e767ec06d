class Point:
    __match_args__ = ("x", "y")

    def __init__(self, x, y):
        self.x, self.y = x, y


class Codes:
    OK = 200


def describe(value):
    match value:
        case None | True:
            return "singleton"
        case Codes.OK | -1:
            return "known"
        case int(n) | float(n) if n > 1000:
            return f"large {n}"
        case []:
            return "empty"
        case [first, *_, last]:
            return f"from {first} to {last}"
        case [Point(0, 0) as origin]:
            return f"only the origin {origin.x}"
        case (only,):
            return f"one {only}"
        case {"kind": "move", "to": Point(x, y=0), **rest}:
            return f"move {x} {rest}"
        case str() | bytes():
            return "text"
        case _:
            return "other"


moves = [{"kind": "move", "to": Point(3, n), "fast": True} for n in (0, 1)]
for value in [None, 1, 200, 2e9, (), range(5), [Point(0, 0)], [7], "ab", *moves]:
    print(describe(value))
