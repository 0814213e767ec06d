def f(a, b=2, /, c=3, *rest, d, e=5, **more):
    return a, b, c, rest, d, e, more


print(f(1, d=4))
print(f(1, 2, 3, 4, 5, d=6, z=7, a=8))
print(f(*[1, 2], *(3,), **{"d": 4}, **{"e": 6}, y=1))
print(f.__name__, f.__defaults__, f.__kwdefaults__)


def plain(a, b, c=1):
    pass


for call in (
    lambda: plain(),
    lambda: plain(1),
    lambda: plain(1, 2, 3, 4),
    lambda: plain(1, 2, a=3),
    lambda: plain(1, 2, zebra=3),
    lambda: plain(1, 2, **{"c": 1}, **{"c": 2}),
    lambda: plain(**{1: 2}),
    lambda: f(1),
    lambda: (5).real(),
):
    try:
        call()
    except TypeError as error:
        print(error)
