"""`complex` and `bytearray` on a machine where another plugin has the domain of their values.

That domain's text, operators, methods and properties then come first. Python's own serve for the rest.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from guvm.plugin import Builtin, Handle

from ..objects.model import METHOD, MISSING
from ..objects.natives import DeclaredType

_BINARY = {"add": "+", "sub": "-", "mul": "*", "truediv": "/", "mod": "%"}
_OTHERS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "getitem": "index"}
_FORWARD = {f"__{name}__": sign for name, sign in (_BINARY | _OTHERS).items()}
_REFLECTED = {f"__r{name}__": sign for name, sign in _BINARY.items()}
_UNARY = {"__neg__": "neg", "__len__": "len", "__iter__": "iter", "__repr__": "", "__str__": ""}


def _is_displaced(handle: Handle, value: Any) -> bool:
    return type(value) in (complex, bytearray) and not handle.domain(value).id.startswith("python.")


def deferring(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """The method of this name, which asks such a domain first if it has that operator."""

    def unary(handle: Handle, self: Any, /) -> Any:
        if _is_displaced(handle, self):
            result = handle.operate(_UNARY[name], self) if _UNARY[name] else handle.show(self)
            if result is not NotImplemented:
                return result
        return function(handle, self)

    def binary(handle: Handle, self: Any, other: Any, /) -> Any:
        if _is_displaced(handle, self):
            operands = (_FORWARD[name], self, other) if name in _FORWARD else (_REFLECTED[name], other, self)
            if (result := handle.operate(*operands)) is not NotImplemented:
                return result
        return function(handle, self, other)

    def store(handle: Handle, self: Any, key: Any, value: Any, /) -> Any:
        if _is_displaced(handle, self) and handle.operate("store", self, key, value) is not NotImplemented:
            return None
        return function(handle, self, key, value)

    if name in _FORWARD or name in _REFLECTED:
        return binary
    return unary if name in _UNARY else store if name == "__setitem__" else function


def describe(kind: DeclaredType, **fields: Any) -> None:
    """As `DeclaredType.describe`, once the type has all its methods."""
    kind.own = lambda handle, value, name: (
        handle.attribute(value, name, MISSING) if _is_displaced(handle, value) else MISSING
    )
    methods = {
        name: found for name, found in kind.lookup.items() if type(found) is Builtin and found.tag is METHOD
    }
    kind.describe(methods={name: methods[name] for name in methods if name.isidentifier()}, **fields)
