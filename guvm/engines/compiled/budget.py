"""The engine's own memory. Code that would take too much beside the limit stays on the reference engine."""

from __future__ import annotations

from math import inf

from ...core.context import Image
from ...core.limits import Limits

#: What is kept for a shortcut and its route, for a translation, and for each of its lines.
WATCHED_BYTES, TRANSLATION_BYTES, KEPT_LINE_BYTES = 500, 3000, 600

#: The most instructions in one translation. More would take too long, and too much memory, in `compile`.
LONGEST_PART = 2000
#: The most slots of a function that is compiled without a frame. Making a larger frame must be metered.
MOST_SLOTS = 3000

_COMPILE_BYTES = 200  # the most that CPython's `compile` takes for a character


def is_spent(image: Image, limits: Limits) -> bool:
    return limits.memory is not None and image.compiled_bytes > limits.memory // 4 + (8 << 20)


def longest_source(limits: Limits) -> float:
    """In characters of Python, for one translation."""
    return min(inf if limits.memory is None else limits.memory + (16 << 20), 128 << 20) / _COMPILE_BYTES
