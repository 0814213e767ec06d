def echo():
    received = None
    try:
        while True:
            try:
                received = yield received
            except ValueError as error:
                received = f"caught {error}"
    finally:
        print("closed")


g = echo()
print(next(g), g.send(1), g.throw(ValueError("x")), g.send(2))
g.close()
print(next(g, "done"))


def answer():
    yield 1
    return 42


g = answer()
next(g)
for _ in range(2):
    try:
        next(g)
    except StopIteration as stop:
        print(stop.value)


def stubborn():
    try:
        yield
    except GeneratorExit:
        yield


def leaky():
    yield next(iter([]))


def reentrant():
    yield next(itself)


itself, g = reentrant(), stubborn()
next(g)
for action in (g.close, lambda: list(leaky()), lambda: next(itself), lambda: echo().send(1)):
    try:
        action()
    except Exception as error:
        print(repr(error))
