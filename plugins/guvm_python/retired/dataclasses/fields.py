"""The fields of a dataclass."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE, METERED, pay_items
from ...objects.model import Type, as_type, type_of
from ...objects.natives import Table
from ...objects.printing import container
from ...objects.protocols import truth
from ...objects.records import Record, offer_attributes, record_type, require, require_names
from ..aliases import make_generic

TABLE = Table("dataclasses")


class Sentinel:
    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name


_SENTINELS = {name: Sentinel(name) for name in ("MISSING", "KW_ONLY")}
TABLE.members |= _SENTINELS
ABSENT = _SENTINELS["MISSING"]

_SENTINEL = TABLE.type("_MISSING_TYPE", Sentinel, visible=False)
_SENTINEL.method(FREE, "__repr__")(lambda handle, self, /: f"<dataclasses._{self.name}_TYPE object>")
_SENTINEL.describe(encode=lambda self: self.name, decode=lambda name: _SENTINELS[name])

make_generic(TABLE.type("InitVar"))


class Field(Record):
    """`role` is "field", "InitVar" or "ClassVar". `type` is the text of its annotation."""

    __slots__ = parts = (
        *("name", "type", "default", "default_factory", "init", "repr", "hash", "compare", "metadata"),
        *("kw_only", "role"),
    )
    name: Any
    default: Any
    default_factory: Any
    init: bool
    repr: bool
    hash: bool | None
    compare: bool
    kw_only: Any
    role: str

    def __init__(self, *values: Any) -> None:
        for part, value in zip(self.parts, values, strict=True):
            setattr(self, part, value)
        require_names((self.role, "" if self.name is None else self.name))
        for option in (self.init, self.repr, self.compare, self.hash is None or self.hash):
            require(option, bool)

    def changed(self, **changes: Any) -> Field:
        return Field(*(changes.get(part, getattr(self, part)) for part in self.parts))

    @property
    def optional(self) -> bool:
        return self.default is not ABSENT or self.default_factory is not ABSENT


def _pieces(self: Field) -> Iterator[Any]:
    for index, part in enumerate(Field.parts[:-1]):
        yield from (f",{part}=" if index else f"Field({part}=", (getattr(self, part),))
    yield ")"


FIELD = record_type(TABLE, "Field", Field)
offer_attributes(FIELD, *Field.parts[:-1], _role="role")
container(FIELD, _pieces, "...")
make_generic(FIELD)


@TABLE.function(METERED)
def field(
    handle: Handle,
    *,
    default: Any = ABSENT,
    default_factory: Any = ABSENT,
    init: Any = True,
    repr: Any = True,
    hash: Any = None,
    compare: Any = True,
    metadata: Any = None,
    kw_only: Any = ABSENT,
) -> Field:
    if default is not ABSENT and default_factory is not ABSENT:
        raise ValueError("cannot specify both default and default_factory")
    hash = None if hash is None else truth(handle, hash)
    options = (truth(handle, init), truth(handle, repr), hash, truth(handle, compare))
    kw_only = kw_only if kw_only is ABSENT else truth(handle, kw_only)
    return Field(
        None, None, default, default_factory, *options, {} if metadata is None else metadata, kw_only, "field"
    )


def all_fields(handle: Handle, kind: Type) -> tuple[Field, ...]:
    """With those of the other two roles. Empty for a class that is no dataclass."""
    found: tuple[Field, ...] = require(kind.lookup.get("<fields>", ()), tuple)
    pay_items(handle, 16 * len(found))
    for each in found:
        require(require(each, Field).name, str)
    return found


@TABLE.function(FREE, calls=False)
def is_dataclass(handle: Handle, obj: Any) -> bool:
    return "<fields>" in (as_type(obj) or type_of(obj)).lookup


@TABLE.function(METERED, calls=False)
def fields(handle: Handle, class_or_instance: Any) -> tuple[Field, ...]:
    if not is_dataclass.function(handle, class_or_instance):
        raise TypeError("must be called with a dataclass type or instance")
    found = all_fields(handle, as_type(class_or_instance) or type_of(class_or_instance))
    return tuple(each for each in found if each.role == "field")
