"""Reading, writing and deleting attributes. Python's rules for them are stated here, and nowhere else."""

from __future__ import annotations

import sys
from itertools import islice
from typing import Any

from guvm.plugin import Bound, Builtin, Failure, Function, Handle, Namespace, TailCall

from . import attribute_paths
from .costs import FREE, METERED, pay_scan
from .errors import failure, left_out, new_exception
from .fields import DICT, all_fields, fields_of, is_shaped, own_attribute, write_field, write_slot
from .model import METHOD, MISSING, Member, Type, as_type, type_name, type_of
from .protocols import special
from .tables import is_data_descriptor, is_descriptor, overridden
from .types import BUILTINS, FOREIGN

_SCRIPTS = BUILTINS.scripts(__name__)


def bind(handle: Handle, found: Any, instance: Any, owner: Type) -> Any:
    """What an attribute that was found on a type gives. `instance` is `MISSING` for the type itself.

    The result may be a tail call, or `MISSING` for a slot that is empty.
    """
    if type(found) is Function or (type(found) is Builtin and found.tag is METHOD):
        if type(found) is Builtin and handle.denies(found.id):
            found = handle.builtin(found.id)
        return found if instance is MISSING else Bound(found, instance)
    kind = type_of(found)
    if kind.bind:
        return kind.bind(handle, found, instance, owner)
    if getter := special(kind, "__get__"):
        return handle.tail_call(getter, found, None if instance is MISSING else instance, owner.value)
    return found


def class_attribute(kind: Type, name: str) -> Any:
    """As it stands in the type or in a base; or `MISSING`. Private entries are not attributes."""
    return MISSING if name[:1] == "<" else kind.lookup.get(name, MISSING)


# Reading


def find_attribute(handle: Handle, value: Any, name: str) -> Any:
    """What `object.__getattribute__` does. Gives the attribute, a tail call that gives it, or `MISSING`."""
    kind = type_of(value)
    found = class_attribute(kind, name)
    if (
        found is MISSING
        or type(found) is Function
        or not (is_data_descriptor(found) and is_descriptor(found))
    ):
        own = own_attribute(value, kind, name)
        if own is MISSING and kind.own:
            own = kind.own(handle, value, name)
        if own is not MISSING or found is MISSING:
            return own
    return bind(handle, found, value, kind)


def read_attribute(handle: Handle, value: Any, name: str) -> Any:
    """The same, through any `__getattribute__` and `__getattr__` of its class."""
    kind = type_of(value)
    if overridden(kind, "__getattribute__"):
        found = handle.tail_call(special(kind, "__getattribute__"), value, name)
    else:
        found = find_attribute(handle, value, name)
    if "__getattr__" not in kind.lookup:
        return found
    fallback = special(kind, "__getattr__")
    if type(found) is TailCall:
        attempt = (found.callee, *found.arguments)
        return handle.tail_call(_SCRIPTS["attempt_or_fall_back"], fallback, value, name, *attempt)
    return handle.tail_call(_SCRIPTS["fall_back"], fallback, value, name) if found is MISSING else found


@BUILTINS.hidden(FREE, operator="attribute", fast=attribute_paths.READ)
def get_attribute(handle: Handle, value: Any, name: str) -> Any:
    return required(read_attribute(handle, value, name), value, name)


def required(found: Any, value: Any, name: str) -> Any:
    if found is MISSING:
        raise no_attribute(value, name)
    return found


@BUILTINS.hidden(FREE, "bind")
def _bind_to(handle: Handle, found: Any, instance: Any) -> Any:
    return required(bind(handle, found, instance, type_of(instance)), instance, "a special method")


@BUILTINS.hidden(FREE, "special")
def _special(handle: Handle, value: Any, name: str) -> Any:
    """A special method, bound; `None` if the value's type has none."""
    kind = type_of(value)
    return required(bind(handle, kind.lookup.get(name), value, kind), value, name)


# Writing


