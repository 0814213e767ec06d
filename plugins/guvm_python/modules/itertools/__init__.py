"""`itertools`. Whatever reads an iterator is script code, so that a run can pause and be saved inside it."""

from __future__ import annotations

from guvm.plugin import Exports

from . import combinatorics, endless, streams  # noqa: F401 (each fills the table)
from .table import TABLE


def exports() -> Exports:
    return TABLE.exports()
