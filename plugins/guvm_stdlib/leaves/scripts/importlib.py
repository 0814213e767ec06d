"""`importlib`. The standard one would load an import system of its own. Those under it are standard."""

import sys

from __hidden__ import _absolute_name, _import_dotted, _python

__all__ = ["__import__", "import_module", "invalidate_caches", "reload"]
__import__ = _python.library.__import__


def import_module(name, package=None):
    level = len(name) - len(name.lstrip("."))
    if level and not package:
        raise TypeError(f"the 'package' argument is required to perform a relative import for {name!r}")
    if not name:
        raise ValueError("Empty module name")
    # As a script, since a library may be given the name by one.
    return _import_dotted(_absolute_name(name[level:], level, package) if level else name, "")


def invalidate_caches():
    pass


def reload(module):
    if not isinstance(module, type(sys)):
        raise TypeError("reload() argument must be a module")
    name = module.__name__
    if sys.modules.get(name) is not module:
        raise ImportError(f"module {name} not in sys.modules", name=name)
    del sys.modules[name]
    try:
        _import_dotted(name, "")  # The new module has the old one's variables.
    finally:
        sys.modules[name] = module
    return module


def __getattr__(name):
    # On CPython, something has nearly always imported these already.
    if name in ("abc", "machinery", "util", "_bootstrap", "_bootstrap_external"):
        return _import_dotted(f"importlib.{name}", "importlib")
    raise AttributeError(f"module 'importlib' has no attribute {name!r}")
