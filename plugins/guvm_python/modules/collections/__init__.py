"""`_collections`: what the standard `collections` takes from C."""

from __future__ import annotations

from guvm.plugin import Exports

from . import counting, deques, dicts, tuples  # noqa: F401 (each fills the table)
from .table import TABLE

TABLE.scripts(__name__)


def exports() -> Exports:
    return TABLE.exports()
