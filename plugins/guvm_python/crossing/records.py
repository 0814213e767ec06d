"""Copies of the host's dataclasses and their like. They have fields, and use them as their class says."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import cache, partial
from itertools import chain
from typing import Any

from attrs import evolve

from guvm.plugin import Copy, Domain, FastPath, Handle, HostClass, Raised

from ..objects import base  # noqa: F401 (it gives `object` its methods)
from ..objects.attributes import no_attribute
from ..objects.costs import FREE, METERED, pay_items
from ..objects.descriptors import declare_descriptor
from ..objects.errors import failure, new_exception
from ..objects.fields import DICT, all_fields, flat, restored_fields
from ..objects.model import METHOD, MISSING, Classed, ClassMethod, Type, as_type
from ..objects.printing import container
from ..objects.records import Record as Parts
from ..objects.records import record_type, require
from ..objects.types import BUILTINS, OBJECT
from .classes import MAKERS, HostType, known_bases, type_for
from .exceptions import exception_of
from .keys import RecordKeys

_LONGEST_NAME = 200


class Record(RecordKeys, Classed):
    __slots__ = ("cls", "fields", "hashed")
    cls: HostType

    def __init__(self, cls: HostType) -> None:
        self.cls, self.fields = cls, {}


class KnownRecord(Record):
    """It goes back as an instance of the host's class."""

    __slots__ = ("rest",)

    def __init__(self, cls: HostType, rest: Any = None) -> None:
        self.cls, self.fields, self.rest = cls, {}, rest


RECORD = BUILTINS.type("record", Record, visible=False)
RECORD.allow_attributes()
_SCRIPTS = BUILTINS.scripts(__name__)


def _method(name: str, function: Any, cost: Any = METERED, **options: Any) -> Any:
    """One that only some classes have."""
    return BUILTINS.declare(f"record.{name}", function, cost, owner=RECORD, tag=METHOD, **options)


def _listed(self: Record, role: str) -> dict[str, Any]:
    """The fields that are `shown` or `compared`."""
    description, fields = self.cls.description, all_fields(self)
    if description.kind in ("dataclass", "attrs"):
        return {f.name: fields[f.name] for f in description.fields if getattr(f, role) and f.name in fields}
    left_out = {each.name for each in description.fields if not getattr(each, role)}
    return {name: value for name, value in fields.items() if name not in left_out} if left_out else fields


def _pieces(self: Record) -> Iterator[Any]:
    yield f"{self.cls.description.title or self.cls.name}("
    for index, (name, value) in enumerate([*_listed(self, "shown").items()]):
        yield from (f", {name}=" if index else f"{name}=", (value,))
    yield ")"


container(RECORD, _pieces, "...")
RECORD.define("__hash__", None)


def _are_alike(self: Record, other: Any) -> bool:
    if not isinstance(other, Record):
        return False
    is_old = not (self.cls.description.full_name and other.cls.description.full_name)
    return other.cls is self.cls or (is_old and other.cls.name == self.cls.name)


@RECORD.method(METERED)
def __eq__(handle: Handle, self: Record, other: Any, /) -> Any:
    if not _are_alike(self, other):
        return NotImplemented
    pay_items(handle, len(self.fields) + len(other.fields), 50)
    return handle.tail_call(
        handle.builtin("python.eq"), _listed(self, "compared"), _listed(other, "compared")
    )


def _ordering(name: str) -> Any:
    def compare(handle: Handle, self: Record, other: Any, /) -> Any:
        if not _are_alike(self, other):
            return NotImplemented
        operands = (tuple(_listed(each, "compared").values()) for each in (self, other))
        return handle.tail_call(handle.builtin(f"python.{name}"), *operands)

    return _method(f"__{name}__", compare)


def _hash(handle: Handle, self: Record, /) -> int:
    handle.charge(4 + len(self.cls.description.fields))
    return hash(self)


def _refuse_change(handle: Handle, self: Record, name: Any, value: Any = MISSING, /) -> None:
    verb = "delete" if value is MISSING else "assign to"
    raise AttributeError(f"cannot {verb} field {str.__str__(name)[:200]!r}")


def _absent(handle: Handle, self: Record, name: Any, /) -> None:
    description = self.cls.description
    if name not in description.absent and not (
        description.kind == "model" and str.startswith(name, "model_")
    ):
        raise no_attribute(self, str.__str__(name))
    problem = f"{self.cls.name!r} object has no attribute {name[:200]!r}"
    exception = new_exception(
        AttributeError, f"{problem}: it is a copy of the host's object, with only its fields"
    )
    exception.fields.update(name=name, obj=self)
    raise failure(exception)


@RECORD.method(METERED, calls=False)
def __copy__(handle: Handle, self: Record, /) -> Record:
    pay_items(handle, len(self.fields), 50)
    made = KnownRecord(self.cls, self.rest) if isinstance(self, KnownRecord) else Record(self.cls)
    made.fields = all_fields(self).copy()
    return made


@BUILTINS.hidden(METERED, calls=False)
def record_fields(handle: Handle, record: Any, role: str = "") -> list[tuple[str, Any]]:
    pay_items(handle, len(require(record, Record, KnownRecord).fields), 64)
    return [*(_listed(record, "shown") if role == "shown" else all_fields(record)).items()]


@BUILTINS.hidden(METERED, calls=False)
def declared_fields(handle: Handle, cls: Any) -> list[tuple[Any, ...]]:
    """For each: its name and its alias, and then the arguments of `dataclasses.field` as a dict."""
    fields = require(as_type(cls), HostType).description.fields
    pay_items(handle, len(fields), 300)
    return [
        (f.name, f.alias, {"init": f.init, "repr": f.shown, "compare": f.compared, "kw_only": f.keyword_only})
        for f in fields
    ]


