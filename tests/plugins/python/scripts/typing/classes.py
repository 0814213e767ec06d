from typing import (
    Generic,
    Iterator,
    NotRequired,
    Protocol,
    SupportsInt,
    TypedDict,
    TypeVar,
    overload,
    runtime_checkable,
)

T = TypeVar("T")


class Stack(Generic[T]):
    def __init__(self):
        self.items: list[T] = []

    @overload
    def push(self, item: int) -> None: ...
    def push(self, item):
        self.items.append(item)
        return self


class Numbers(Stack[int]):
    pass


class Down(Iterator[T], Generic[T]):
    def __init__(self, n):
        self.n = n

    def __next__(self):
        if not self.n:
            raise StopIteration
        self.n -= 1
        return self.n


print(Stack[int]().push(1).items, Stack[str], isinstance(Numbers(), Stack), list(Down(3)))


@runtime_checkable
class Named(Protocol):
    name: str

    def greet(self): ...


class Quiet(Protocol[T]):
    def hush(self): ...


class Person:
    def __init__(self):
        self.name = "Ada"

    def greet(self):
        return "hello"


class Mouse(Quiet[int]):
    def __init__(self, size):
        self.size = size


print(isinstance(Person(), Named), isinstance(Mouse(1), Named), Mouse(2).size, isinstance(1.5, SupportsInt))


class Film(TypedDict):
    title: str
    year: NotRequired[int]


class Rated(Film, total=False):
    stars: int


Point = TypedDict("Point", {"x": int})
print(Film(title="Up"), type(Rated({"title": "Up"}, stars=4)), sorted(Rated.__optional_keys__), Point(x=1))
for attempt in (lambda: isinstance({}, Film), lambda: isinstance(1, Quiet), Named):
    try:
        attempt()
    except TypeError as error:
        print(error)
