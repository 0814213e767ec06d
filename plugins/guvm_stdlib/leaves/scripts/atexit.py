"""`atexit`, for libraries that tidy up. A context never exits, so scripts do not get it."""


def register(function, /, *arguments, **keywords):
    return function


def unregister(function, /):
    pass
