"""Functions and methods, as values."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Bound, Builtin, Function, Handle

from .attributes import read_attribute
from .base import __hash__ as identity_hash
from .costs import FREE, METERED
from .model import METHOD, MISSING, type_name, type_of
from .types import BOUND_METHOD, BUILTIN_FUNCTION, BUILTINS, FUNCTION, METHOD_DESCRIPTOR

BUILTINS.scripts(__name__)

# Functions


def _attributes(function: Function) -> dict[str, Any]:
    if not hasattr(function, "attributes"):
        function.attributes = {}
    return function.attributes


def _function_attribute(handle: Handle, function: Function, name: str) -> Any:
    if name in ("__defaults__", "__kwdefaults__"):
        signature = function.signature
        defaults = dict(zip(signature.optional, function.defaults, strict=True))
        handle.charge(len(defaults) >> 3)
        if name == "__defaults__":
            return tuple(defaults[each] for each in signature.positional if each in defaults) or None
        return {each: defaults[each] for each in signature.keyword_only if each in defaults} or None
    known = {"__name__": function.name, "__qualname__": function.qualified_name}
    return {**known, "__module__": function.module or "__main__", "__doc__": None}.get(name, MISSING)


def _declare_attribute(name: str) -> None:
    FUNCTION.getter(FREE, name, calls=False)(
        lambda handle, self: _attributes(self).get(name, _function_attribute(handle, self, name))
    )
    FUNCTION.setter(FREE, name)(lambda handle, self, value: _attributes(self).update({name: value}))


FUNCTION.own = _function_attribute
FUNCTION.allow_attributes(_attributes)
for _name in ("__name__", "__qualname__", "__module__", "__doc__"):
    _declare_attribute(_name)
FUNCTION.method(FREE, "__repr__")(
    lambda handle, self, /: f"<function {self.qualified_name} at 0x{16 * self.ordinal + 16:012x}>"
)


def _call(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return handle.tail_call(self, *arguments, **keywords)


for _kind in (FUNCTION, BOUND_METHOD, BUILTIN_FUNCTION, METHOD_DESCRIPTOR):
    _kind.method(FREE, "__call__")(_call)


@BUILTINS.hidden(FREE, calls=False)
def document(handle: Handle, function: Any, text: Any) -> None:
    if type(function) is Function:
        _attributes(function)["__doc__"] = text


# Built-in functions and methods


def _builtin_attribute(handle: Handle, value: Any, name: str) -> Any:
    builtin = value.function if type(value) is Bound else value
    qualified = builtin.name.removeprefix("library.")
    known = {"__name__": qualified.rpartition(".")[2], "__qualname__": qualified, "__text_signature__": None}
    if builtin.tag is not METHOD:
        module = builtin.id.removesuffix(builtin.name).partition(".")[2].rstrip(".")
        known["__module__"] = module or "builtins"
    owner = builtin.id.rpartition(".")[0]
    if name in ("__self__", "__objclass__") and "." in qualified and type(value) is Builtin:
        return handle.builtin(owner) if (name == "__self__") is (builtin.tag is not METHOD) else MISSING
    if name == "__self__":
        return value.receiver if type(value) is Bound else None
    return known.get(name, MISSING)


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
