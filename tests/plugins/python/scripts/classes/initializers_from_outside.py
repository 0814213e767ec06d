def make():
    def __init__(self, x, y=2, *, z=3):
        self.total = x + y + z

    return __init__


class Late:
    pass


class Later(Late):
    pass


Late.__init__ = init = make()
print([Late(n, z=10).total for n in range(100)][-1], Later(1).total, vars(init))
print([name for name in dir(init) if not name.isidentifier()])
init.__defaults__ = (20,)
print(Late(1).total, Later(1).total)
try:
    Late()
except TypeError as error:
    print(error)
del Late.__init__
print(vars(Late()))
