"""A module's text."""

count: int = 1
only: "Later"


def f(a: int, /, b: list[int] = (), *c: str, d: "x" = 1, **e: None) -> float:
    local: undefined = 1
    return local


class Base:
    Inner = int
    a: Inner
    __b: str = "b"
    if count:
        c: bytes
    else:
        d: bytes

    def method(self, x: Inner): ...


class Derived(Base):
    pass


print(__doc__, globals()["__doc__"], sorted(f.__annotations__.items()), f(1))
print(Base.__annotations__, Derived.__annotations__, Base.method.__annotations__, (lambda: 0).__annotations__)
f.__annotations__ = {"z": 1}
Derived.__annotations__ = {"y": 2}
print(f.__annotations__, Derived.__annotations__, hasattr(int, "__annotations__"))
try:

    def g(x: Missing): ...

    print("defined")
    g.__annotations__
except NameError as error:
    print(error)
