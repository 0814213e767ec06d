"""The cache of `lru_cache`. A miss calls the function from script code, so a run can pause."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Bound, FastPath, Handle

from ...builtins.objects import is_callable
from ...objects import fast
from ...objects.costs import FREE, METERED, SCANNED, pay_items
from ...objects.descriptors import declare_descriptor
from ...objects.fields import flat, restored_fields
from ...objects.light import TUPLE_BOUNDS
from ...objects.model import MISSING, type_of
from ...objects.protocols import index_of, truth
from ...objects.records import require
from ...values import keys
from ...values.named_tuples import named_tuple
from .partials import TABLE


class Cache:
    __slots__ = ("attributes", "function", "hits", "maxsize", "misses", "results", "typed")

    def __init__(self, function: Any, maxsize: int | None, typed: bool, results: dict[Any, Any]) -> None:
        self.function, self.typed = function, typed is True
        self.maxsize = None if maxsize is None else min(max(int.__int__(maxsize), 0), (1 << 53) - 1)
        #: With a `maxsize`, the one that was used longest ago comes first.
        self.results: dict[Any, Any] = require(results, dict)
        self.hits = self.misses = 0
        self.attributes: dict[str, Any] = {}


CACHE = TABLE.type("_lru_cache_wrapper", Cache)
_SCRIPTS = TABLE.scripts(__name__)
#: By the count of arguments, since a call that spreads them is much slower.
_MISSES = [_SCRIPTS[f"miss_{count}"] for count in range(5)]


def _paths(*kinds: type) -> list[FastPath]:
    names, bound = "bcde"[: len(kinds)], TUPLE_BOUNDS[len(kinds)]
    key = "b" if len(kinds) == 1 else f"({', '.join(names)})"
    tests = (
        f"-{bound} < {name} < {bound}" if kind is int else f"len({name}) < {SCANNED}"
        for name, kind in zip(names, kinds, strict=True)
    )
    plain, operands = f"{' and '.join(tests)} and not a.typed", (Cache, *kinds)
    found, renew = f"{plain} and {key} in a.results", f"a.results[{key}] = a.results.pop({key})"
    passed = f"a, a.function, {key}, {', '.join(names)}"
    return [
        FastPath(operands, f"a.results[{key}]", guard=f"{found} and a.maxsize is None", effect="a.hits += 1"),
        fast.forward(
            operands, "miss", passed, f"{plain} and {key} not in a.results", miss=_MISSES[len(kinds)]
        ),
        FastPath(operands, f"a.results[{key}]", guard=found, effect=f"{renew}; a.hits += 1"),
    ]


_COMMON = ((int,), (str,), (int, int), (str, str), (str, int), (int, int, int), (int, int, int, int))


@TABLE.hidden(METERED, fast=[path for kinds in _COMMON for path in _paths(*kinds)])
def call_cached(handle: Handle, cache: Any, /, *arguments: Any, **keywords: Any) -> Any:
    key: Any = arguments
    if require(cache, Cache).typed or keywords:
        pay_items(handle, 8 * (len(arguments) + len(keywords)))
        values = (*arguments, *keywords.values())
        key = (MISSING, values, tuple(keywords), tuple(type_of(v).value for v in values if cache.typed))
    elif len(arguments) == 1 and type(arguments[0]) in (int, str):
        key = arguments[0]
    if cache.maxsize != 0:
        keys.check_key(handle, key)
        if (found := cache.results.get(key, MISSING)) is not MISSING:
            if cache.maxsize is not None:
                cache.results.pop(key, None)
                keys.store(handle, cache.results, key, found)
            cache.hits += 1
            return found
    if keywords or len(arguments) >= len(_MISSES):
        return handle.tail_call(_SCRIPTS["miss"], cache, cache.function, key, arguments, keywords)
    return handle.tail_call(_MISSES[len(arguments)], cache, cache.function, key, *arguments)


@TABLE.hidden(FREE, calls=False, fast=[FastPath((Cache,), "None", type(None), effect="a.misses += 1")])
def count_miss(handle: Handle, cache: Any) -> None:
    require(cache, Cache).misses += 1


_HAS_ROOM = "(a.maxsize is None or len(a.results) < a.maxsize)"


@TABLE.hidden(
    METERED,
    fast=fast.keyed((Cache, ..., object), "None", type(None), guard=_HAS_ROOM, effect="a.results[b] = c"),
)
def remember(handle: Handle, cache: Any, key: Any, result: Any) -> None:
    if require(cache, Cache).maxsize != 0:
        keys.store(handle, cache.results, key, result)
        if cache.maxsize is not None and len(cache.results) > cache.maxsize:
            handle.charge(cache.maxsize >> 12)  # finding the first key passes those that were removed
            cache.results.pop(next(iter(cache.results)), None)


def _decode(data: Any, function: Any, results: Any) -> Cache:
    maxsize, typed, *counts = data
    cache = Cache(function, maxsize, typed, results)
    cache.hits, cache.misses = (require(count, int) % (1 << 53) for count in counts)
    return cache


def _fill(handle: Handle, cache: Cache, values: list[Any]) -> None:
    cache.attributes = restored_fields(values)


CACHE.allow_attributes(lambda cache: cache.attributes)
CACHE.member("_cache_info_type")
declare_descriptor(
    CACHE, lambda handle, cache, instance, owner: cache if instance is MISSING else Bound(cache, instance)
)
CACHE.describe(
    call=lambda cache: (call_cached, cache),
    fast={"call": [FastPath((Cache,), "(call, a)", tuple, names={"call": call_cached})]},
    needs=lambda cache: (cache.function, cache.results),
    contents=lambda cache: flat(cache.attributes),
    fill=_fill,
    encode=lambda cache: [cache.maxsize, cache.typed, cache.hits, cache.misses],
    decode=_decode,
    size=lambda cache: 150 + 40 * len(cache.attributes),
)
CACHE.method(FREE, "__call__")(lambda handle, self, /, *rest, **named: handle.tail_call(self, *rest, **named))


@CACHE.method(FREE)
def cache_info(handle: Handle, self: Cache, /) -> Any:
    counts = (self.hits, self.misses, self.maxsize, len(self.results))
    if "_cache_info_type" in self.attributes:
        return handle.tail_call(self.attributes["_cache_info_type"], *counts)
    return named_tuple("CacheInfo", ("hits", "misses", "maxsize", "currsize"), counts)


@CACHE.method(METERED, calls=False)
def cache_clear(handle: Handle, self: Cache, /) -> None:
    handle.charge(len(self.results) >> 6)
    self.results.clear()
    self.hits = self.misses = 0


@CACHE.method(FREE, calls=False)
def cache_parameters(handle: Handle, self: Cache, /) -> dict[str, Any]:
    return {"maxsize": self.maxsize, "typed": self.typed}


@CACHE.construct(FREE)
def _new(handle: Handle, /, user_function: Any, maxsize: Any, typed: Any, cache_info_type: Any) -> Cache:
    if not is_callable(handle, user_function):
        raise TypeError("the first argument must be callable")
    cache = Cache(
        user_function, None if maxsize is None else index_of(handle, maxsize), truth(handle, typed), {}
    )
    cache.attributes["_cache_info_type"] = cache_info_type
    return cache
