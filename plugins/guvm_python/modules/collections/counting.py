"""The loop of `Counter`."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Handle

from ...extend import METERED, perform
from ...objects.model import type_of
from ...objects.types import DICT
from ...values.collecting import native_iterator, pieces_of
from ...values.keys import key_pieces
from .table import TABLE


@TABLE.function(METERED, "_count_elements")
def count_elements(handle: Handle, counts: Any, iterable: Any, /) -> Any:
    lookup = type_of(counts).lookup
    is_plain = isinstance(counts, dict) and all(
        lookup[name] is DICT.lookup[name] for name in ("get", "__setitem__")
    )
    iterator = native_iterator(handle, iterable) if is_plain else None
    if iterator is None:
        return handle.tail_call(handle.builtin("python.collections.count_one_by_one"), counts, iterable)
    for items in pieces_of(handle, iterator):
        for keys in key_pieces(handle, items, counts):
            for key in keys:
                count = counts.get(key, 0)
                small = type(count) is int and count < 1 << 62
                counts[key] = count + 1 if small else perform(handle, "add", count, 1)
    return None
