"""Functions, methods, properties and `super`, as values."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Bound, Builtin, FastPath, Function, Handle, Namespace

from .. import fast
from .attributes import bind, find_attribute, no_attribute
from .costs import FREE, METERED
from .errors import left_out
from .model import (
    MISSING,
    Class,
    ClassMethod,
    Instance,
    Property,
    StaticMethod,
    Type,
    as_type,
    type_name,
    type_of,
)
from .types import (
    BOUND_METHOD,
    BUILTIN_FUNCTION,
    BUILTINS,
    CLASS_METHOD,
    FUNCTION,
    MODULE,
    OBJECT,
    PROPERTY,
    STATIC_METHOD,
)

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


FUNCTION.own, FUNCTION.own_attributes = _function_attribute, _attributes
FUNCTION.method(FREE, "__repr__")(
    lambda handle, self, /: f"<function {self.qualified_name} at 0x{16 * self.ordinal + 16:012x}>"
)


def _call(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return handle.tail_call(self, *arguments, **keywords)


for _kind in (FUNCTION, BOUND_METHOD, BUILTIN_FUNCTION):
    _kind.method(FREE, "__call__")(_call)


@BUILTINS.hidden(FREE, calls=False)
def document(handle: Handle, function: Any, text: Any) -> None:
    if type(function) is Function:
        _attributes(function)["__doc__"] = text


def _builtin_attribute(handle: Handle, builtin: Any, name: str) -> Any:
    known = {"__name__": builtin.name.rpartition(".")[2], "__qualname__": builtin.name}
    return {**known, "__module__": "builtins"}.get(name, MISSING)


BUILTIN_FUNCTION.own = _builtin_attribute
BUILTIN_FUNCTION.method(FREE, "__repr__")(
    lambda handle, self, /: f"<built-in function {self.name if type(self) is Builtin else '?'}>"
)


def _method_attribute(handle: Handle, method: Bound, name: str) -> Any:
    if name in ("__self__", "__func__"):
        return method.receiver if name == "__self__" else method.function
    plain = type(method.function) in (Function, Builtin) and name not in BOUND_METHOD.lookup.keys() - {
        "__doc__"
    }
    return find_attribute(handle, method.function, name) if plain else MISSING


BOUND_METHOD.own = _method_attribute
BOUND_METHOD.method(FREE, "__eq__")(
    lambda handle, self, other, /: self == other if type(other) is Bound else NotImplemented
)


@BOUND_METHOD.method(FREE)
def __hash__(handle: Handle, self: Bound, /) -> int:
    identity = OBJECT.attributes["__hash__"].function
    return hash((identity(handle, self.function), identity(handle, self.receiver)))


def _module_attribute(handle: Handle, module: Namespace, name: str) -> Any:
    if module.library and name.startswith("_") and not name.endswith("__"):
        return MISSING
    return module.get(name, module.name if name == "__name__" else MISSING)


MODULE.own = _module_attribute
MODULE.method(FREE, "__repr__")(lambda handle, self, /: f"<module {self.name!r}>")

# Properties, static methods and class methods

_PARTS = ("fget", "fset", "fdel", "doc")


@PROPERTY.construct(FREE, calls=False)
def _property(handle: Handle, fget: Any = None, fset: Any = None, fdel: Any = None, doc: Any = None) -> Any:
    return Property(fget, fset, fdel, getattr(fget, "attributes", {}).get("__doc__") if doc is None else doc)


def _replacing(part: str) -> Any:
    def replace(handle: Handle, self: Property, function: Any, /) -> Property:
        return Property(*(function if name == part else getattr(self, name) for name in _PARTS))

    return replace


def _bind_property(handle: Handle, found: Property, instance: Any, owner: Type) -> Any:
    return found if instance is MISSING else handle.tail_call(found.fget, instance)


for _name, _part in (("getter", "fget"), ("setter", "fset"), ("deleter", "fdel")):
    PROPERTY.method(FREE, _name, calls=False)(_replacing(_part))
PROPERTY.own = lambda handle, self, name: {
    "fget": self.fget, "fset": self.fset, "fdel": self.fdel, "__doc__": self.doc
}.get(name, MISSING)  # fmt: skip
PROPERTY.bind = _bind_property
PROPERTY.describe(
    needs=lambda self: [getattr(self, name) for name in _PARTS],
    encode=lambda _: None,
    decode=lambda _, *parts: Property(*parts),
)

STATIC_METHOD.construct(FREE, calls=False)(lambda handle, function, /: StaticMethod(function))
STATIC_METHOD.bind = lambda handle, self, instance, owner: self.function
STATIC_METHOD.method(FREE, "__call__")(
    lambda handle, self, /, *rest, **named: handle.tail_call(self.function, *rest, **named)
)
CLASS_METHOD.construct(FREE, calls=False)(lambda handle, function, /: ClassMethod(function))
CLASS_METHOD.bind = lambda handle, self, instance, owner: Bound(self.function, owner.value)
for _kind, _call_through in ((STATIC_METHOD, lambda self: (self.function,)), (CLASS_METHOD, None)):
    _kind.getter(FREE, "__func__")(lambda handle, self: self.function)
    _kind.describe(
        call=_call_through,
        needs=lambda self: (self.function,),
        encode=lambda _: None,
        decode=lambda _, function, make=_kind.python_types[0]: make(function),
    )

# super


class Super:
    __slots__ = ("cls", "instance")

    def __init__(self, cls: Any, instance: Any) -> None:
        self.cls, self.instance = cls, instance


SUPER = BUILTINS.type("super", Super)


def _search_order(cls: Any, instance: Any) -> tuple[Type, Type]:
    """The class to search after, and the class whose order is searched."""
    start = as_type(cls)
    if start is None:
        raise TypeError(f"super() argument 1 must be a type, not {type_name(cls)}")
    for owner in (as_type(instance), type_of(instance)):
        if owner is not None and start in owner.mro:
            return start, owner
    raise TypeError("super(type, obj): obj must be an instance or subtype of type")


def _inherited(handle: Handle, cls: Any, instance: Any, name: str) -> Any:
    start, owner = _search_order(cls, instance)
    for base in owner.mro[owner.mro.index(start) + 1 :]:
        if name in base.attributes and name != "__class__":
            found = base.attributes[name]
            if type(found) is Function and type(owner) is Class:
                owner.inherited.setdefault(start, {})[name] = found
            return bind(handle, found, MISSING if owner.value is instance else instance, owner)
    return MISSING


_NEW_SUPER = FastPath((Class, Instance), "Super(a, b)", Super, guard="a in b.cls.mro", names={"Super": Super})
_SUPER_METHOD = FastPath(
    (Super, str),
    "Bound(a.instance.cls.inherited[a.cls][b], a.instance)",
    Bound,
    guard="type(a.instance) is Instance and type(a.cls) is Class",
    partial=True,
    names={"Bound": Bound, "Instance": Instance, "Class": Class},
)


@SUPER.construct(FREE, calls=False, fast=[_NEW_SUPER])
def _super(handle: Handle, cls: Any = MISSING, instance: Any = MISSING, /) -> Super:
    if cls is MISSING:
        raise RuntimeError("super(): no arguments")
    if instance is MISSING:
        raise TypeError(left_out("super() with one argument"))
    _search_order(cls, instance)
    return Super(cls, instance)


@BUILTINS.hidden(METERED, fast=fast.SUPER_ATTRIBUTE)
def super_attribute(handle: Handle, cls: Any, instance: Any, name: str) -> Any:
    """`super().name`, without the object in between."""
    found = _inherited(handle, cls, instance, name)
    found = find_attribute(handle, Super(cls, instance), name) if found is MISSING else found
    if found is MISSING:
        raise no_attribute(Super(cls, instance), name)
    return found


SUPER.own = lambda handle, self, name: _inherited(handle, self.cls, self.instance, name)
SUPER.method(FREE, "__repr__")(
    lambda handle, self, /: (
        f"<super: <class {_search_order(self.cls, self.instance)[0].name!r}>, "
        f"<{type_name(self.instance)} object>>"
    )
)
SUPER.describe(
    needs=lambda self: (self.cls, self.instance),
    encode=lambda _: None,
    decode=lambda _, *parts: Super(*parts),
    fast={"attribute": [_SUPER_METHOD]},
)
