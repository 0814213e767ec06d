"""The table that the files of this module fill."""

from __future__ import annotations

from ...builtins.iterators import allow_subclasses
from ...objects.natives import DeclaredType, Table
from ...values.iterators import iterator_type

TABLE = Table("itertools")


def declare(name: str, *python_types: type, keywords: bool = True) -> DeclaredType:
    """Declare an iterator type.

    The script function of its name checks its arguments at once, and gives a generator of that name too.
    """
    kind = iterator_type(TABLE, name, *python_types, visible=True)
    allow_subclasses(kind, keywords)
    return kind
