def inner():
    yield 1


def outer(source):
    yield 0
    try:
        raise KeyError
    except KeyError:
        yield from source


def state(generator):
    frame = generator.gi_frame
    return frame and frame.f_lineno, generator.gi_suspended, generator.gi_yieldfrom is source


for _ in range(70):
    generator = outer(source := inner())
    states = [state(generator)] + [state(generator) for _ in generator] + [state(generator)]
print(states, generator.gi_code.co_name, generator.gi_code.co_flags, generator.__name__, generator.gi_running)
