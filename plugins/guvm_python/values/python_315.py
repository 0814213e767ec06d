"""The built-in types that came with Python 3.15, whose library uses them: `frozendict` and `sentinel`."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from ..objects.costs import FREE
from ..objects.errors import left_out
from ..objects.model import type_name
from ..objects.types import BUILTINS


class FrozenDict:
    __slots__ = ("table",)

    def __init__(self, table: Any) -> None:
        if type(table) is not dict:
            raise TypeError("expected a dict")
        self.table = table

    def __hash__(self) -> int:
        raise TypeError(left_out("a frozendict as a key"))


class Sentinel:
    __slots__ = ("module", "name", "text")

    def __init__(self, name: Any, module: Any, text: Any) -> None:
        if type(name) is not str or type(text) is not str:
            raise TypeError(f"sentinel() takes str, not {type_name(text if type(name) is str else name)}")
        self.name, self.module, self.text = name, module, text


FROZENDICT, SENTINEL = BUILTINS.type("frozendict", FrozenDict), BUILTINS.type("sentinel", Sentinel)
BUILTINS.scripts(__name__)
BUILTINS.hidden(FREE, "freeze_dict", calls=False)(lambda handle, table: FrozenDict(table))
BUILTINS.hidden(FREE, "new_sentinel", calls=False)(
    lambda handle, name, module, text: Sentinel(name, module, text)
)


@BUILTINS.hidden(FREE, calls=False)
def frozen_entries(handle: Handle, value: Any) -> Any:
    """The dict inside a frozendict. Any other value is given back."""
    return value.table if type(value) is FrozenDict else value


FROZENDICT.define("<pattern>", "mapping")
FROZENDICT.describe(
    to_host=lambda self: self.table,
    needs=lambda self: (self.table,),
    encode=lambda _: None,
    decode=lambda _, table: FrozenDict(table),
)
SENTINEL.getter(FREE, "__name__", member=True, calls=False)(lambda handle, self: self.name)
SENTINEL.getter(FREE, "__module__", member=True, calls=False)(lambda handle, self: self.module)
SENTINEL.method(FREE, "__repr__", calls=False)(lambda handle, self, /: self.text)
SENTINEL.method(FREE, "__reduce__", calls=False)(lambda handle, self, /: self.name)
SENTINEL.describe(
    needs=lambda self: (self.name, self.module, self.text),
    encode=lambda _: None,
    decode=lambda _, *parts: Sentinel(*parts),
)