def assign_attribute(handle: Handle, target: Any, name: str, value: Any) -> Any:
    """What `object.__setattr__` does; or with `MISSING`, `object.__delattr__`. It may give a tail call."""
    found = class_attribute(type_of(target), name)
    if found is MISSING or not is_data_descriptor(found):
        return store_attribute(handle, target, name, value)
    kind = type_of(found)
    if kind.assign:
        return kind.assign(handle, found, target, value)
    wanted, operands = ("__delete__", (target,)) if value is MISSING else ("__set__", (target, value))
    if wanted not in kind.lookup:
        raise AttributeError(wanted)
    return handle.tail_call(special(kind, wanted), found, *operands)


def store_attribute(handle: Handle, target: Any, name: str, value: Any) -> None:
    """Set or delete an attribute past any hook or property."""
    kind = type_of(target)
    if kind.put:
        return kind.put(handle, target, name, value)
    found = class_attribute(kind, name)
    if (
        is_shaped(target)
        and (kind.has_dict or type(found) is Member)
        and value is not MISSING
        and name != DICT
    ):
        return target.set_field(name, value)
    fields = fields_of(target, kind)
    if fields is not None and (kind.has_dict or type(found) is Member):
        if (write_slot if type(found) is Member else write_field)(fields, name, value):
            return None
    elif found is not MISSING:
        raise AttributeError(f"{kind.name!r} object attribute {name!r} is read-only")
    elif FOREIGN in kind.mro:  # it may well have the attribute, for reading
        raise AttributeError(f"cannot change attribute {name[:200]!r} of {type_name(target)!r} object")
    elif sys.version_info >= (3, 13) and value is not MISSING and not is_left_out(target, name):
        raise no_attribute(target, name, " and no __dict__ for setting new attributes")
    raise no_attribute(target, name)


@BUILTINS.hidden(METERED, fast=attribute_paths.WRITE)
def set_attribute(handle: Handle, target: Any, name: str, value: Any) -> Any:
    if overridden(kind := type_of(target), "__setattr__"):
        return handle.tail_call(special(kind, "__setattr__"), target, name, value)
    return assign_attribute(handle, target, name, value)


@BUILTINS.hidden(METERED)
def delete_attribute(handle: Handle, target: Any, name: str) -> Any:
    if overridden(kind := type_of(target), "__delattr__"):
        return handle.tail_call(special(kind, "__delattr__"), target, name)
    return assign_attribute(handle, target, name, MISSING)


@BUILTINS.hidden(METERED)
def store_field(handle: Handle, target: Any, name: Any, value: Any) -> None:
    store_attribute(handle, target, checked_name(handle, name), value)


def without_result(handle: Handle, outcome: Any) -> Any:
    """For an assignment that a script calls as a function, and which may have asked for a setter's call."""
    if type(outcome) is not TailCall:
        return None
    return handle.tail_call(_SCRIPTS["discard_result"], outcome.callee, *outcome.arguments)


# Names and errors


def checked_name(handle: Handle, name: Any) -> str:
    if not isinstance(name, str):
        raise TypeError(f"attribute name must be string, not {type_name(name)!r}")
    pay_scan(handle, len(name))
    return str.__str__(name)


def no_attribute(value: Any, name: str, reason: str = "") -> Failure:
    if (itself := as_type(value)) is not None:
        message = f"type object {itself.name!r} has no attribute {name[:200]!r}"
    elif type(value) is Namespace:
        message = f"module {value.name.removesuffix('~') or '__main__'!r} has no attribute {name[:200]!r}"
        if value.name and not value.ready:
            message = f"partially initialized {message} (most likely due to a circular import)"
    else:
        message = f"{type_name(value)!r} object has no attribute {name[:200]!r}{reason}"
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
    return any(name in names or "*" in names for names in listed)


def attribute_names(value: Any) -> list[str]:
    """For suggestions."""
    if type(value) is Namespace:
        return [name for name in value.names() if not name.startswith("_")]
    names = [*(as_type(value) or type_of(value)).lookup, *islice(all_fields(value), 2000)]
    return [name for name in names if type(name) is str and len(name) < 100 and name.isidentifier()]
