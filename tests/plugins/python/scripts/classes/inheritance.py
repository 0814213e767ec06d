class Base:
    made = 0

    def __init__(self, name="base"):
        self.name = name
        self.__hidden = 1
        Base.made += 1

    def describe(self):
        return [self.name]

    @classmethod
    def create(cls):
        return cls()

    @staticmethod
    def twice(n):
        return 2 * n


class Left(Base):
    def describe(self):
        return ["left", *super().describe()]


class Right(Base):
    def describe(self):
        return ["right", *super(Right, self).describe()]

    @classmethod
    def create(cls):
        print("creating", cls.__name__)
        return super().create()


class Both(Left, Right):
    def __init__(self):
        super().__init__(name="both")


for _ in range(40):
    both = Both()
    described = both.describe()
print(described, Both.create().name, Both.made, both.twice(2), both._Base__hidden, Both.__bases__)
Right.describe = lambda self: ["patched"]
print(both.describe())
Base.__init__ = lambda self, name="": setattr(self, "name", "replaced")
print(Base().name, Left().name, Both().name)
try:

    class Wrong(Base, Left):
        pass
except TypeError as error:
    print(type(error).__name__)
