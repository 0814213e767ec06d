"""Keeping a class's merged tables true to its own attributes and to those of its bases."""

from __future__ import annotations

import weakref
from collections.abc import Iterable
from typing import Any

from guvm.plugin import Builtin, Function, Handle

from .identity import classes_of
from .model import METHOD, MISSING, Class, Member, Property, StaticMethod, Type, as_type, type_of
from .types import OBJECT, TYPE

_DESCRIPTOR_METHODS = ("__get__", "__set__", "__delete__")


class _Everything:
    def __contains__(self, name: object) -> bool:
        return True


def is_descriptor(value: Any) -> bool:
    """Whether reading it through a class or an instance may give something else."""
    if type(value) is Function or (type(value) is Builtin and value.tag is METHOD):
        return True
    kind = type_of(value)
    return kind.bind is not None or "__get__" in kind.lookup


def is_data_descriptor(value: Any) -> bool:
    lookup = type_of(value).lookup
    return "__set__" in lookup or "__delete__" in lookup


def overridden(kind: Type, name: str) -> bool:
    """Whether a type has another method of this name than `object` and `type` have."""
    found = kind.lookup.get(name)
    return found is not OBJECT.lookup.get(name) and found is not TYPE.lookup.get(name)


def living(references: list[weakref.ref[Type]]) -> list[Type]:
    return [kind for reference in references if (kind := reference()) is not None]


def enlist(references: list[weakref.ref[Type]], cls: Type) -> None:
    if len(references) > 16 and not len(references) & (len(references) - 1):
        references[:] = [reference for reference in references if reference()]
    references.append(weakref.ref(cls))


def add_class(handle: Handle, cls: Class) -> None:
    """For a new class whose bases, and own attributes, are complete."""
    cls.handle = handle
    enlist(classes_of(handle), cls)
    for base in cls.mro:
        if type(base) is Class and base is not cls:
            enlist(base.subclasses, cls)
    build_tables(handle, cls)


