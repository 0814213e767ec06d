class Celsius:
    __slots__ = ("_degrees",)

    def __init__(self, degrees):
        self.degrees = degrees

    @property
    def degrees(self):
        return self._degrees

    @degrees.setter
    def degrees(self, value):
        if value < -273:
            raise ValueError("too cold")
        self._degrees = value

    @degrees.deleter
    def degrees(self):
        del self._degrees

    @property
    def kelvin(self):
        return self.degrees + 273


reading = Celsius(0)
for _ in range(50):
    reading.degrees += 1
print(reading.degrees, reading.kelvin)
for name, value in (("degrees", -300), ("kelvin", 1), ("other", 1)):
    try:
        setattr(reading, name, value)
    except (ValueError, AttributeError) as error:
        print(type(error).__name__)
del reading.degrees
print(hasattr(reading, "degrees"), getattr(reading, "kelvin", None))


class Lazy:
    @property
    def broken(self):
        return self.missing_too

    def __getattr__(self, name):
        if name == "missing_too":
            raise AttributeError(name)
        return name.upper()


print(Lazy().anything, Lazy().broken)
