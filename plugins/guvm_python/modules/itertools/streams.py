"""The iterators that read their inputs as they go."""

from __future__ import annotations

import sys
from typing import Any

from guvm.plugin import Handle

from ...objects.aliases import make_generic
from ...objects.costs import FREE, METERED
from ...objects.model import StaticMethod, type_of
from ...objects.protocols import has_index, index_of
from ...values.sequences import size_of
from .table import TABLE, declare

TABLE.hidden(METERED, "size")(size_of)


@TABLE.hidden(FREE, calls=False)
def require_number(handle: Handle, value: Any) -> None:
    if not {"__index__", "__int__", "__float__"} & type_of(value).lookup.keys():
        raise TypeError("a number is required")


@TABLE.hidden(METERED)
def slice_bounds(handle: Handle, first: Any, *more: Any) -> tuple[int, int | None, int]:
    def checked(value: Any, least: int, problem: str) -> int | None:
        number = index_of(handle, value) if has_index(value) else -1
        if value is not None and not least <= number <= sys.maxsize:
            raise ValueError(problem)
        return None if value is None else number

    if len(more) > 2:
        raise TypeError(f"islice expected at most 4 arguments, got {len(more) + 2}")
    start, stop, step = (first, *more, None)[:3] if more else (None, first, None)
    natural = "for islice() must be None or an integer: 0 <= x <= sys.maxsize."
    stop = checked(stop, 0, f"Stop argument {natural}")
    start = checked(start, 0, f"Indices {natural}") or 0
    return start, stop, checked(step, 1, "Step for islice() must be a positive integer or None.") or 1


for _name in ("accumulate", "batched", "compress", "groupby", "zip_longest"):
    declare(_name)
for _name in ("cycle", "dropwhile", "filterfalse", "islice", "pairwise", "starmap", "takewhile"):
    declare(_name, keywords=False)
CHAIN = declare("chain", keywords=False)
TABLE.iterator_type("_tee")
TABLE.iterator_type("_grouper")

CHAIN.define("from_iterable", StaticMethod(TABLE.scripts(__name__)["from_iterable"]))
make_generic(CHAIN)
