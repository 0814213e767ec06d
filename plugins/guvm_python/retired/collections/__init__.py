"""`collections`."""

from __future__ import annotations

from guvm.plugin import Exports

from ...modules import collections
from ...objects.attributes import LEFT_OUT_NAMES
from ...objects.costs import METERED
from ..aliases import make_generic
from ..extending import extending
from ..named_tuples import namedtuple
from . import chain_maps, counters  # noqa: F401 (each fills the table)
from .table import TABLE

LEFT_OUT_NAMES["collections"] = frozenset({"UserDict", "UserList", "UserString"})

TABLE.function(METERED, consumes=1)(namedtuple)
make_generic(chain_maps.CHAIN_MAP)


def exports() -> Exports:
    return extending(collections.exports(), TABLE)
