"""The built-in descriptors: properties, static and class methods, slots, and built-in types' attributes."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from guvm.plugin import Bound, Function, Handle, TailCall

from .attributes import bind, read_attribute, required, without_result
from .costs import FREE, METERED, pay_items
from .fields import DICT, dict_of, fields_of, is_shaped, write_field, write_slot
from .model import (
    MISSING,
    Accessor,
    Class,
    Classed,
    ClassMethod,
    Member,
    Property,
    StaticMethod,
    Type,
    Wrapper,
    as_type,
    type_name,
    type_of,
)
from .natives import DeclaredType
from .tables import is_descriptor
from .types import (
    ACCESSOR,
    BUILTINS,
    CLASS_METHOD,
    FOREIGN,
    FUNCTION,
    MEMBER,
    METHOD_DESCRIPTOR,
    PROPERTY,
    STATIC_METHOD,
)

BUILTINS.scripts(__name__)


def declare_descriptor(kind: DeclaredType, get: Callable[..., Any], assign: Any = None) -> None:
    """Give a type `__get__`, and perhaps `__set__` and `__delete__`. `Type` describes the two functions."""

    def __get__(handle: Handle, self: Any, instance: Any, owner: Any = None, /) -> Any:
        if instance is None and owner is None:
            raise TypeError("__get__(None, None) is invalid")
        found = get(
            handle, self, MISSING if instance is None else instance, as_type(owner) or type_of(instance)
        )
        return required(found, instance, getattr(self, "name", ""))

    def change(handle: Handle, self: Any, instance: Any, value: Any, /) -> Any:
        return without_result(handle, assign(handle, self, instance, value))

    kind.bind, kind.assign = get, assign
    kind.method(METERED)(__get__)
    if assign:
        kind.method(METERED, "__set__")(change)
        kind.method(METERED, "__delete__")(
            lambda handle, self, target, /: change(handle, self, target, MISSING)
        )


for _kind in (FUNCTION, METHOD_DESCRIPTOR):
    declare_descriptor(
        _kind, lambda handle, self, instance, owner: self if instance is MISSING else Bound(self, instance)
    )

# Slots, and the attributes of built-in types


def _fields(self: Accessor, instance: Any) -> Any:
    kind = type_of(instance)
    if self.owner not in kind.mro:
        problem = f"doesn't apply to a {type_name(instance)!r} object"
        raise TypeError(f"descriptor {self.name!r} for {self.owner.name!r} objects {problem}")
    fields = None if self.fget else fields_of(instance, kind)
    if type(fields) is not dict and not self.fget:
        raise AttributeError(f"{kind.name!r} object has no attribute {self.name!r}")
    return fields


def _read(handle: Handle, self: Accessor, instance: Any, owner: Type) -> Any:
    if instance is MISSING:
        return self
    if type(self) is Member and not self.fget and is_shaped(instance) and self.owner in instance.cls.mro:
        return instance.get_field(self.name, self.default)
    fields = _fields(self, instance)
    if self.fget:
        return handle.tail_call(self.fget, instance)
    if type(self) is Member:
        return fields.get(self.name, self.default)
    if self.name != DICT:
        return None  # `__weakref__`
    pay_items(handle, len(fields), 50)
    return dict_of(fields, type_of(instance))


def _write(handle: Handle, self: Accessor, instance: Any, value: Any) -> Any:
    plain = type(self) is Member and not self.fget and not self.fset and value is not MISSING
    if plain and is_shaped(instance) and self.owner in instance.cls.mro:
        return instance.set_field(self.name, value)
    fields = _fields(self, instance)
    if self.fset and (value is not MISSING or self.fdel):
        return handle.tail_call(self.fset, instance, value)
    if self.fset:
        raise TypeError(f"cannot delete {self.name!r} attribute of {self.owner.name!r} objects")
    if self.owner.solid is FOREIGN:
        raise AttributeError(f"cannot change attribute {self.name!r} of {self.owner.name!r} object")
    if self.fget or (type(self) is not Member and self.name != DICT):
        problem = f"attribute {self.name!r} of {self.owner.name!r} objects is not writable"
        raise AttributeError("readonly attribute" if type(self) is Member else problem)
    if type(self) is not Member:
        if value is not MISSING and not isinstance(value, dict):
            raise TypeError(f"__dict__ must be set to a dictionary, not a {type_name(value)!r}")
        _read(handle, self, instance, self.owner)  # so that the present attributes go with the present dict
        fields[DICT] = {} if value is MISSING else value
    elif not write_slot(fields, self.name, value) and self.default is MISSING:
        raise AttributeError(self.name)
    return None


def _decode_accessor(python: type[Accessor], name: Any, owner: Any) -> Any:
    kind = as_type(owner)
    if kind is None or type(name) is not str or len(name) > 1000 or (python is Member and name == DICT):
        raise ValueError("expected a class and the name of an attribute")
    return python(kind, name) if type(kind) is Class else kind.attributes[name]


def _declare_accessor(kind: DeclaredType, python: type[Accessor], word: str) -> None:
    declare_descriptor(kind, _read, _write)
    kind.getter(FREE, "__name__")(lambda handle, self: self.name)
    kind.getter(FREE, "__qualname__")(lambda handle, self: f"{self.owner.qualified}.{self.name}")
    kind.getter(FREE, "__objclass__")(lambda handle, self: self.owner.value)
    kind.method(FREE, "__repr__")(
        lambda handle, self, /: f"<{word} {self.name!r} of {self.owner.name!r} objects>"
    )
    kind.describe(
        needs=lambda self: (self.owner.value,),
        encode=lambda self: self.name,
        decode=lambda name, owner: _decode_accessor(python, name, owner),
    )


_declare_accessor(ACCESSOR, Accessor, "attribute")
_declare_accessor(MEMBER, Member, "member")

# Properties


def _lacking(self: Property, instance: Any, part: str) -> AttributeError:
    name = f" {self.name[:200]!r}" if type(self.name) is str else ""
    return AttributeError(f"property{name} of {type_of(instance).qualified!r} object has no {part}")


def _get_property(handle: Handle, self: Property, instance: Any, owner: Type) -> Any:
    if instance is MISSING:
        return self
    if self.fget is None:
        raise _lacking(self, instance, "getter")
    return handle.tail_call(self.fget, instance)


def _set_property(handle: Handle, self: Property, instance: Any, value: Any) -> Any:
    function, part, operands = (
        (self.fdel, "deleter", ()) if value is MISSING else (self.fset, "setter", (value,))
    )
    if function is None:
        raise _lacking(self, instance, part)
    return handle.tail_call(function, instance, *operands)


def _docstring(handle: Handle, function: Any) -> Any:
    found = None if function is None else read_attribute(handle, function, "__doc__")
    if type(found) is TailCall:
        found = handle.call(handle.builtin("python.library.getattr"), function, "__doc__", None)
    return None if found is MISSING else found


@PROPERTY.method(METERED, "__init__")
def _fill_property(
    handle: Handle, self: Property, /, fget: Any = None, fset: Any = None, fdel: Any = None, doc: Any = None
) -> None:
    Property.__init__(self, fget, fset, fdel, _docstring(handle, fget) if doc is None else doc)
    if isinstance(self, Classed) and self.cls.has_dict:  # or its class's own docstring would hide this one
        write_field(self.fields, "__doc__", self.doc)


@PROPERTY.construct(METERED)
def _property(
    handle: Handle, /, fget: Any = None, fset: Any = None, fdel: Any = None, doc: Any = None
) -> Any:
    return Property(fget, fset, fdel, _docstring(handle, fget) if doc is None else doc)


def _declare_part(part: str, method: str) -> None:
    def replace(handle: Handle, self: Property, function: Any, /) -> Any:
        parts = {name: getattr(self, name) for name in ("fget", "fset", "fdel")} | {part: function}
        doc = None if self.doc is _docstring(handle, self.fget) else self.doc
        if type(self) is not Property:
            return handle.tail_call(type_of(self).value, *parts.values(), doc)
        return Property(
            **parts, doc=_docstring(handle, parts["fget"]) if doc is None else doc, name=self.name
        )

    PROPERTY.getter(FREE, part, member=True)(lambda handle, self: getattr(self, part))
    PROPERTY.method(METERED, method)(replace)


for _part, _method in (("fget", "getter"), ("fset", "setter"), ("fdel", "deleter")):
    _declare_part(_part, _method)
declare_descriptor(PROPERTY, _get_property, _set_property)
PROPERTY.allow_subclasses(blank=Property)
PROPERTY.getter(FREE, "__doc__", member=True)(lambda handle, self: self.doc)
PROPERTY.setter(FREE, "__doc__")(lambda handle, self, doc: setattr(self, "doc", doc))
PROPERTY.method(FREE, "__set_name__")(lambda handle, self, owner, name, /: setattr(self, "name", name))
PROPERTY.describe(
    needs=lambda self: (self.fget, self.fset, self.fdel, self.doc, self.name),
    encode=lambda _: None,
    decode=lambda _, *parts: Property(*parts),
)

# Static methods and class methods

#: The attributes that they take from their function.
_WRAPPED = ("__module__", "__name__", "__qualname__", "__doc__", "__annotations__")


def _bind_class(handle: Handle, self: ClassMethod, instance: Any, owner: Type) -> Any:
    function = self.function
    if type(function) is not Function and sys.version_info < (3, 13) and is_descriptor(function):
        return bind(handle, function, owner.value, owner)
    return Bound(function, owner.value)


def _declare_wrapper(kind: DeclaredType, python: type[Wrapper], get: Any, **domain: Any) -> None:
    def fill(handle: Handle, self: Wrapper, function: Any, /) -> None:
        if self.attributes is None:
            raise TypeError("cannot change a method of a built-in type")
        self.function = function

    def decode(_: Any, function: Any, attributes: Any = MISSING) -> Wrapper:
        if attributes is not MISSING and attributes is not None and type(attributes) is not dict:
            raise ValueError("expected attributes")
        return python(function, {} if attributes is MISSING else attributes)

    declare_descriptor(kind, get)
    kind.construct(FREE, calls=False)(lambda handle, function, /: python(function, {}))
    kind.method(FREE, "__init__", calls=False)(fill)
    kind.allow_attributes(lambda self: self.attributes)
    kind.allow_subclasses(blank=lambda: python(None, {}))
    kind.own = lambda handle, self, name: (
        read_attribute(handle, self.function, name) if name in _WRAPPED else MISSING
    )
    for name in ("__func__", "__wrapped__"):
        kind.getter(FREE, name, member=True)(lambda handle, self: self.function)
    kind.describe(
        needs=lambda self: (self.function, self.attributes), encode=lambda _: None, decode=decode, **domain
    )


_declare_wrapper(
    STATIC_METHOD,
    StaticMethod,
    lambda handle, self, instance, owner: self.function,
    call=lambda self: (self.function,),
)
_declare_wrapper(CLASS_METHOD, ClassMethod, _bind_class)
STATIC_METHOD.method(FREE, "__call__")(
    lambda handle, self, /, *rest, **named: handle.tail_call(self.function, *rest, **named)
)
