"""Abstract classes, which have no instances until every abstract method has been overridden."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Exports, Function, Handle

from ..objects.costs import FREE, METERED
from ..objects.instances import abstract_error
from ..objects.model import Class, ClassMethod, NativeType, Property, StaticMethod, Type, as_type
from ..objects.natives import Table
from ..objects.records import require, require_names
from ..objects.tables import assign_in_class

TABLE = Table()


def make_abstract(kind: NativeType, *names: str) -> None:
    """Let scripts inherit from a type, if they define the methods with these names."""
    kind.subclassable = True
    kind.define("<abstract>", names)
    kind.define("<finish>", finish_abstract)


def _is_marked(value: Any) -> bool:
    parts = [value]
    if type(value) is Property:
        parts = [value.fget, value.fset, value.fdel]
    elif type(value) in (ClassMethod, StaticMethod):
        parts = [value.function]
    marks = (getattr(part, "attributes", {}) for part in parts if type(part) is Function)
    return any(attributes.get("__isabstractmethod__") is True for attributes in marks)


def _missing(handle: Handle, cls: Type) -> tuple[str, ...]:
    abstract: dict[str, bool] = {}
    for base in reversed(cls.mro):
        handle.charge(1 + len(base.attributes))
        abstract.update((name, _is_marked(value)) for name, value in base.attributes.items())
        if isinstance(base, NativeType):
            abstract.update(dict.fromkeys(base.attributes.get("<abstract>", ()), True))
    return tuple(sorted(name for name, marked in abstract.items() if marked))


@TABLE.hidden(METERED, calls=False)
def finish_abstract(handle: Handle, cls: Any) -> Any:
    missing = _missing(handle, require(cls, Class))
    assign_in_class(handle, cls, "<missing>", missing)
    makers = (base.attributes.get("<construct>") for base in cls.mro if isinstance(base, NativeType))
    assign_in_class(handle, cls, "<construct>", refuse_abstract if missing else next(filter(None, makers)))
    return cls


@TABLE.hidden(FREE, calls=False)
def refuse_abstract(handle: Handle, cls: Any, /, *arguments: Any, **keywords: Any) -> None:
    kind = as_type(cls) or require(cls, Class)
    names = require_names(require(kind.lookup.get("<missing>", ()), tuple)[:50])
    raise abstract_error(kind, names)


def exports() -> Exports:
    return TABLE.exports()
