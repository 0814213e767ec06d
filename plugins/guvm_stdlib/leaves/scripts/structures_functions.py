"""For native functions, which cannot import."""


def make(name, values):
    import _structures

    return getattr(_structures, name)(values)
