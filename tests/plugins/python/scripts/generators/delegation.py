def inner():
    try:
        got = yield "first"
        yield got
    except KeyError:
        yield "handled inside"
    finally:
        print("inner done")
    return "result"


def outer():
    result = yield from inner()
    yield from [result, "end"]


g = outer()
print(next(g), g.send("sent"), list(g))
g = outer()
print(next(g), g.throw(KeyError), next(g))
g = outer()
next(g)
g.close()


class Countdown:
    def __init__(self, start):
        self.left = start

    def __iter__(self):
        return self

    def __next__(self):
        if not self.left:
            raise StopIteration("liftoff")
        self.left -= 1
        return self.left


def launch():
    yield (yield from Countdown(3))


def walk(tree):
    if isinstance(tree, list):
        for branch in tree:
            yield from walk(branch)
    else:
        yield tree


print(list(launch()), list(walk([1, [2, [3, [4]], 5]])), [n for n in Countdown(2)])


def stop_at_two(n):
    if n == 2:
        raise StopIteration("the function's own")
    return n


def mapped():
    yield (yield from map(stop_at_two, range(5)))


print(list(mapped()), list(filter(stop_at_two, range(5))))
