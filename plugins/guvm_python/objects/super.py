"""`super`."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Bound, Builtin, FastPath, Function, Handle

from .attributes import bind, find_attribute, required
from .costs import FREE, METERED
from .descriptors import declare_descriptor
from .model import METHOD, MISSING, Class, Classed, Instance, StaticMethod, Type, as_type, type_name, type_of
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
    found = _after(owner, start, name)
    return (
        found
        if found is MISSING
        else bind(handle, found, MISSING if self.owner is self.instance else self.instance, owner)
    )


def _after(owner: Type, start: Any, name: str) -> Any:
    for base in owner.mro[owner.mro.index(start) + 1 :]:
        if name in base.attributes:
            return base.attributes[name]
    return MISSING


def _inherits(owner: Type, start: Class, name: str) -> bool:
    """Whether the name is a method's. If so, it is in `owner.inherited` from now on."""
    found = (
        _after(owner, start, name) if start in owner.mro and name[:1] != "<" and name != "__class__" else None
    )
    is_native = type(found) is Builtin and found.tag is METHOD and not found.contested
    if is_method := type(found) is Function or is_native:
        owner.inherited.setdefault(start, {})[name] = found
    return is_method


def _inherited_new(owner: Class, start: Class) -> Any:
    found = _after(owner, start, "__new__") if start in owner.mro else None
    return found.function if type(found) is StaticMethod else None


_NAMES = {"Bound": Bound, "Class": Class, "Classed": Classed, "Super": Super}
_NAMES |= {"inherits": _inherits, "inherited_new": _inherited_new}  # type: ignore[dict-item]


def _method(
    operands: tuple[type, ...], guard: str, owner: str, start: str, name: str, instance: str
) -> FastPath:
    known = f"({name} in {owner}.inherited.get({start}, ()) or inherits({owner}, {start}, {name}))"
    method = f"Bound({owner}.inherited[{start}][{name}], {instance})"
    return FastPath(operands, method, Bound, guard=f"{guard} and {known}", names=_NAMES)


def _new(operands: tuple[type, ...], guard: str, owner: str, start: str) -> FastPath:
    return FastPath(
        operands, f"inherited_new({owner}, {start})", guard=f"{guard} and result is not None", names=_NAMES
    )


@SUPER.method(METERED)
def __init__(handle: Handle, self: Super, cls: Any = MISSING, instance: Any = None, /) -> None:
    if cls is MISSING:
        raise RuntimeError("super(): no arguments")
    Super.__init__(self, cls, instance, _owner(handle, cls, instance))


_NEW = [
    FastPath((Class, Instance), "Super(a, b, b.cls)", Super, guard="a in b.cls.mro", names=_NAMES),
    FastPath((Class, Class), "Super(a, b, b)", Super, guard="a in b.mro", names=_NAMES),
]
_READ = [
    _method((Class, Instance, str), "True", "b.cls", "a", "c", "b"),
    _new((Class, Class, str), 'c == "__new__"', "b", "a"),
    _method((Class, object, str), "isinstance(b, Classed) and type(b.cls) is Class", "b.cls", "a", "c", "b"),
]


@SUPER.construct(METERED, fast=_NEW)
def _super(handle: Handle, cls: Any = MISSING, instance: Any = None, /) -> Super:
    __init__.function(handle, made := Super(), cls, instance)
    return made


@BUILTINS.hidden(METERED, fast=_READ)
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


_OF_CLASSES = "type(a.owner) is Class and type(a.start) is Class"
_ATTRIBUTES = [
    _method(
        (Super, str), f"{_OF_CLASSES} and a.owner is not a.instance", "a.owner", "a.start", "b", "a.instance"
    ),
    FastPath(
        (Super, str),
        f'inherited_new(a.owner, a.start) if b == "__new__" and {_OF_CLASSES} else None',
        guard="result is not None",
        names=_NAMES,
    ),
]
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
    fast={"attribute": _ATTRIBUTES},
)
