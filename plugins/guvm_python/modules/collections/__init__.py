"""`collections`."""

from __future__ import annotations

from guvm.plugin import Exports

from ...objects.attributes import LEFT_OUT_NAMES
from . import chain_maps, counters, deques, dicts  # noqa: F401 (each fills the table)
from .table import TABLE

LEFT_OUT_NAMES["collections"] = frozenset({"UserDict", "UserList", "UserString"})


def exports() -> Exports:
    return TABLE.exports()
