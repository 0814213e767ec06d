"""Shorthands for declaring the small types that modules are made of."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from guvm.plugin import Handle

from .costs import FREE
from .model import MISSING
from .natives import DeclaredType, Table


class Record:
    """An immutable value that is made of other values.

    Its constructor takes the attributes that `parts` names. Snapshots call it too, so it must check them.
    """

    __slots__ = ()
    parts: tuple[str, ...] = ()


def record_type(
    table: Table, name: str, cls: type[Record], visible: bool = True, **domain: Any
) -> DeclaredType:
    """Declare the type of a record. `domain` has further fields of its `Domain`."""
    kind = table.type(name, cls, visible=visible)
    kind.describe(
        needs=lambda record: [getattr(record, part) for part in cls.parts],
        encode=lambda _: None,
        decode=lambda _, *parts: cls(*parts),
        **domain,
    )
    if "call" in domain:
        kind.method(FREE, "__call__")(_call)
    return kind


def _call(handle: Handle, self: Any, /, *arguments: Any, **keywords: Any) -> Any:
    return handle.tail_call(self, *arguments, **keywords)


def offer_attributes(kind: DeclaredType, *names: str, **renamed: str) -> None:
    """Let scripts read these attributes of the Python object. `renamed` maps a script's name to its own."""
    known = {name: name for name in names} | renamed
    kind.own = lambda handle, value, name: getattr(value, known[name]) if name in known else MISSING


def script_methods(kind: DeclaredType, source: str) -> None:
    """Declare each function of a source as a method. Each is lowered when it is first called."""
    for text in source.split("\ndef ")[1:]:
        kind.script(f"def {text}")


def require(value: Any, *kinds: type) -> Any:
    """For an argument of a hidden function or a part of a record, which a forged snapshot can choose."""
    if type(value) not in kinds:
        raise TypeError(f"expected a {kinds[0].__name__}")
    return value


def require_names(names: Iterable[Any]) -> tuple[str, ...]:
    """The same, for a tuple of attributes' names."""
    if not all(type(name) is str and len(name) <= 1000 and name[:1] != "<" for name in require(names, tuple)):
        raise TypeError("expected names of at most 1,000 characters")
    return tuple(names)
