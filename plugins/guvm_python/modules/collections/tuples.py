"""The descriptor of a named tuple's field."""

from __future__ import annotations

from typing import Any

from guvm.plugin import FastPath, Handle

from ...extend import FREE, MISSING, builtin_type, index_of, type_name
from ...objects.descriptors import declare_descriptor
from ...objects.model import Type
from .table import TABLE


class TupleField:
    __slots__ = ("doc", "index")

    def __init__(self, index: int, doc: Any) -> None:
        self.index, self.doc = int.__int__(index) % (1 << 60), doc


FIELD = TABLE.type("_tuplegetter", TupleField)
FIELD.construct(FREE)(lambda handle, index, doc, /: TupleField(index_of(handle, index), doc))


def _read(handle: Handle, self: TupleField, instance: Any, owner: Type) -> Any:
    if instance is MISSING:
        return self
    if not isinstance(instance, tuple):
        problem = f"doesn't apply to {type_name(instance)!r} object"
        raise TypeError(f"descriptor for index '{self.index}' for tuple subclasses {problem}")
    return instance[self.index]


def _refuse(handle: Handle, self: TupleField, instance: Any, value: Any) -> None:
    raise AttributeError(f"can't {'delete' if value is MISSING else 'set'} attribute")


declare_descriptor(FIELD, _read, _refuse)
FIELD.getter(FREE, "__doc__", member=True)(lambda handle, self: self.doc)
FIELD.setter(FREE, "__doc__")(lambda handle, self, doc: setattr(self, "doc", doc))
FIELD.method(FREE, "__reduce__")(lambda handle, self, /: (FIELD.value, (self.index, self.doc)))
_READ = FastPath(
    (builtin_type("tuple").subtypes.plain, str),
    "a[a.cls.lookup[b].index]",
    guard="type(a.cls.lookup.get(b)) is Field and type(a.cls.guarded) is set",
    partial=True,
    names={"Field": TupleField},
)
FIELD.describe(
    needs=lambda self: (self.doc,),
    encode=lambda self: self.index,
    decode=TupleField,
    fast={"attribute": [_READ]},
)
