"""How deep compiled code may call, and room on Python's stack for it.

Each compiled function gets a rung and hands `rung.down` to its callees. The lowest rung has no `down`, so
the check costs one attribute read, and failing it unwinds the Python stack into the context's frames.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import pairwise
from typing import Any

#: Spliced calls take no rung, so the ladder stops this far short of the depth limit.
SPLICED_DEPTH = 2

_MARGIN = 100  # Python frames left for built-ins and host functions
_STRIDE = 64


class Rung:
    __slots__ = ("down",)
    down: Rung


#: `RUNGS[n]` allows n more calls inside one another.
RUNGS = [Rung() for _ in range(1000)]
for _lower, _upper in pairwise(RUNGS):
    _upper.down = _lower


def short_ladder(depth: int) -> Rung | None:
    """A rung for a call that is too brief to measure the stack first; None if the depth limit has no room."""
    return RUNGS[min(depth - 1 - SPLICED_DEPTH, 16)] if depth > SPLICED_DEPTH else None


def python_room() -> int:
    """About how many calls fit on Python's stack from here."""
    used, limit = _STRIDE, sys.getrecursionlimit()
    try:
        while True:
            sys._getframe(used)
            used += _STRIDE
    except ValueError:
        return max(0, min(limit - used - _MARGIN, len(RUNGS) - 1))


def in_one_chunk(function: Callable[..., None], *arguments: Any) -> None:
    """Call with about 250 KB of frame memory in one piece.

    CPython keeps frames in 16 KB chunks, and maps and unmaps one whenever calls cross a chunk's edge; a
    recursive script can spend a third of its time on that. For this function's outsize frame it maps a
    chunk of twice the size, and the other half serves the calls above it.
    """
    function(*arguments)


in_one_chunk.__code__ = in_one_chunk.__code__.replace(co_stacksize=1 << 15)
