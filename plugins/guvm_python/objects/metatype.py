"""The attributes and methods of `type`, which every class has."""

from __future__ import annotations

from types import NoneType
from typing import Any

from guvm.plugin import Builtin, FastPath, Handle

from .attributes import bind, checked_name, class_attribute, no_attribute
from .classes import class_name, refuse_finalizer
from .costs import FREE, METERED
from .hierarchy import ancestors, best_base, check_count, checked_bases, layout, own_slots
from .identity import classes_of
from .instances import checked_type, instantiate
from .model import MISSING, TYPES, Accessor, Class, Classed, Instance, Type, as_type, type_name, type_of
from .proxies import MappingProxy
from .tables import abstract_methods, assign_in_class, enlist, living, rebuild
from .types import BUILTINS, OBJECT, TYPE

_SCRIPTS = BUILTINS.scripts(__name__)
BUILTINS.hidden(FREE, "is_type", calls=False)(lambda handle, value: as_type(value) is not None)


def _read(handle: Handle, cls: Any, name: str) -> Any:
    kind = as_type(cls)
    found = MISSING if kind is None else class_attribute(kind, name)
    return found if found is MISSING or kind is None else bind(handle, found, MISSING, kind)


def _changeable(cls: Any, name: str) -> Class:
    if type(cls) is not Class:
        raise TypeError(f"cannot set {name[:200]!r} attribute of immutable type {checked_type(cls).name!r}")
    return cls


def _write(handle: Handle, cls: Any, name: str, value: Any) -> None:
    if name[:1] == "<":
        raise AttributeError(f"no attribute of a class can be named {name[:200]!r}")
    if name not in _changeable(cls, name).attributes and value is MISSING:
        raise no_attribute(cls, name)
    if name == "__del__":
        refuse_finalizer(cls)
    assign_in_class(handle, cls, name, value)


TYPE.own, TYPE.put = _read, _write


_TYPE_OF_PATHS = [
    FastPath((Instance,), "a.cls", Class, guard="a.cls.handle is not None"),
    *(
        FastPath((kind,), "types[kind]._value", Builtin, names={"types": TYPES, "kind": kind})
        for kind in (int, str, float, bool, list, tuple, dict, NoneType)
    ),
    FastPath((object,), "TYPES[type(a)].value", Builtin, guard="type(a) in TYPES", names={"TYPES": TYPES}),
    FastPath(
        (object,),
        "a.cls",
        Class,
        guard="isinstance(a, Classed) and type(a.cls) is Class",
        names={"Class": Class, "Classed": Classed},
    ),
]


@TYPE.construct(FREE, fast=_TYPE_OF_PATHS)
def _type(handle: Handle, /, *arguments: Any, **keywords: Any) -> Any:
    if len(arguments) == 3:
        return handle.tail_call(instantiate, TYPE.value, *arguments, **keywords)
    if len(arguments) != 1 or keywords:
        raise TypeError("type() takes no keyword arguments" if keywords else "type() takes 1 or 3 arguments")
    return type_of(arguments[0]).value


