"""`abc`: abstract classes by inheritance from `ABC`."""

from __future__ import annotations

from guvm.plugin import Exports

from ..objects.attributes import LEFT_OUT_NAMES
from ..objects.natives import Table
from .abstract import make_abstract

TABLE = Table("abc")
LEFT_OUT_NAMES["abc"] = frozenset(
    {"ABCMeta", "abstractclassmethod", "abstractproperty", "abstractstaticmethod"}
    | {"get_cache_token", "update_abstractmethods"}
)

make_abstract(TABLE.type("ABC"))

TABLE.script(
    """
def abstractmethod(funcobj):
    funcobj.__isabstractmethod__ = True
    return funcobj
""",
    visible=True,
)


def exports() -> Exports:
    return TABLE.exports()
