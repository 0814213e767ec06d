"""Any value as an `int` or a `float`, through its special methods."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Handle
from guvm_core.integers import pay

from ...objects.costs import FREE
from ...objects.model import MISSING, type_name
from ...objects.protocols import call_special, has_index, index_of, truth
from ...objects.types import BUILTINS


@BUILTINS.hidden(FREE, calls=False)
def checked_int(handle: Handle, result: Any) -> int:
    if not isinstance(result, int):
        raise TypeError(f"__int__ returned non-int (type {type_name(result)})")
    return int.__int__(result)


@BUILTINS.hidden(FREE, calls=False)
def checked_float(handle: Handle, result: Any) -> float:
    if not isinstance(result, float):
        raise TypeError(f"__float__ returned non-float (type {type_name(result)})")
    return float.__float__(result)


def float_of(handle: Handle, value: Any) -> float:
    """A number as the functions of `math` take it. Text is refused."""
    if isinstance(value, float):
        return float.__float__(value)
    if type(value) is not int:
        result = call_special(handle, value, "__float__")
        if result is not MISSING:
            checked: float = checked_float.function(handle, result)
            return checked
        if not has_index(value):
            raise TypeError(f"must be real number, not {type_name(value)}")
        value = index_of(handle, value)
    pay(handle, value)
    return float(value)


def flag_of(handle: Handle, value: Any) -> bool:
    """An argument such as `reverse`, which had to be an integer before Python 3.12."""
    if type(value) is bool:
        return value
    return truth(handle, value) if sys.version_info >= (3, 12) else index_of(handle, value) != 0
