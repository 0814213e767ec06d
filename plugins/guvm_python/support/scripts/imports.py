"""The script code of `imports.py`."""

from __hidden__ import _import_module, _import_whole, _store_field


def import_inner(outer, name, attribute):
    package = _import_module(outer)
    module = _import_whole(name)
    _store_field(package, attribute, module)
    return module
