"""`await`."""

from __future__ import annotations

from .objects.types import BUILTINS

BUILTINS.script("""
def await_(awaitable):
    if _type_name(awaitable) != "coroutine":
        raise TypeError(f"object {_type_name(awaitable)} can't be used in 'await' expression")
    for item in _raw(awaitable):
        pass
    return _take_result(awaitable)
""")
