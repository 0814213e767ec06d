import math


class Ratio:
    def __init__(self, top, bottom):
        self.top, self.bottom = top, bottom

    def __abs__(self):
        return Ratio(abs(self.top), self.bottom)

    def __float__(self):
        return self.top / self.bottom

    def __int__(self):
        return math.trunc(self)

    def __trunc__(self):
        return int(float(self))

    def __floor__(self):
        return self.top // self.bottom

    def __round__(self, digits="none"):
        return digits

    def __divmod__(self, other):
        return "divmod", other

    def __rpow__(self, other):
        return "rpow", other

    def __pow__(self, exponent, modulus=None):
        return exponent, modulus


class Three:
    def __index__(self):
        return 3


ratio, three = Ratio(-7, 2), Three()
print(float(abs(ratio)), int(ratio), math.floor(ratio), math.ceil(ratio), round(ratio), round(ratio, 2))
print(
    divmod(ratio, 1),
    pow(2, ratio),
    pow(ratio, 2),
    pow(ratio, 2, 5),
    math.fabs(ratio),
    "%d %.1f" % (ratio, ratio),
)
print(
    int(three),
    float(three),
    hex(three),
    chr(three),
    "ab" * three,
    "abcd"[three],
    bytes(three),
    math.factorial(three),
)
print([2**100, -0.0, float("inf"), float("nan"), b"\x00\xff", True])
