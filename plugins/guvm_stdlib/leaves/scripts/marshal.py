"""`marshal`, for packages that import it at their top and seldom use it."""


def __getattr__(name):
    raise AttributeError(f"module 'marshal' has no attribute {name!r}: guvm leaves out bytecode")
