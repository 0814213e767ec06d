import math
from decimal import Decimal
from fractions import Fraction


class Whole(int):
    pass


class Part(float):
    def __floor__(self):
        return "floor"


class Indexed:
    def __index__(self):
        return 6


def attempt(function, *arguments):
    try:
        return function(*arguments)
    except Exception as error:
        return type(error).__name__


for value in (Whole(6), Part(2.5), Indexed(), Fraction(7, 2), Decimal("2.5"), Whole(10**400), "1"):
    for name in ("sqrt", "floor", "ceil", "trunc", "log", "log10", "isfinite", "isqrt", "modf"):
        print(attempt(getattr(math, name), value), end=" ")
    for name in ("pow", "gcd", "hypot", "isclose", "ldexp", "log", "comb", "nextafter"):
        print(attempt(getattr(math, name), value, 2), end=" ")
    print(attempt(math.fsum, [value]), attempt(math.prod, [value, 2]))
