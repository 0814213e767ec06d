"""Keeping a class's merged tables true to its own attributes and to those of its bases."""

from __future__ import annotations

import weakref
from typing import Any

from guvm.plugin import Builtin, Function, Handle

from .errors import left_out
from .model import METHOD, MISSING, Class, NativeType, Property, Type, as_type, type_of
from .types import BASE_EXCEPTION, OBJECT

#: The special methods that CPython would call, and this machine would not.
REFUSED = frozenset(
    """__new__ __del__ __getattribute__ __setattr__ __delattr__ __init_subclass__ __get__ __set__ __delete__
    __set_name__""".split()  # noqa: SIM905
)


def build_tables(handle: Handle, cls: Class) -> None:
    """For a class whose bases, and own attributes, are complete."""
    cls.handle = handle
    merged: dict[str, Any] = {}
    for base in reversed(cls.mro):
        handle.charge(1 + len(base.attributes) // 2)
        merged |= base.attributes
        if type(base) is Class and base is not cls:
            if not len(base.subclasses) & 63:
                base.subclasses[:] = [reference for reference in base.subclasses if reference()]
            base.subclasses.append(weakref.ref(cls))
    handle.reserve(1500 + 100 * len(merged) + 16 * len(cls.mro))
    for count, (name, value) in enumerate(merged.items(), 1):
        _enter(cls, name, value)
        if not count & 4095:
            handle.charge(0)
    _summarize(cls)


def assign_in_class(handle: Handle, cls: Class, name: str, value: Any) -> None:
    """Set an attribute of a class, or with `MISSING` delete it."""
    if name in REFUSED:
        raise AttributeError(f"cannot set {name!r} on a class: {left_out(name)}")
    before = cls.attributes.pop(name, MISSING) if value is MISSING else cls.attributes.get(name, MISSING)
    if value is not MISSING:
        cls.attributes[name] = value
    # Counters on a class are common, and change nothing but themselves.
    structural = name[:1] in "_<" or before is MISSING or not (_is_data(before) and _is_data(value))
    family = [cls, *filter(None, (reference() for reference in cls.subclasses))]
    for kind in family:
        handle.charge(0)
        _enter(kind, name, next((b.attributes[name] for b in kind.mro if name in b.attributes), MISSING))
        if structural:
            _summarize(kind)


def _is_data(value: Any) -> bool:
    """Whether it is the same when it is read through an instance."""
    if value is MISSING or type(value) is Function or (type(value) is Builtin and value.tag is METHOD):
        return False
    kind = type_of(value)
    return not (isinstance(kind, NativeType) and kind.bind)


def _enter(cls: Type, name: str, value: Any) -> None:
    tables: tuple[dict[str, Any], ...] = (cls.methods, cls.constants, cls.properties)
    if name in cls.lookup:
        for table in tables:
            table.pop(name, None)
    if value is MISSING:
        cls.lookup.pop(name, None)
        return
    cls.lookup[name] = value
    if type(value) is Function:
        cls.methods[name] = value
    elif _is_data(value):
        cls.constants[name] = value


def _summarize(cls: Type) -> None:
    lookup = cls.lookup
    properties = {name: found for name, found in lookup.items() if type(found) is Property}
    # A getter that fails goes on to `__getattr__`, which no fast path does.
    getters = () if "__getattr__" in lookup else properties.items()
    cls.properties = {name: found.fget for name, found in getters if type(found.fget) is Function}
    cls.open = properties.keys() <= {"__class__"} and "<setattr>" not in lookup and slots_of(cls) is None
    cls.by_identity = all(lookup.get(name) is OBJECT.lookup[name] for name in ("__eq__", "__hash__"))
    cls.writable.clear()
    cls.inherited.clear()
    cls.meta = as_type(lookup.get("<meta>"))
    cls.constructor = lookup.get("<construct>")
    direct = lookup.get("<constructor>")
    if direct is not None and cls.constructor is OBJECT.lookup["<construct>"]:
        captured = (
            getattr(direct, "values", ()) if type(direct) is Function else [lookup.get("<initializer>")]
        )
        if captured and captured[0] is lookup.get("__init__"):
            cls.constructor = direct


def slots_of(kind: Type) -> set[str] | None:
    """The only fields that its instances can have; None if they can have any."""
    names: set[str] = set()
    for base in kind.mro:
        slots = base.attributes.get("<slots>")
        if base is BASE_EXCEPTION or (type(base) is Class and type(slots) is not tuple):
            return None
        names.update(name for name in slots or () if type(name) is str)
    return None if "__dict__" in names else names
