def handling():
    try:
        raise KeyError("inside")
    except KeyError:
        yield 1
        raise


g = handling()
next(g)
try:
    raise ValueError("outside")
except ValueError as error:
    print(error.__context__)
try:
    next(g)
except KeyError as error:
    print(repr(error))
