class Order(dict):
    def __setitem__(self, name, value):
        print("body sets", name) if name[:2] != "__" else None
        super().__setitem__(name, value)


class Registry(type):
    known = []

    @classmethod
    def __prepare__(mcs, name, bases, **options):
        return Order()

    def __new__(mcs, name, bases, namespace, label="none", **options):
        cls = super().__new__(mcs, name, bases, namespace, **options)
        cls.label = label
        return cls

    def __init__(cls, *arguments, **options):
        cls.known.append(cls.__name__)

    def __call__(cls, *arguments):
        return super().__call__(*arguments), "through the metaclass"

    def __len__(cls):
        return 3

    def __instancecheck__(cls, value):
        return value == 7

    def __repr__(cls):
        return f"[{cls.__name__}]"

    @property
    def title(cls):
        return cls.__name__.upper()


class Base(metaclass=Registry, label="first"):
    more = 2

    def __init_subclass__(cls, colour="grey", **options):
        super().__init_subclass__(**options)
        cls.colour = colour

    def __init__(self, size):
        self.size = size


class Child(Base, colour="red"):
    def __init__(self, size):
        super().__init__(size + 1)


for _ in range(80):
    made, note = Child(1)
print(made.size, note, Registry.known, Base.label, Child.label, Child.colour, Child.more, Child.title)
print(len(Child), isinstance(7, Child), isinstance(8, Base), [Child], type(Child), Child.__mro__)
print(Base.__subclasses__(), hasattr(made, "title"), Base in object.__subclasses__())

Made = type("Made", (), {"size": 2, "twice": lambda self: self.size * 2})
print(Made().twice(), Made.__bases__, sorted(Made.__dict__))


class Stands:
    def __mro_entries__(self, bases):
        return (Made,)

    def __class_getitem__(cls, key):
        return key


class Derived(Stands()):
    pass


print(Derived.__bases__, type(Derived.__orig_bases__[0]).__name__, Stands[3])


class Other:
    size = 10
    twice = Made.twice


class Third(Derived):
    pass


Derived.__bases__ = (Other,)
print(Third().twice(), [cls.__name__ for cls in Third.__mro__], Made.__subclasses__())


class Backwards(type):
    def mro(cls):
        return [cls, Other, *super().mro()[1:]]


class Odd(Made, metaclass=Backwards):
    pass


print(Odd.size, issubclass(Odd, Other))
for bases in ((Base, Odd), (int, str), (bool,), (Made, Made)):
    try:
        type("Wrong", bases, {})
    except TypeError as error:
        print(error)
try:

    class Row(total=1):
        pass
except TypeError as error:
    print(error)
