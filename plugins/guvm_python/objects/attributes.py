"""Reading, writing and deleting attributes."""

from __future__ import annotations

from itertools import islice
from typing import Any

from guvm.plugin import Bound, Builtin, Failure, Function, Handle, Namespace

from .. import fast
from .costs import FREE, METERED, pay_scan
from .errors import failure, left_out, new_exception
from .model import METHOD, MISSING, Class, Classed, NativeType, Property, Type, as_type, type_name, type_of
from .protocols import special
from .tables import assign_in_class, slots_of
from .types import BUILTINS, FOREIGN

_SCRIPTS = BUILTINS.scripts(__name__)

#: What CPython's objects have, and this machine's do not.
LEFT_OUT = frozenset(
    """__annotations__ __builtins__ __closure__ __code__ __del__ __delattr__ __delete__ __dict__ __dir__
    __get__ __getattribute__ __getstate__ __globals__ __init_subclass__ __loader__ __mro__ __new__ __reduce__
    __reduce_ex__ __set__ __set_name__ __setattr__ __sizeof__ __spec__ __subclasses__ __subclasshook__
    __traceback__ cr_code cr_frame gi_code gi_frame gi_suspended gi_yieldfrom mro""".split()  # noqa: SIM905
)


def bind(handle: Handle, found: Any, instance: Any, owner: Type) -> Any:
    """What an attribute that was found on a type gives. `instance` is `MISSING` for the type itself."""
    if type(found) is Function or (type(found) is Builtin and found.tag is METHOD):
        return found if instance is MISSING else Bound(found, instance)
    kind = type_of(found)
    return kind.bind(handle, found, instance, owner) if isinstance(kind, NativeType) and kind.bind else found


@BUILTINS.hidden(FREE, "bind")
def _bind_to(handle: Handle, found: Any, instance: Any) -> Any:
    return bind(handle, found, instance, type_of(instance))


def find_attribute(handle: Handle, value: Any, name: str) -> Any:
    """The attribute, a tail call that gives it, or `MISSING`."""
    kind = type_of(value)
    found = kind.lookup.get(name, MISSING)
    if type(found) is Property:
        if found.fget is None:
            raise AttributeError(f"property {name!r} of {kind.name!r} object has no getter")
        if fallback := special(kind, "__getattr__"):
            return handle.tail_call(_SCRIPTS["read_or_fall_back"], found.fget, fallback, value, name)
        return handle.tail_call(found.fget, value)
    own = MISSING
    if isinstance(value, Classed):
        own = value.fields.get(name, MISSING)
    elif (itself := as_type(value)) is not None:
        if name in itself.lookup:
            return bind(handle, itself.lookup[name], MISSING, itself)
    elif isinstance(kind, NativeType):
        own = kind.own_attributes(value).get(name, MISSING) if kind.own_attributes else MISSING
        own = kind.own(handle, value, name) if kind.own and own is MISSING else own
    if own is not MISSING:
        return own
    if found is not MISSING:
        return bind(handle, found, value, kind)
    if name not in LEFT_OUT and (fallback := special(kind, "__getattr__")):
        return handle.tail_call(fallback, value, name)
    return MISSING


def no_attribute(value: Any, name: str) -> Failure:
    if (itself := as_type(value)) is not None:
        message = f"type object {itself.name!r} has no attribute {name[:200]!r}"
    elif type(value) is Namespace:
        partial = "" if value.ready else "partially initialized "
        message = f"{partial}module {value.name!r} has no attribute {name[:200]!r}"
        message += "" if value.ready else " (most likely due to a circular import)"
    else:
        message = f"{type_name(value)!r} object has no attribute {name[:200]!r}"
    absent = is_left_out(value, name)
    exception = new_exception(AttributeError, f"{message}: {left_out(name)}" if absent else message)
    exception.hint = () if absent else (name, value)
    exception.fields.update(name=name, obj=value)
    return failure(exception)


#: By the name of a module or the title of a type: its public names in CPython that it lacks here. `*` stands
#: for any name.
LEFT_OUT_NAMES: dict[str, frozenset[str]] = {}


def is_left_out(value: Any, name: str) -> bool:
    """Whether CPython has this attribute, which the value lacks."""
    if type(value) is Namespace:
        owners = [value.name] * value.library
    else:
        owners = [kind.title for kind in (as_type(value) or type_of(value)).mro]
    listed = (LEFT_OUT_NAMES[owner] for owner in owners if owner in LEFT_OUT_NAMES)
    # Only what is built in has no docstring at all.
    return name in LEFT_OUT or name == "__doc__" or any(name in names or "*" in names for names in listed)


