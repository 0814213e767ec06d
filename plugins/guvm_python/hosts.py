"""The host's dataclasses and their like, as scripts see them: objects with fields and nothing else."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from guvm.plugin import FastPath, Handle

from .objects.costs import METERED, pay_items
from .objects.fields import all_fields, flat, restored_fields
from .objects.model import Classed, NativeType, Type
from .objects.printing import container
from .objects.records import require
from .objects.types import BUILTINS

_LONGEST_NAME = 200


class Record(Classed):
    __slots__ = ("cls", "fields")
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, cls: Type) -> None:
        self.cls, self.fields = cls, {}


RECORD = BUILTINS.type("record", Record, visible=False)
BUILTINS.scripts(__name__)


class _Named(NativeType):
    """Gives records the name of the host's class in their text and in errors. Their `type` is `record`."""

    __slots__ = ()

    @property
    def value(self) -> Any:
        return RECORD.value


@lru_cache(maxsize=256)
def _named(name: str) -> NativeType:
    kind = _Named(name[:_LONGEST_NAME], "builtins", (), ())
    kind.bases, kind.mro, kind.lookup, kind.has_dict = (RECORD,), (kind, *RECORD.mro), RECORD.lookup, True
    return kind


def _pieces(self: Record) -> Iterator[Any]:
    yield f"{self.cls.name}("
    for index, (name, value) in enumerate([*all_fields(self).items()]):
        yield from (f", {name}=" if index else f"{name}=", (value,))
    yield ")"


container(RECORD, _pieces, "...")
RECORD.define("__hash__", None)
RECORD.allow_attributes()


@RECORD.method(METERED)
def __eq__(handle: Handle, self: Record, other: Any, /) -> Any:
    if type(other) is not Record or other.cls.name != self.cls.name:
        return NotImplemented
    return handle.tail_call(handle.builtin("python.eq"), all_fields(self), all_fields(other))


@RECORD.method(METERED, calls=False)
def __copy__(handle: Handle, self: Record, /) -> Record:
    pay_items(handle, len(self.fields), 50)
    made = Record(self.cls)
    made.fields = all_fields(self).copy()
    return made


@BUILTINS.hidden(METERED, calls=False)
def record_fields(handle: Handle, record: Any) -> list[tuple[str, Any]]:
    pay_items(handle, len(require(record, Record).fields), 64)
    return [*all_fields(record).items()]


def _decode(name: Any) -> Record:
    if type(name) is not str or len(name) > _LONGEST_NAME:
        raise ValueError("expected the name of a class")
    return Record(_named(name))


def _fill(handle: Handle, self: Record, values: list[Any]) -> None:
    self.fields = restored_fields(values)


RECORD.describe(
    host_types=(SimpleNamespace,),
    from_host=lambda original: Record(_named(type(original).__name__)),
    fields=all_fields,
    size=lambda self: 48 + sys.getsizeof(self.fields),
    contents=lambda self: flat(self.fields),
    fill=_fill,
    encode=lambda self: self.cls.name,
    decode=_decode,
    fast={"attribute": [FastPath((Record, str), "a.fields[b]", partial=True)]},
)
