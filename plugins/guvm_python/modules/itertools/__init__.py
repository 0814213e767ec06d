"""`itertools`. It is script source, so that a run can pause, and be saved, inside any of its iterators."""

from __future__ import annotations

from guvm.plugin import Exports

from . import combinatorics, streams  # noqa: F401 (each fills the table)
from .table import TABLE


def exports() -> Exports:
    return TABLE.exports()