def checked_name(handle: Handle, name: Any) -> str:
    if not isinstance(name, str):
        raise TypeError(f"attribute name must be string, not {type_name(name)!r}")
    pay_scan(handle, len(name))
    if name.startswith("<"):  # the hooks of `model`
        raise AttributeError(f"no attribute can be named {name[:200]!r}")
    return str.__str__(name)


@BUILTINS.hidden(FREE, operator="attribute", fast=fast.GET_ATTRIBUTE)
def get_attribute(handle: Handle, value: Any, name: str) -> Any:
    found = find_attribute(handle, value, _text(name))
    if found is MISSING:
        raise no_attribute(value, name)
    return found


def _text(name: Any) -> str:
    if type(name) is not str:
        raise TypeError("attribute name must be string")
    return name


@BUILTINS.hidden(METERED, fast=fast.SET_ATTRIBUTE)
def set_attribute(handle: Handle, target: Any, name: str, value: Any) -> Any:
    kind = type_of(target)
    found = kind.lookup.get(_text(name))
    if "<setattr>" in kind.lookup:
        return handle.tail_call(kind.lookup["<setattr>"], target, name, value)
    if type(found) is Property:
        if found.fset is None:
            raise _read_only(kind, name, "setter")
        return handle.tail_call(found.fset, target, value)
    return store_attribute(handle, target, name, value)


def store_attribute(handle: Handle, target: Any, name: str, value: Any) -> None:
    """Set an attribute past any hook or property."""
    kind = type_of(target)
    if type(target) is Class:
        assign_in_class(handle, target, name, value)
    elif type(target) is Namespace:
        target.set(name, value)
    else:
        _own_attributes(target, kind, name)[name] = value
        plain = "<setattr>" not in kind.lookup and type(kind.lookup.get(name)) is not Property
        if plain and type(kind) is Class and not kind.open and len(kind.writable) < 256 and len(name) < 64:
            kind.writable.add(name)


@BUILTINS.hidden(METERED)
def delete_attribute(handle: Handle, target: Any, name: str) -> Any:
    kind = type_of(target)
    found = kind.lookup.get(_text(name))
    if "<delattr>" in kind.lookup:
        return handle.tail_call(kind.lookup["<delattr>"], target, name)
    if type(found) is Property:
        if found.fdel is None:
            raise _read_only(kind, name, "deleter")
        return handle.tail_call(found.fdel, target)
    if type(target) is Class and name in target.attributes:
        assign_in_class(handle, target, name, MISSING)
    elif type(target) is Class or not (
        target.delete(name)
        if type(target) is Namespace
        else _own_attributes(target, kind, name).pop(name, MISSING) is not MISSING
    ):
        raise no_attribute(target, name)
    return None


def _read_only(kind: Type, name: str, lacking: str) -> AttributeError:
    if type(kind.lookup[name].fget) is Builtin:
        return AttributeError(f"attribute {name!r} of {kind.name!r} objects is not writable")
    return AttributeError(f"property {name!r} of {kind.name!r} object has no {lacking}")


def _own_attributes(target: Any, kind: Type, name: str) -> dict[str, Any]:
    if name in LEFT_OUT and name.startswith("__") and name != "__annotations__":
        raise no_attribute(target, name)
    if isinstance(target, Classed):
        if kind.open or (slots := slots_of(kind)) is None or name in slots:
            return target.fields
    elif (itself := as_type(target)) is not None:
        raise TypeError(f"cannot set {name[:200]!r} attribute of immutable type {itself.name!r}")
    elif isinstance(kind, NativeType) and kind.own_attributes:
        return kind.own_attributes(target)
    if name in kind.lookup:
        raise AttributeError(f"{kind.name!r} object attribute {name!r} is read-only")
    if kind is FOREIGN:  # it may well have the attribute, for reading
        raise AttributeError(f"cannot change attribute {name[:200]!r} of {type_name(target)!r} object")
    raise no_attribute(target, name)


def attribute_names(value: Any) -> list[str]:
    """For suggestions."""
    if type(value) is Namespace:
        return [name for name in value.names() if not name.startswith("_")]
    names = [
        *(as_type(value) or type_of(value)).lookup,
        *islice(value.fields if isinstance(value, Classed) else (), 2000),
    ]
    return [name for name in names if len(name) < 100 and name.isidentifier()]
