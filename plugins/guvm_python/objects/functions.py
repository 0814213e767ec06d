"""Built-in functions and methods, as values."""

from __future__ import annotations

import builtins
from typing import Any

from guvm.plugin import Bound, Builtin, Handle

from .attributes import read_attribute
from .base import __hash__ as identity_hash
from .costs import FREE, METERED
from .model import METHOD, MISSING, type_name, type_of
from .types import BOUND_METHOD, BUILTIN_FUNCTION, BUILTINS, FUNCTION, METHOD_DESCRIPTOR

BUILTINS.scripts(__name__)


def _call(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return handle.tail_call(self, *arguments, **keywords)


for _kind in (FUNCTION, BOUND_METHOD, BUILTIN_FUNCTION, METHOD_DESCRIPTOR):
    _kind.method(FREE, "__call__")(_call)


# Built-in functions and methods


def _builtin_attribute(handle: Handle, value: Any, name: str) -> Any:
    builtin = value.function if type(value) is Bound else value
    qualified = builtin.name.removeprefix("library.")
    known = {"__name__": qualified.rpartition(".")[2], "__qualname__": qualified, "__text_signature__": None}
    if builtin.tag is not METHOD:
        module = builtin.id.removesuffix(builtin.name).partition(".")[2].rstrip(".")
        known["__module__"] = module or "builtins"
    if name == "__doc__" and builtin.id == f"python.{builtin.name}":
        return _docstring(qualified)
    owner = builtin.id.rpartition(".")[0]
    if name in ("__self__", "__objclass__") and "." in qualified and type(value) is Builtin:
        return handle.builtin(owner) if (name == "__self__") is (builtin.tag is not METHOD) else MISSING
    if name == "__self__":
        return value.receiver if type(value) is Bound else None
    return known.get(name, MISSING)


def _docstring(qualified: str) -> str | None:
    """CPython's own, for one of this machine's built-ins such as `len` or `str.upper`."""
    first, _, second = qualified.partition(".")
    found: Any = vars(builtins).get(first)
    found = getattr(found, second, None) if second else found
    return found.__doc__ if callable(found) else None


def _builtin_text(handle: Handle, self: Any, /) -> str:
    name = _builtin_attribute(handle, self, "__name__") if type(self) in (Builtin, Bound) else "?"
    if type(self) is Bound:
        return f"<built-in method {name} of {type_name(self.receiver)} object>"
    if type_of(self) is METHOD_DESCRIPTOR:
        return f"<method {name!r} of {self.name.partition('.')[0]!r} objects>"
    return f"<built-in function {name}>"


for _kind in (BUILTIN_FUNCTION, METHOD_DESCRIPTOR):
    _kind.own = _builtin_attribute
    _kind.method(FREE, "__repr__")(_builtin_text)

# Methods


@BOUND_METHOD.construct(FREE, calls=False)
def _method(handle: Handle, function: Any, instance: Any, /) -> Bound:
    if "__call__" not in type_of(function).lookup:
        raise TypeError("first argument must be callable")
    if instance is None:
        raise TypeError("instance must not be None")
    return Bound(function, instance)


def _method_attribute(handle: Handle, method: Bound, name: str) -> Any:
    if name in BOUND_METHOD.lookup and name != "__doc__":
        return MISSING
    if type(method.function) is Bound:  # they can nest to any depth
        return handle.tail_call(handle.builtin("python.get_attribute"), method.function, name)
    return read_attribute(handle, method.function, name)


def _equals(handle: Handle, self: Any, other: Any, /) -> Any:
    return self == other if type(other) is type(self) is Bound else self is other or NotImplemented


def _hash(handle: Handle, self: Any, /) -> int:
    parts = (self.function, self.receiver) if type(self) is Bound else (self,)
    hashes = tuple(identity_hash.function(handle, part) for part in parts)
    return hash(hashes) if len(hashes) > 1 else int(hashes[0])


def _reduced(handle: Handle, self: Any, /) -> Any:
    if type(self) is not Bound:
        return _builtin_attribute(handle, self, "__qualname__") if type(self) is Builtin else None
    name = handle.call(handle.builtin("python.get_attribute"), self, "__name__")
    return handle.builtin("python.getattr"), (self.receiver, name)


BOUND_METHOD.own = _method_attribute
BOUND_METHOD.getter(FREE, "__self__", member=True)(lambda handle, self: self.receiver)
BOUND_METHOD.getter(FREE, "__func__", member=True)(lambda handle, self: self.function)
for _kind in (BOUND_METHOD, BUILTIN_FUNCTION):
    _kind.method(FREE, "__eq__", calls=False)(_equals)
    _kind.method(METERED, "__hash__", calls=False)(_hash)
    _kind.method(METERED, "__reduce__")(_reduced)
