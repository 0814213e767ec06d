"""How deep compiled code may call.

Each compiled function gets a rung and hands `rung.down` to its callees. The lowest rung has no `down`, so
the check costs one attribute read, and failing it unwinds the Python stack into the context's frames.
"""

from __future__ import annotations

import sys
from itertools import pairwise

_MARGIN = 100  # Python frames left for built-ins and host functions
_STRIDE = 64


class Rung:
    __slots__ = ("down",)
    down: Rung


#: `RUNGS[n]` allows n more calls inside one another.
RUNGS = [Rung() for _ in range(1000)]
for _lower, _upper in pairwise(RUNGS):
    _upper.down = _lower


def python_room() -> int:
    """About how many calls fit on Python's stack from here."""
    used, limit = _STRIDE, sys.getrecursionlimit()
    try:
        while True:
            sys._getframe(used)
            used += _STRIDE
    except ValueError:
        return max(0, min(limit - used - _MARGIN, len(RUNGS) - 1))
