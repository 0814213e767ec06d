"""The table that the files of this module fill."""

from __future__ import annotations

from ...objects.natives import DeclaredType, Table

TABLE = Table("itertools")


def declare_all(sources: str) -> dict[str, DeclaredType]:
    """Declare an iterator type for each function. Those are set apart by two empty lines.

    Each checks its arguments at once, and gives a generator that has its own name.
    """
    declared = {}
    for source in sources.strip().split("\n\n\n"):
        name = source[len("def ") : source.index("(")]
        declared[name] = TABLE.iterator_type(name, visible=True)
        declared[name].construct_script(source)
    return declared