def build_tables(handle: Handle, cls: Type) -> None:
    merged: dict[str, Any] = {}
    for base in reversed(cls.mro):
        handle.charge(1 + len(base.attributes) // 8)
        merged |= base.attributes
    handle.reserve(1500 + 100 * len(merged) + 16 * len(cls.mro))
    cls.lookup, cls.methods, cls.constants, cls.properties = merged, {}, {}, {}
    cls.own, cls.put, cls.own_attributes = cls.solid.own, cls.solid.put, cls.solid.own_attributes
    cls.guarded = _Everything() if overridden(cls, "__getattribute__") else set()
    # Most are the methods of a built-in type, which no table lists.
    others = [name for name, value in merged.items() if type(value) is not Builtin or value.tag is not METHOD]
    for count, name in enumerate(others, 1):
        _enter(cls, name, merged[name])
        if not count & 1023:
            handle.charge(0)
    _summarize(cls)
    _announce(cls)


def assign_in_class(handle: Handle, cls: Class, name: str, value: Any) -> None:
    """Set an attribute of a class, or with `MISSING` delete it. Every such change comes through here."""
    if value is MISSING:
        cls.attributes.pop(name, None)
    else:
        cls.attributes[name] = value
    if name == "__module__" and type(value) is str:
        cls.module = value[:1000]
    family = [cls, *living(cls.subclasses)]
    if name in ("__getattribute__", "__getattr__", *_DESCRIPTOR_METHODS):
        rebuild(handle, family)
        if name in _DESCRIPTOR_METHODS:  # any class may hold one of its instances
            rebuild(handle, living(classes_of(handle)))
        return
    for kind in family:
        handle.charge(0)
        for table in (kind.lookup, kind.methods, kind.constants, kind.properties):
            table.pop(name, None)
        if isinstance(kind.guarded, set):
            kind.guarded.discard(name)
        for base in kind.mro:
            if name in base.attributes:
                kind.lookup[name] = base.attributes[name]
                _enter(kind, name, kind.lookup[name])
                break
        kind.inherited.clear()
        if name[:1] in "_<":
            _summarize(kind)
        _announce(kind, None if name in ("__setattr__", "<slots>") else name)


def _announce(cls: Type, name: str | None = None) -> None:
    if type(cls) is Class:
        cls.shapes.changed(name)


def rebuild(handle: Handle, classes: Iterable[Type]) -> None:
    """The fuel does not depend on which of them Python's collector has freed."""
    for cls in classes:
        handle.charge(0)
        build_tables(_Unpaid(handle), cls)  # type: ignore[arg-type]


class _Unpaid:
    def __init__(self, handle: Handle) -> None:
        self.charge, self.reserve = lambda _: handle.charge(0), handle.reserve


def _enter(cls: Type, name: str, value: Any) -> None:
    if type(value) is Function:
        cls.methods[name] = value
    elif is_data_descriptor(value):
        if isinstance(cls.guarded, set) and not (
            type(value) is Member and value.name == name and not value.fget
        ):
            cls.guarded.add(name)
        # A getter that fails goes on to `__getattr__`, which no fast path does.
        hooked = "__getattr__" in cls.lookup or not isinstance(cls.guarded, set)
        if type(value) is Property and type(value.fget) is Function and not hooked:
            cls.properties[name] = value.fget
    elif not is_descriptor(value):
        cls.constants[name] = value


def _summarize(cls: Type) -> None:
    lookup = cls.lookup
    cls.has_dict = any(base.has_dict if type(base) is not Class else _adds_dict(base) for base in cls.mro)
    cls.by_identity = all(lookup.get(name) is OBJECT.lookup[name] for name in ("__eq__", "__hash__"))
    cls.equals_itself = all(lookup.get(name) is OBJECT.lookup[name] for name in ("__eq__", "__ne__"))
    cls.always_true = "__bool__" not in lookup and "__len__" not in lookup
    cls.inherited.clear()
    if "<meta>" in lookup:
        cls.meta = as_type(lookup["<meta>"])
    cls.maker = _maker(cls)
    cls.constructor = cls.maker if cls.meta is None else TYPE.lookup["<call>"]


def _adds_dict(cls: Type) -> bool:
    slots = cls.attributes.get("<slots>")
    return type(slots) is not tuple or any(type(name) is str and name == "__dict__" for name in slots)


def _maker(cls: Type) -> Any:
    """The quickest function that does the work of `__new__` and `__init__`."""
    lookup, general = cls.lookup, TYPE.lookup["<instantiate>"]
    new, quick = lookup["__new__"], lookup["<construct>"]
    if quick is not OBJECT.lookup["<construct>"]:
        return quick if type(new) is StaticMethod and new.attributes is None else general
    if new is not OBJECT.lookup["__new__"] or cls.solid is not OBJECT or abstract_methods(cls):
        return general
    attached = getattr(init, "attributes", {}) if type(init := lookup["__init__"]) is Function else {}
    direct = attached.get("<constructor>") or lookup.get("<constructor>")
    made_for = getattr(direct, "values", ()) if type(direct) is Function else [lookup.get("<initializer>")]
    return direct if direct is not None and made_for and made_for[0] is init else quick


def abstract_methods(cls: Type) -> Any:
    """The names that keep a class from having instances. A subclass does not inherit them."""
    names = cls.attributes.get("__abstractmethods__")
    return names if type(cls) is Class and isinstance(names, frozenset | set | tuple | list | dict) else ()


def forget_constructors(handle: Handle, init: Function) -> None:
    """For an `__init__` whose defaults have changed. The function that stands for it has a copy of them."""
    for cls in living(classes_of(handle)):
        handle.charge(0)
        if cls.attributes.get("__init__") is init and type(cls) is Class:
            assign_in_class(handle, cls, "<constructor>", None)
