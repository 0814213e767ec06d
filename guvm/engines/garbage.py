"""Running Python's collector when cycles may hold much memory. It counts no bytes itself, and may be off."""

from __future__ import annotations

import gc
from functools import cache

from .process import BLOCK, BLOCKS, LARGE, RESIDENT

_NOISE = 8 * BLOCK  # what comes and goes in a loop that keeps nothing


class Garbage:
    """Watches how far the process has grown beyond the `live` bytes that are known to be in use."""

    def __init__(self, live: int = 0) -> None:
        #: As of the last collection, the size of the process less the live bytes.
        self.size = RESIDENT.read() - live
        #: Freed memory seldom goes back to the system, so once there has been garbage the size hides more.
        #: From then on, this is the least that has been in use, and that in small objects alone.
        self._least: tuple[int, int] | None = None
        self._reserved = 0

    def review(self, allowed: int, live: int = 0, reserved: int = 0) -> None:
        """Collect if it is by over `allowed`. `reserved` is what built-ins have asked for since last time."""
        resident = RESIDENT.read()
        held = resident - live - self.size if resident else 0
        if self._least or not resident:
            small, large = BLOCK * BLOCKS.read(), LARGE.read()
            used, least = small + large - live, self._least or (small + large - live, small)
            self._least = min(least[0], used), min(least[1], small)
            self._reserved += reserved
            unseen = self._reserved if not large and (small - least[1] > _NOISE or not small) else 0
            held = max(held, used - least[0] + unseen)
        if held > allowed:
            self._least, self._reserved = None, 0
            if gc.collect():
                self._least = (small := BLOCK * BLOCKS.read(0)) + LARGE.read(0) - live, small
            self.size = RESIDENT.read(0) - live


@cache
def _of_the_process() -> Garbage:
    return Garbage()


def review_dropped(limit: int) -> None:
    """Before a new context: many that were dropped may each have left too little for itself to see."""
    garbage = _of_the_process()
    garbage.review(max(limit // 2, garbage.size // 4, 24 << 20))