@TYPE.method(FREE, calls=False)
def __init__(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> None:
    if len(arguments) not in (1, 3):
        raise TypeError("type.__init__() takes 1 or 3 arguments")


TYPE.class_method(FREE, "__prepare__", calls=False)(lambda handle, /, *arguments, **keywords: {})
TYPE.method(FREE, "__repr__")(lambda handle, self, /: repr(checked_type(self)))
TYPE.getter(FREE, "__dict__")(lambda handle, self: MappingProxy(checked_type(self).value))

# Names


def _declare_name(name: str, field: str, check: Any) -> None:
    def rename(handle: Handle, self: Any, text: Any) -> None:
        cls = _changeable(self, name)
        if not isinstance(text, str) or len(text) > 1000:
            raise TypeError(f"can only assign string to {cls.name}.{name}, not {type_name(text)!r}")
        setattr(cls, field, check(handle, text))

    TYPE.getter(FREE, name)(lambda handle, self: getattr(checked_type(self), field))
    TYPE.setter(METERED, name)(rename)


_declare_name("__name__", "name", class_name)
_declare_name("__qualname__", "qualified", checked_name)


def declare_own(name: str, default: Any, deletes: bool = False) -> None:
    """An attribute that a class keeps for itself and does not inherit. `default(type)` may raise."""

    def read(handle: Handle, self: Any) -> Any:
        kind = checked_type(self)
        found = kind.attributes.get(name, MISSING)
        if found is MISSING or isinstance(found, Accessor):
            return default(kind)
        return bind(handle, found, MISSING, kind) if name == "__doc__" else found

    TYPE.getter(METERED, name)(read)
    TYPE.setter(METERED, name, deletes)(lambda handle, self, value: _write(handle, self, name, value))


def _not_abstract(kind: Type) -> Any:
    raise AttributeError("__abstractmethods__")


declare_own("__module__", lambda kind: kind.module)
declare_own("__doc__", lambda kind: None)
declare_own("__abstractmethods__", _not_abstract, deletes=True)


@TYPE.getter(FREE, member=True)
def __flags__(handle: Handle, self: Any) -> int:
    """Those that `copyreg` and `inspect` test."""
    kind: Any = checked_type(self)
    if type(kind) is not Class:
        return 1 << 8 | bool(kind.subclassable) << 10
    return 1 << 9 | 1 << 10 | bool(abstract_methods(kind)) << 20


# Bases and subclasses


def _values(kinds: Any) -> tuple[Any, ...]:
    return tuple(kind.value for kind in kinds)


TYPE.getter(FREE, "__mro__", member=True)(lambda handle, self: _values(checked_type(self).mro))
TYPE.getter(FREE, "__bases__")(lambda handle, self: _values(checked_type(self).bases))


@TYPE.getter(METERED, member=True)
def __base__(handle: Handle, self: Any) -> Any:
    bases = checked_type(self).bases
    handle.charge(len(bases) ** 2)
    return best_base(bases).value if bases else None


@TYPE.method(METERED, calls=False)
def mro(handle: Handle, self: Any, /) -> list[Any]:
    bases = checked_type(self).bases
    handle.charge(len(bases) ** 2)
    return [self, *_values(ancestors(bases) if bases else ())]


@TYPE.method(METERED, calls=False)
def __subclasses__(handle: Handle, self: Any, /) -> list[Any]:
    """The classes of this context. Of built-in types, only those that every context has are listed."""
    kind = checked_type(self)
    handle.charge(0)
    built_in = [each for each in living(kind.subclasses) if each in BUILTINS.types and kind in each.bases]
    known = living(kind.subclasses if type(kind) is Class else classes_of(handle))
    made = sorted((each for each in known if kind in each.bases), key=lambda each: each.serial)
    return [*_values(built_in), *made]


def check_same_layout(old: Type, new: Type, attribute: str) -> None:
    ours, theirs = layout(old), layout(new)
    alike = ours.bases == theirs.bases and sorted(own_slots(ours)) == sorted(own_slots(theirs)) != []
    if old.solid is not new.solid or not (ours is theirs or alike):
        raise TypeError(f"{attribute} assignment: {new.name!r} object layout differs from {old.name!r}")


@TYPE.setter(METERED, "__bases__")
def _set_bases(handle: Handle, self: Any, given: Any) -> Any:
    cls = _changeable(self, "__bases__")
    if not isinstance(given, tuple) or not given:
        raise TypeError(f"can only assign non-empty tuple to {cls.name}.__bases__, not {type_name(given)}")
    bases = checked_bases(given)
    if any(_descends(base, cls) for base in bases):
        raise TypeError("a __bases__ item causes an inheritance cycle")
    handle.charge(len(bases) ** 2)
    check_same_layout(best_base(cls.bases), best_base(bases), "__bases__")
    family = sorted([cls, *living(cls.subclasses)], key=lambda kind: len(kind.mro))  # each after its bases
    before, orders = cls.bases, [kind.mro for kind in family]
    try:
        cls.bases = bases
        for kind in family:
            handle.charge(0)
            kind.mro = (kind, *ancestors(kind.bases))
    except BaseException:
        cls.bases = before
        for kind, order in zip(family, orders, strict=True):
            kind.mro = order
        raise
    _relink(handle, family, orders)
    return handle.tail_call(_SCRIPTS["reorder_all"], [kind for kind in family if "<mro>" in kind.attributes])


def _descends(kind: Type, ancestor: Type) -> bool:
    """By the bases, since a metaclass can leave one out of the order."""
    seen, pending = {kind}, [kind]
    while pending:
        new = set(pending.pop().bases) - seen
        seen |= new
        pending += new
        check_count(range(len(seen) - 1))
    return ancestor in seen


def _relink(handle: Handle, family: list[Type], orders: list[tuple[Type, ...]]) -> None:
    for kind, before in zip(family, orders, strict=True):
        for base in set(before) - set(kind.mro):
            if type(base) is Class:
                base.subclasses[:] = [each for each in base.subclasses if each() is not kind]
        for base in set(kind.mro) - set(before):
            if type(base) is Class:
                enlist(base.subclasses, kind)
    rebuild(handle, family)


def checked_order(cls: Class, order: Any) -> tuple[Type, ...]:
    if type(order) is not tuple:
        raise TypeError("expected an order of classes")
    check_count(order)
    kinds = []
    for value in order:
        if (kind := as_type(value)) is None:
            raise TypeError(f"mro() returned a non-class ({type_name(value)!r})")
        if kind.solid not in cls.solid.mro:
            raise TypeError(f"mro() returned base with unsuitable layout ({kind.name!r})")
        kinds.append(kind)
    if cls not in kinds or OBJECT not in kinds or len(set(kinds)) < len(kinds):
        raise TypeError("mro() must return the class and object, and no class twice")
    return tuple(kinds)


@BUILTINS.hidden(METERED, calls=False)
def reorder(handle: Handle, cls: Any, order: Any) -> None:
    """Take the order that the `mro` of its metaclass gave."""
    before, cls.mro = _changeable(cls, "__mro__").mro, checked_order(cls, order)
    cls.attributes["<mro>"] = order
    _relink(handle, [cls], [before])
