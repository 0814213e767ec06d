"""`super`."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Bound, FastPath, Function, Handle

from . import attribute_paths
from .attributes import bind, find_attribute, required
from .costs import FREE, METERED
from .descriptors import declare_descriptor
from .model import MISSING, Class, Instance, Type, as_type, type_name, type_of
from .tables import overridden
from .types import BUILTINS


class Super:
    """It looks after `start` in the order of `owner`. With no instance it is unbound, and has no owner."""

    __slots__ = ("instance", "owner", "start")

    def __init__(self, cls: Any = None, instance: Any = None, owner: Any = None) -> None:
        self.start, self.instance, self.owner = cls, instance, owner


SUPER = BUILTINS.type("super", Super)


def _owner(handle: Handle | None, cls: Any, instance: Any) -> Any:
    start = as_type(cls)
    if start is None:
        raise TypeError(f"super() argument 1 must be a type, not {type_name(cls)}")
    if instance is None:
        return None
    for owner in (as_type(instance), type_of(instance)):
        if owner is not None and start in owner.mro:
            return owner.value
    if handle and any(overridden(type_of(instance), name) for name in ("__class__", "__getattribute__")):
        claimed = handle.call(handle.builtin("python.library.getattr"), instance, "__class__", None)
        if (owner := as_type(claimed)) and start in owner.mro:  # a proxy
            return claimed
    raise TypeError("super(type, obj): obj must be an instance or subtype of type")


def _inherited(handle: Handle, self: Super, name: str) -> Any:
    start, owner = as_type(self.start), as_type(self.owner)
    if owner is None or start not in owner.mro or name == "__class__" or name[:1] == "<":
        return MISSING
    for base in owner.mro[owner.mro.index(start) + 1 :]:
        if name in base.attributes:
            found = base.attributes[name]
            if type(found) is Function and type(owner) is Class and start:
                owner.inherited.setdefault(start, {})[name] = found
            return bind(handle, found, MISSING if self.owner is self.instance else self.instance, owner)
    return MISSING


@SUPER.method(METERED)
def __init__(handle: Handle, self: Super, cls: Any = MISSING, instance: Any = None, /) -> None:
    if cls is MISSING:
        raise RuntimeError("super(): no arguments")
    Super.__init__(self, cls, instance, _owner(handle, cls, instance))


_NEW = FastPath(
    (Class, Instance), "Super(a, b, b.cls)", Super, guard="a in b.cls.mro", names={"Super": Super}
)


@SUPER.construct(METERED, fast=[_NEW])
def _super(handle: Handle, cls: Any = MISSING, instance: Any = None, /) -> Super:
    __init__.function(handle, made := Super(), cls, instance)
    return made


@BUILTINS.hidden(METERED, fast=attribute_paths.SUPER_ATTRIBUTE)
def super_attribute(handle: Handle, cls: Any, instance: Any, name: str) -> Any:
    """`super().name`."""
    made = Super(cls, instance, _owner(handle, cls, instance))
    return required(find_attribute(handle, made, name), made, name)


def _bind(handle: Handle, self: Super, instance: Any, owner: Type) -> Any:
    if instance is MISSING or self.instance is not None:
        return self
    return handle.tail_call(type_of(self).value, self.start, instance)


@SUPER.method(FREE)
def __repr__(handle: Handle, self: Super, /) -> str:
    cls, owner = as_type(self.start), as_type(self.owner)
    return (
        f"<super: <class {cls.name if cls else 'NULL'!r}>, {f'<{owner.name} object>' if owner else 'NULL'}>"
    )


def _decode(_: Any, cls: Any, instance: Any, owner: Any = MISSING) -> Super:
    return Super(cls, instance, _owner(None, cls, instance) if owner is MISSING else owner)


_METHOD = FastPath(
    (Super, str),
    "Bound(a.owner.inherited[a.start][b], a.instance)",
    Bound,
    guard="type(a.owner) is Class and type(a.start) is Class and a.owner is not a.instance",
    partial=True,
    names={"Bound": Bound, "Class": Class},
)
SUPER.own = _inherited
declare_descriptor(SUPER, _bind)
SUPER.allow_subclasses(blank=Super)
SUPER.getter(FREE, "__thisclass__", member=True)(lambda handle, self: self.start)
SUPER.getter(FREE, "__self__", member=True)(lambda handle, self: self.instance)
SUPER.getter(FREE, "__self_class__", member=True)(lambda handle, self: self.owner)
SUPER.describe(
    needs=lambda self: (self.start, self.instance, self.owner),
    encode=lambda _: None,
    decode=_decode,
    fast={"attribute": [_METHOD]},
)
