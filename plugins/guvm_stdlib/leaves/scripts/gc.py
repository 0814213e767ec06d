"""`gc`. With no finalizers, and weak references that stay alive, a collection would change nothing."""

garbage, callbacks = [], []
_enabled = True


def collect(generation=2):
    return 0


def enable():
    global _enabled
    _enabled = True


def disable():
    global _enabled
    _enabled = False


def isenabled():
    return _enabled


def __getattr__(name):
    raise AttributeError(f"module 'gc' has no attribute {name!r}: guvm leaves out the collector's details")