BUILTINS.hidden(FREE, "is_record", calls=False)(lambda handle, value: isinstance(value, Record))
_TWINS = BUILTINS.state("dataclass_twins", dict)
BUILTINS.hidden(FREE, "twins", calls=False)(lambda handle: require(handle.state(_TWINS), dict))


class Borrowed(Parts):
    """An attribute that a class takes from a script's dataclass with the same fields, when it is read."""

    __slots__ = parts = ("name",)

    def __init__(self, name: str) -> None:
        self.name = require(name, str)


def _borrow(handle: Handle, found: Borrowed, instance: Any, owner: Type) -> Any:
    return handle.tail_call(_SCRIPTS["twin_attribute"], owner.value, found.name)


declare_descriptor(record_type(BUILTINS, "borrowed_attribute", Borrowed, visible=False), _borrow)

_ORDER = {f"__{name}__": _ordering(name) for name in ("lt", "le", "gt", "ge")}
_HASHES = {"fields": _method("hash_of_fields", _hash), "identity": OBJECT.lookup["__hash__"]}
_FROZEN = dict.fromkeys(("__setattr__", "__delattr__"), _method("refuse_change", _refuse_change, FREE))
_ABSENT = _method("absent", _absent)
_DATACLASS = {name: Borrowed(name) for name in ("__dataclass_fields__", "__dataclass_params__")}
_MODEL: dict[str, Any] = {"model_validate": ClassMethod(_SCRIPTS["model_validate"])}
for _name in ("__str__", "__iter__", "model_dump", "model_dump_json", "model_copy"):
    _found = _SCRIPTS[_name if _name.startswith("model") else f"model_{_name.strip('_')}"]
    _MODEL[_name] = evolve(_found, tag=METHOD)
    BUILTINS.entries[_found.id] = _MODEL[_name], METERED


def _record_type(description: HostClass) -> HostType:
    own: dict[str, Any] = {"__hash__": _HASHES.get(description.hashing)}
    own["__eq__"] = (RECORD if description.compares else OBJECT).lookup["__eq__"]
    own["__repr__"] = (RECORD if description.title else OBJECT).lookup["__repr__"]
    own |= _ORDER if description.ordered else {name: OBJECT.lookup[name] for name in _ORDER}
    own |= _FROZEN if description.frozen and description.known else {}
    own |= {"dataclass": _DATACLASS, "model": _MODEL}.get(description.kind, {})
    own["__match_args__"] = tuple(f.name for f in description.fields if f.init and not f.keyword_only)
    if description.absent or description.kind == "model":
        own["__getattr__"] = _ABSENT
    return HostType(description, [*known_bases(description), RECORD], own).constructed_by(_from_fields)


def _from_fields(kind: HostType, /, *arguments: Any, **keywords: Any) -> Record:
    """As `dataclasses.replace` calls it. The defaults stay with the host, so every field must be given."""
    names = [each.name for each in kind.description.fields if each.init]
    given = dict(zip(kind.lookup["__match_args__"], arguments, strict=False)) | keywords
    if len(given) != len(arguments) + len(keywords) or (names and given.keys() != {*names}):
        raise TypeError(f"{kind.name}() takes one value for each of its fields: {', '.join(names)}")
    made = Record(kind)
    made.fields = {name: given[name] for name in names or given}
    return made


MAKERS.update(dict.fromkeys(("dataclass", "attrs", "model", "namespace"), _record_type))


#: The latest class and its type. Records come in long rows of one class, and hashing a description is slow.
_latest: list[tuple[Any, Any]] = [(None, None)]


def _from_host(data: Any) -> Any:
    if type(data) is not Copy:
        return exception_of(data)
    cls, kind = _latest[0]
    if data.cls is not cls:
        cls, kind = _latest[0] = data.cls, type_for(data.cls)
    return KnownRecord(kind, data.rest) if cls.known else Record(kind)


@cache
def _unfilled(hashing: str) -> HostType:
    return type_for(HostClass("record", "namespace", hashing=hashing))


def _decode(kind: type[Record], data: Any) -> Record:
    """Its class comes with its fields. An older snapshot has only that class's name, here."""
    if data is None:
        return kind(_unfilled("identity"))
    if type(data) is str and len(data) <= _LONGEST_NAME:
        return Record(type_for(HostClass(data, "namespace", title=data)))
    made = kind(_unfilled("fields"))
    made.hashed = hash(data) if require(data, int).bit_length() > 63 else data
    return made


def _fill(handle: Handle, self: Record, values: list[Any]) -> None:
    if len(values) % 2:
        kind: Any = getattr(values.pop(), "tag", None)
        is_record = type(kind) is HostType and kind.solid is RECORD
        if not is_record or bool(kind.description.known) is not (type(self) is KnownRecord):
            raise ValueError("that is no class for such a record")
        self.cls = kind
    self.fields = restored_fields(values)


def _domain(kind: type[Record]) -> dict[str, Any]:
    return {
        "fields": lambda self: all_fields(self) if DICT in self.fields else self.fields,
        "size": lambda self: 80 + sys.getsizeof(self.fields),
        "contents": lambda self: chain(flat(self.fields), (self.cls.value,)),
        "fill": _fill,
        "encode": lambda self: getattr(self, "hashed", None),
        "decode": partial(_decode, kind),
        "fast": {"attribute": [FastPath((kind, str), "a.fields[b]", partial=True)]},
    }


RECORD.describe(host_types=(Copy, Raised), from_host=_from_host, **_domain(Record))
BUILTINS.domains.append(
    Domain(
        "known_record",
        (KnownRecord,),
        show=RECORD.domain().show,
        host_types=(),
        to_host=lambda self: Copy(self.cls.description, all_fields(self), self.rest),
        **_domain(KnownRecord),
    )
)
