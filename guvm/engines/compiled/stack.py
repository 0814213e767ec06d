"""How deep compiled code may call, and room on Python's stack for it.

Each compiled function gets a call budget and hands `budget.down` to its callees. The smallest budget has no
`down`, so the check costs one attribute read, and failing it unwinds the Python stack into frames.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from ..run import MAX_NESTING

#: Inlined calls use no budget, so budgets stop this far short of the depth limit.
INLINED_DEPTH = 3

_MARGIN = 60  # Python frames that compiled code never takes
_STRIDE = 32
_CALLBACK = 14  # Python frames from one callback to the next inside it


class CallBudget:
    __slots__ = ("down", "far_down")
    down: CallBudget
    #: For what CPython nests on the thread's own stack too, as it does a generator. It counts as two calls.
    far_down: CallBudget


#: `BUDGETS[n]` allows n more calls inside one another.
BUDGETS = [CallBudget() for _ in range(512)]
for _lower, _upper in pairwise(BUDGETS):
    _upper.down = _lower
    if _lower is not BUDGETS[0]:
        _upper.far_down = _lower.down


def small_budget(depth: int) -> CallBudget | None:
    """For a call that is too brief to measure the stack first; None if the depth limit has no room."""
    return BUDGETS[min(depth - 1 - INLINED_DEPTH, 16)] if depth > INLINED_DEPTH else None


def python_room(nesting: int) -> int:
    """How many calls compiled code may put on Python's stack from here, inside so many callbacks.

    It takes at most half of the room that is left, so that the host's functions always have the other half.
    Beyond a few calls, it also leaves room for all the callbacks that may yet begin.
    """
    used, limit = _STRIDE, sys.getrecursionlimit()
    try:
        while True:
            sys._getframe(used)
            used += _STRIDE
    except ValueError:
        left = limit - used - _MARGIN
    spare = max(left - _CALLBACK * (MAX_NESTING - nesting), 32 >> 2 * nesting, 1)
    return max(0, min(left // 2, spare, max((len(BUDGETS) - 1) >> 2 * nesting, 4)))


def in_one_chunk(function: Callable[..., None], *arguments: Any) -> None:
    """Call with about 250 KB of frame memory in one piece.

    CPython keeps frames in 16 KB chunks, and maps and unmaps one whenever calls cross a chunk's edge; a
    recursive script can spend a third of its time on that. For this function's outsize frame it maps a
    chunk of twice the size, and the other half serves the calls above it.
    """
    function(*arguments)


in_one_chunk.__code__ = in_one_chunk.__code__.replace(co_stacksize=1 << 15)
