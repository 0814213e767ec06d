"""The methods of `object`, which every value has."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Builtin, Function, Handle

from .attributes import assign_attribute, checked_name, find_attribute, required, without_result
from .costs import FREE, METERED, pay_items
from .fields import DICT, seen_fields, set_fields
from .hierarchy import own_slots
from .identity import identity
from .metatype import check_same_layout
from .model import MISSING, Accessor, Class, Classed, Instance, as_type, type_name, type_of
from .printing import repr_of, str_of
from .protocols import special
from .tables import rebuild
from .types import BUILTINS, OBJECT, TYPE

BUILTINS.scripts(__name__)

# Attributes


@OBJECT.method(METERED, "__getattribute__")
def _read(handle: Handle, self: Any, name: Any, /) -> Any:
    return required(find_attribute(handle, self, name := checked_name(handle, name)), self, name)


def _declare_assignment(kind: Any) -> None:
    def __setattr__(handle: Handle, self: Any, name: Any, value: Any, /) -> Any:
        if (as_type(self) is None) is (kind is TYPE):
            raise TypeError(f"can't apply this __setattr__ to {type_name(self)} object")
        return without_result(handle, assign_attribute(handle, self, checked_name(handle, name), value))

    kind.method(METERED)(__setattr__)
    kind.method(METERED, "__delattr__")(
        lambda handle, self, name, /: __setattr__(handle, self, name, MISSING)
    )


_declare_assignment(OBJECT)
_declare_assignment(TYPE)
OBJECT.getter(FREE, "__class__", calls=False)(lambda handle, self: type_of(self).value)


@OBJECT.setter(METERED, "__class__")
def _set_class(handle: Handle, self: Any, cls: Any) -> None:
    if as_type(cls) is None:
        raise TypeError(f"__class__ must be set to a class, not {type_name(cls)!r} object")
    old = type_of(self)
    if type(cls) is not Class or type(old) is not Class:
        raise TypeError("__class__ assignment only supported for mutable types or ModuleType subclasses")
    check_same_layout(old, cls, "__class__")
    if old.has_dict != cls.has_dict:
        raise TypeError(f"__class__ assignment: {cls.name!r} object layout differs from {old.name!r}")
    if type(self) is Class:
        self.meta = cls
        return rebuild(handle, [self])
    subtypes = cls.solid.subtypes
    if subtypes and isinstance(self, subtypes.plain):
        self.__class__ = subtypes.python_class(cls)
    elif isinstance(self, Instance):
        set_fields(self, cls, seen_fields(self, old))
    self.cls = cls
    return None


# Text


@OBJECT.method(METERED, calls=False)
def __repr__(handle: Handle, self: Any, /) -> str:
    kind = type_of(self)
    return (
        f"<{type_name(self) if kind.module == 'builtins' else kind.title} object at {address(handle, self)}>"
    )


def address(handle: Handle, value: Any) -> str:
    return f"0x{16 * identity(handle, value):012x}"


@OBJECT.method(METERED)
def __str__(handle: Handle, self: Any, /) -> Any:
    method = special(type_of(self), "__repr__")
    return handle.tail_call(method, self) if method else repr_of(handle, self)


@OBJECT.method(METERED)
def __format__(handle: Handle, self: Any, spec: Any, /) -> str:
    if not isinstance(spec, str):
        raise TypeError(f"__format__() argument must be str, not {type_name(spec)}")
    if spec:
        raise TypeError(f"unsupported format string passed to {type_name(self)}.__format__")
    return str_of(handle, self)


# Comparing


@OBJECT.method(METERED, calls=False)
def __hash__(handle: Handle, self: Any, /) -> int:
    """The same in every process, since a snapshot keeps the hashes that scripts work out."""
    if type(self) is Function:
        return self.ordinal
    kind = as_type(self)
    if isinstance(self, Classed) or not (kind or type(self) is Builtin):
        return identity(handle, self)
    return int.from_bytes((kind or self).name[:40].encode(errors="replace"), "little") % (2**61 - 1)


OBJECT.method(FREE, "__eq__", calls=False)(lambda handle, self, other, /: self is other or NotImplemented)
for _name in ("__lt__", "__le__", "__gt__", "__ge__"):
    OBJECT.method(FREE, _name, calls=False)(lambda handle, self, other, /: NotImplemented)

# Subclasses


@OBJECT.class_method(FREE, calls=False)
def __init_subclass__(handle: Handle, cls: Any, /, **keywords: Any) -> None:
    if keywords:
        kind = as_type(cls) or OBJECT
        raise TypeError(f"{kind.qualified}.__init_subclass__() takes no keyword arguments")


OBJECT.class_method(FREE, "__subclasshook__", calls=False)(lambda handle, cls, other, /: NotImplemented)

# Copying and pickling


@BUILTINS.hidden(METERED, calls=False)
def slot_names(handle: Handle, value: Any) -> list[str]:
    names = [name for base in type_of(value).mro for name in own_slots(base)]
    pay_items(handle, 8 * len(names))
    return names


@BUILTINS.hidden(FREE, calls=False)
def holds_more(handle: Handle, value: Any) -> bool:
    """Whether it holds anything that neither its attributes nor its items show."""
    return not (type(value) is Instance or type_of(value).solid.python_types in ((list,), (dict,)))


@BUILTINS.hidden(METERED, calls=False)
def ordinary_attributes(handle: Handle, value: Any) -> dict[Any, Any]:
    """A copy of `__dict__`. Asking for that itself would make the value's attributes slower to reach."""
    kind = type_of(value)
    fields = seen_fields(value, kind) if kind.has_dict else {}
    pay_items(handle, len(fields.get(DICT, fields)), 50)
    if DICT in fields:
        return dict.copy(fields[DICT])
    return {name: field for name, field in fields.items() if not isinstance(kind.lookup.get(name), Accessor)}
