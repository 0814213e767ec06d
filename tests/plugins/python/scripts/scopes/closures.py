def counter():
    count = 0

    def step(by=1):
        nonlocal count
        count += by
        return count

    return step, lambda: count


step, read = counter()
print(step(), step(5), read())


def late():
    functions = []
    for i in range(3):
        functions.append(lambda: i)
    return [f() for f in functions]


def fresh_in_each_comprehension():
    made = []
    for size in (2, 3):
        made.append([lambda: i for i in range(size)])
    return [[f() for f in group] for group in made]


def bound_after_the_closure():
    def inner():
        return value

    try:
        inner()
    except NameError as error:
        print(error)
    value = 1
    return inner()


def three_levels(a):
    def middle():
        def inner():
            return a

        return inner

    return middle()()


print(late(), fresh_in_each_comprehension(), bound_after_the_closure(), three_levels(7))
