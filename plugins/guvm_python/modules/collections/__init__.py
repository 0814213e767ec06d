"""`collections`."""

from __future__ import annotations

from guvm.plugin import Exports

from ...objects.attributes import LEFT_OUT_NAMES
from ...objects.costs import METERED
from ...values.aliases import make_generic
from ..named_tuples import namedtuple
from . import chain_maps, counters, deques, dicts  # noqa: F401 (each fills the table)
from .table import TABLE

LEFT_OUT_NAMES["collections"] = frozenset({"UserDict", "UserList", "UserString"})

TABLE.function(METERED, consumes=1)(namedtuple)
make_generic(deques.DEQUE, chain_maps.CHAIN_MAP)


def exports() -> Exports:
    return TABLE.exports()
