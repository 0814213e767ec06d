"""Records as keys. CPython hashes and compares them where no script code may run, so each is first cut down
to a small tuple of plain values."""

from __future__ import annotations

from binascii import crc32
from typing import Any

from guvm import LimitError

from ..objects.fields import all_fields
from ..objects.model import Instance, quiet, type_name, type_of

#: The most values in one record that is a key, where each 64 bytes count as one; and how deep they may nest.
_HEAVIEST, _DEEPEST = 4096, 20


class RecordKeys:
    __slots__ = ()
    cls: Any
    #: Its latest hash, with which a snapshot can fill a table.
    hashed: int

    def __hash__(self) -> int:
        if self.cls.description.hashing == "identity":
            return id(self) >> 4
        if quiet.active and hasattr(self, "hashed"):
            return self.hashed
        if not self.cls.description.hashing:
            raise TypeError(f"unhashable type: {self.cls.name!r}")
        hashed = hash(_outline(self, [0], 0, True))
        self.hashed = hashed  # type: ignore[misc]
        return hashed

    def __eq__(self, other: Any) -> bool:
        if type(other) is not type(self) or self.cls is not other.cls:
            return NotImplemented
        if self is other or self.cls.description.hashing != "fields" or quiet.active:
            return self is other
        return bool(_outline(self, [0], 0, False) == _outline(other, [0], 0, False))


def _outline(value: Any, weight: list[int], depth: int, hashing: bool) -> Any:
    """With `hashing` it holds only numbers, since a hash must be the same in every process."""
    is_text = isinstance(value, str | bytes)
    weight[0] += (
        1 + (len(value) if is_text else value.bit_length() >> 3 if isinstance(value, int) else 0) // 64
    )
    if weight[0] > _HEAVIEST or depth > _DEEPEST:
        raise LimitError(
            f"the key is too large: the size limit for a record is {_HEAVIEST:,} values", "memory"
        )
    if isinstance(value, RecordKeys) and value.cls.description.hashing == "fields":
        fields, listed = all_fields(value), value.cls.description.fields
        items = [fields.get(each.name) for each in listed if (each.hashed if hashing else each.compared)]
        return (*[value.cls] * (not hashing), *(_outline(each, weight, depth + 1, hashing) for each in items))
    if isinstance(value, tuple | frozenset):
        base: Any = tuple if isinstance(value, tuple) else frozenset
        return base(_outline(each, weight, depth + 1, hashing) for each in base.__iter__(value))
    if type(value).__hash__ is None or type_of(value).lookup.get("__hash__", True) is None:
        if not hashing:
            return id(value)
        raise TypeError(f"unhashable type: {type_name(value)!r}")
    return _number(value) if hashing else value


def _number(value: Any) -> Any:
    if isinstance(value, str):
        return crc32(str.encode(value, errors="replace"))
    if isinstance(value, bytes):
        return crc32(value)
    if isinstance(value, int | float | complex | Instance) or type(value).__name__ == "Decimal":
        return hash(value) if value == value else 0
    if hasattr(type(value), "toordinal"):  # Two times in different zones may be equal.
        return value.timestamp() if getattr(value, "tzinfo", None) else crc32(value.isoformat().encode())
    return value.total_seconds() if hasattr(type(value), "total_seconds") else 0
