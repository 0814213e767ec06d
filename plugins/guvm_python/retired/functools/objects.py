"""The types of `functools`: `cached_property` and the keys of `cmp_to_key`."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE
from ...objects.model import MISSING, Classed, Type, type_name
from ...objects.natives import Table
from ...objects.operators import COMPARISONS
from ...objects.records import Record, offer_attributes, record_type
from ..aliases import make_generic

TABLE = Table("functools")


class Wrapping(Record):
    __slots__ = parts = ("func",)

    def __init__(self, func: Any) -> None:
        self.func = func


CACHED_PROPERTY = record_type(TABLE, "cached_property", Wrapping)
CACHED_PROPERTY.construct(FREE, calls=False)(lambda handle, func: Wrapping(func))
offer_attributes(CACHED_PROPERTY, "func")
make_generic(CACHED_PROPERTY)

_COMPUTE = TABLE.script("""
def compute_property(function, instance, name):
    value = function(instance)
    _store_field(instance, name, value)
    return value
""")


def _read_cached(handle: Handle, self: Wrapping, instance: Any, owner: Type) -> Any:
    """The instance's own field is found first, so this runs only while there is none."""
    if instance is MISSING:
        return self
    handle.charge(sum(len(base.attributes) for base in owner.mro) >> 4)
    name = next(
        (name for base in owner.mro for name, found in base.attributes.items() if found is self), None
    )
    if name is None or not isinstance(instance, Classed) or not owner.has_dict:
        raise TypeError(
            f"No '__dict__' attribute on {type_name(instance)!r} instance to cache {name!r} property."
        )
    return handle.tail_call(_COMPUTE, self.func, instance, name)


CACHED_PROPERTY.bind = _read_cached


class Key(Record):
    """Without an `obj` it is the key function, which makes the others."""

    __slots__ = parts = ("function", "obj")

    def __init__(self, function: Any, obj: Any) -> None:
        self.function, self.obj = function, obj


_MAKE_KEY = TABLE.hidden(FREE, "make_key", calls=False)(lambda handle, function, obj: Key(function, obj))
KEY = record_type(TABLE, "KeyWrapper", Key, visible=False, call=lambda self: (_MAKE_KEY, self.function))
KEY.define("__hash__", None)
offer_attributes(KEY, "obj")
TABLE.function(FREE, "cmp_to_key", calls=False)(lambda handle, mycmp: Key(mycmp, MISSING))

_RESULT = TABLE.script("""
def compare(function, left, right, test):
    return test(function(left, right), 0)
""")


def _comparison(operator: str) -> None:
    def compare(handle: Handle, self: Key, other: Any, /) -> Any:
        if type(other) is not Key:
            raise TypeError("other argument must be K instance")
        if self.obj is MISSING or other.obj is MISSING:
            raise AttributeError("object")
        return handle.tail_call(
            _RESULT, self.function, self.obj, other.obj, handle.builtin(f"python.{operator}")
        )

    KEY.method(FREE, f"__{operator}__")(compare)


for _name in COMPARISONS:
    _comparison(_name)
