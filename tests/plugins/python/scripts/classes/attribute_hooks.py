class Watched:
    def __init__(self):
        self.kept = 1

    def __getattribute__(self, name):
        log.append(name)
        return object.__getattribute__(self, name)

    def __getattr__(self, name):
        if name == "absent":
            raise AttributeError("not here")
        return name.upper()

    def __setattr__(self, name, value):
        super().__setattr__(name, value + 1)

    def __delattr__(self, name):
        log.append(f"del {name}")


log = []
for _ in range(80):
    log.clear()
    watched = Watched()
    seen = watched.kept, watched.other, getattr(watched, "absent", None), hasattr(watched, "absent")
    del watched.kept
print(seen, log)
try:
    watched.absent
except AttributeError as error:
    print(error, error.name)


class Shared:
    state = {}

    def __init__(self):
        self.__dict__ = self.state

    def read(self):
        return "method"


first, second = Shared(), Shared()
for count in range(80):
    first.count = count
    answer = second.read()
    if count == 70:
        Shared.state["read"] = lambda: "field"
print(second.count, answer, sorted(vars(second)), [name for name in dir(first) if name[0] != "_"])
setattr(first, "<odd name>", 1)
print(getattr(second, "<odd name>"), hasattr(list, "<pattern>"))


class Slotted:
    __slots__ = ("a", "__hidden")


class Roomy(Slotted):
    pass


roomy = Roomy()
roomy.a, roomy.b = 1, 2
print(roomy.__dict__, roomy.a, Slotted.a, hasattr(Slotted(), "__dict__"), sorted(Slotted.__dict__))
print(roomy.__getstate__(), Slotted.a.__get__(roomy))


class Single:
    made = None

    def __new__(cls, *arguments):
        cls.made = cls.made or super().__new__(cls)
        return cls.made

    def __init__(self, size):
        self.size = size


print(Single(1) is Single(2), Single.made.size)


class Proxy:
    @property
    def __class__(self):
        return dict


class Other:
    def read(self):
        return "changed"


changed = Single(3)
changed.__class__ = Other
print(isinstance(Proxy(), dict), changed.read(), changed.size)

items = [[], [], "text", changed, Other]
numbers = [id(item) for item in items]
for _ in range(200):
    id([])
print(numbers == [id(item) for item in items], len(set(numbers)))


class Refuses:
    __bool__ = __eq__ = None


for check in (bool, lambda value: value == 1):
    try:
        check(Refuses())
    except TypeError:
        print("refused")
