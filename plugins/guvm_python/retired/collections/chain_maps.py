"""`ChainMap`. The mappings in one may be a script's own, so its methods are script source."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE, pay_items
from ...objects.model import ClassMethod
from ...objects.printing import container
from ...values.containers import listed
from ..aliases import make_generic
from .table import TABLE


class ChainMap:
    __slots__ = ("maps",)

    def __init__(self, maps: Any) -> None:
        self.maps = maps


CHAIN_MAP = TABLE.type("ChainMap", ChainMap)
CHAIN_MAP.define("__hash__", None)
CHAIN_MAP.define("<pattern>", "mapping")
make_generic(CHAIN_MAP)


@CHAIN_MAP.construct(lambda handle, *maps: pay_items(handle, len(maps)), calls=False)
def _chain_map(handle: Handle, /, *maps: Any) -> ChainMap:
    return ChainMap(list(maps) or [{}])


CHAIN_MAP.getter(FREE, "maps", calls=False)(lambda handle, self: self.maps)


@CHAIN_MAP.setter(FREE, "maps")
def _set_maps(handle: Handle, self: ChainMap, maps: Any) -> None:
    if type(maps) is not list:
        raise TypeError("maps must be a list")
    self.maps = maps


_PARENTS = TABLE.script("""
def parent_maps(self):
    return _collections.ChainMap(*self.maps[1:])
""")
CHAIN_MAP.getter(FREE, "parents")(lambda handle, self: handle.tail_call(_PARENTS, self))

_FROM_KEYS = TABLE.script("""
def chain_from_keys(cls, iterable, value=None, /):
    return cls(dict.fromkeys(iterable, value))
""")
CHAIN_MAP.define("fromkeys", ClassMethod(_FROM_KEYS))

_METHODS = """
def __getitem__(self, key):
    for mapping in self.maps:
        try:
            return mapping[key]
        except KeyError:
            pass
    raise KeyError(key)

def __contains__(self, key):
    for mapping in self.maps:
        if key in mapping:
            return True
    return False

def get(self, key, default=None):
    return self[key] if key in self else default

def keys(self):
    return {key: None for mapping in reversed(self.maps) for key in mapping}.keys()

def items(self):
    return {key: self[key] for key in self.keys()}.items()

def values(self):
    return {key: self[key] for key in self.keys()}.values()

def __iter__(self):
    return iter(self.keys())

def __len__(self):
    return len(self.keys())

def __bool__(self):
    return any(self.maps)

def __eq__(self, other):
    return dict(self.items()) == dict(other.items()) if _fits_pattern(other, "mapping") else NotImplemented

def __setitem__(self, key, value):
    self.maps[0][key] = value

def __delitem__(self, key):
    try:
        del self.maps[0][key]
    except KeyError:
        raise KeyError(f"Key not found in the first mapping: {key!r}")

def pop(self, key, *default):
    try:
        return self.maps[0].pop(key, *default)
    except KeyError:
        raise KeyError(f"Key not found in the first mapping: {key!r}")

def popitem(self):
    if not self.maps[0]:
        raise KeyError("No keys found in the first mapping.")
    return self.maps[0].popitem()

def clear(self):
    self.maps[0].clear()

def setdefault(self, key, default=None):
    if key not in self:
        self[key] = default
    return self[key]

def update(self, other=(), /, **keywords):
    self.maps[0].update(other, **keywords)

def new_child(self, m=None, **keywords):
    if m is not None and keywords:
        m.update(keywords)
    return _collections.ChainMap(keywords if m is None else m, *self.maps)

def copy(self):
    return _collections.ChainMap(self.maps[0].copy(), *self.maps[1:])

def __ior__(self, other):
    self.update(other)
    return self

def __or__(self, other):
    return self.copy().__ior__(other) if _fits_pattern(other, "mapping") else NotImplemented

def __ror__(self, other):
    if not _fits_pattern(other, "mapping"):
        return NotImplemented
    return _collections.ChainMap({**other, **self})
"""
for _source in _METHODS.split("\n\n"):
    CHAIN_MAP.script(_source)
CHAIN_MAP.define("__copy__", CHAIN_MAP.lookup["copy"])


def _fill(handle: Handle, self: ChainMap, contents: list[Any]) -> None:
    (maps,) = contents
    if type(maps) is not list:
        raise ValueError("expected a list of mappings")
    self.maps = maps


container(CHAIN_MAP, lambda self: listed("ChainMap(", self.maps, ")"), "...")
CHAIN_MAP.describe(
    contents=lambda self: (self.maps,), fill=_fill, encode=lambda _: None, decode=lambda _: ChainMap([])
)
CHAIN_MAP.script("""
def __deepcopy__(self, memo):
    from copy import deepcopy
    return _collections.ChainMap(*deepcopy(self.maps, memo))
""")
