class Typed:
    def __set_name__(self, owner, name):
        print("named", owner.__name__, name)
        self.name = name

    def __get__(self, instance, owner=None):
        return self if instance is None else ("got", instance.__dict__[self.name])

    def __set__(self, instance, value):
        instance.__dict__[self.name] = value * 2

    def __delete__(self, instance):
        print("deleting", instance.__dict__.pop(self.name))


class Once:
    def __get__(self, instance, owner):
        if instance is None:
            return owner.__name__
        instance.once = "kept"
        return "worked out"


class Item:
    size = Typed()
    once = Once()

    def __init__(self):
        self.size, self.plain = 2, 1


for _ in range(80):
    item = Item()
    seen = item.size, item.once, item.once, item.plain, Item.once
print(seen, vars(item), type(Item.size).__name__)
del item.size

# A descriptor that comes later hides a field that is there already.
Item.plain = property(lambda self: "hidden")
print(item.plain, item.__dict__["plain"])


class Late:
    pass


Item.late = Late()
print(type(item.late).__name__)
Late.__get__ = lambda self, instance, owner: "now a descriptor"
print(item.late)


class Loud(property):
    def __get__(self, instance, owner=None):
        return super().__get__(instance, owner).upper()


class Named:
    @Loud
    def name(self):
        "The name."
        return self._name

    @name.setter
    def name(self, value):
        self._name = value

    @staticmethod
    def fixed(): ...

    @classmethod
    def make(cls):
        return cls.__name__


named = Named()
named.name = "ada"
found = Named.__dict__
print(named.name, type(found["name"]).__name__, found["name"].__doc__, found["fixed"].__name__)
print(found["make"].__get__(None, Item)(), found["make"].__func__(int), len.__name__, str.join.__qualname__)


def twice(self, value):
    return self, value


print(twice.__get__(1)(2), str.upper.__get__("a")(), type(named.make)(twice, 3)(4))
