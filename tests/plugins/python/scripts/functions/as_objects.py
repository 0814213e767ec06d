def attempt(function, *arguments, **keywords):
    try:
        return function(*arguments, **keywords)
    except (TypeError, ValueError) as error:
        return error


def f(a, b=2, /, c=3, *rest, d, e=5, **more):
    g = 1
    return a, b, c, d, e


code = f.__code__
print(code.co_name, code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_varnames)
print(
    code.co_flags, code.co_firstlineno, code.co_filename, code is f.__code__, f.__defaults__, f.__kwdefaults__
)
for defaults in ((2, 3), (7, 8), (6, 7, 8), (9,), None, (4, 5, 6, 7), (1, 1)):
    f.__defaults__ = defaults
    for _ in range(70):
        results = attempt(f, d=0), attempt(f, 0, d=0), attempt(f, 0, 0, d=0)
    print(f.__defaults__, *results)
f.__kwdefaults__ = {"d": 4}
print(attempt(f, 1), f(1, e=0), attempt(setattr, f, "__defaults__", []), attempt(setattr, f, "__name__", 1))


class Point:
    def __init__(self, x, y=0):
        self.pair = x, y


Point.__init__.__defaults__ = (5, 6)
print(Point().pair, Point(1).pair)


def outer(fixed):
    changing = 0

    def inner(step=1):
        nonlocal changing
        changing += step
        return fixed, changing, scale

    return inner


scale, inner = 1, outer("x")
print(inner.__code__.co_freevars, [cell.cell_contents for cell in inner.__closure__], f.__closure__)
inner.__closure__[0].cell_contents, inner.__closure__[1].cell_contents = 10, "y"
Function, Cell = type(f), type(inner.__closure__[0])
copy = Function(inner.__code__, globals(), "copy", (5,), inner.__closure__)
other = Function(inner.__code__, {"scale": 2}, closure=(Cell(0), Cell("z")))
print(inner(), copy(), copy.__name__, other(3), attempt(other), attempt(Function, inner.__code__, {}))
print(Cell(1) < Cell(2), Cell() == Cell(), attempt(getattr, Cell(), "cell_contents"))
f.tag = 1
print(f.__dict__, f.__globals__ is globals(), f.__builtins__["len"] is len)


def declares():
    unused = 1

    def inner():
        nonlocal unused

    return inner.__closure__[0].cell_contents


print(declares())
