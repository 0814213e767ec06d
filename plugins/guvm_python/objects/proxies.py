"""`mappingproxy`: a read-only view of a mapping, or of the attributes of a class."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from .costs import FREE, METERED, pay_items, pay_scan
from .model import MISSING, as_type, type_name, type_of
from .types import BUILTINS


class MappingProxy:
    __slots__ = ("source",)

    def __init__(self, source: Any) -> None:
        self.source = source


PROXY = BUILTINS.type("mappingproxy", MappingProxy, visible=False)
BUILTINS.scripts(__name__)


@PROXY.construct(FREE, calls=False)
def _new(handle: Handle, /, mapping: Any) -> MappingProxy:
    if "__getitem__" not in type_of(mapping).lookup or isinstance(mapping, list | tuple) or as_type(mapping):
        raise TypeError(f"mappingproxy() argument must be a mapping, not {type_name(mapping)}")
    return MappingProxy(mapping)


@BUILTINS.hidden(METERED, calls=False)
def proxied(handle: Handle, proxy: Any) -> Any:
    """The mapping. Of a class's attributes it is a copy, since no script may hold those."""
    if type(proxy) is not MappingProxy:
        raise TypeError(f"expected a mappingproxy, not {type_name(proxy)!r}")
    if (kind := as_type(proxy.source)) is None:
        return proxy.source
    pay_items(handle, 4 * len(kind.attributes), 12)
    return {name: value for name, value in kind.attributes.items() if name[:1] != "<"}


def _declare_look_up(name: str, general: str, answer: Any) -> None:
    def look_up(handle: Handle, self: MappingProxy, key: Any, /, *default: Any) -> Any:
        kind = as_type(self.source)
        if kind is None or type(key) is not str or len(default) > (name == "get"):
            return handle.tail_call(handle.builtin(general), proxied.function(handle, self), key, *default)
        pay_scan(handle, len(key))
        return answer(MISSING if key[:1] == "<" else kind.attributes.get(key, MISSING), key, *default)

    PROXY.method(METERED, name)(look_up)


def _item(found: Any, key: str) -> Any:
    if found is MISSING:
        raise KeyError(key)
    return found


_declare_look_up("__getitem__", "python.get_item", _item)
_declare_look_up("__contains__", "python.mapping_has", lambda found, key: found is not MISSING)
_declare_look_up(
    "get", "python.mapping_get", lambda found, key, other=None: other if found is MISSING else found
)
PROXY.define("<pattern>", "mapping")
PROXY.define("__hash__", None)
PROXY.describe(
    to_host=lambda self: self.source if type(self.source) is dict else _refuse(),
    needs=lambda self: (self.source,),
    encode=lambda _: None,
    decode=lambda _, source: MappingProxy(source),
)


def _refuse() -> Any:
    raise ValueError("only a view of a dict can leave the script")
