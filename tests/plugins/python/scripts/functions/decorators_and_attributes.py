def tagged(tag):
    print("making", tag)

    def apply(function):
        print("applying", tag)

        def wrapper(*arguments):
            wrapper.calls += 1
            return f"<{tag}>{function(*arguments)}"

        wrapper.calls = 0
        return wrapper

    return apply


@tagged("a")
@tagged("b")
def greet(name):
    "Says hello."
    return name


def documented():
    "Has a docstring."


print(greet("x"), greet("y"), greet.calls, greet.__qualname__, documented.__doc__, greet.__doc__)
