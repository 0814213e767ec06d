class Manager:
    def __init__(self, name, swallow=False):
        self.name, self.swallow = name, swallow

    def __enter__(self):
        print("enter", self.name)
        return self.name, len(self.name)

    def __exit__(self, kind, error, trace):
        print("exit", self.name, kind and kind.__name__, error)
        return self.swallow


def returns():
    with Manager("a") as (name, length), Manager("b"):
        return name, length


print(returns())
with Manager("outer", swallow=True):
    with Manager("inner"):
        raise KeyError("lost")
for n in range(3):
    with Manager(str(n)):
        if n == 0:
            continue
        break
try:
    with 5:
        pass
except TypeError as error:
    print(type(error).__name__)
