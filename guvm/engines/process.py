"""What can be learned cheaply of the whole process's memory."""

from __future__ import annotations

import mmap
import sys
from collections.abc import Callable
from functools import cache
from math import inf
from time import monotonic, thread_time

from ..core.host_signals import holds_signals, is_from_signal_handler

#: Python's allocator counts its blocks, but does not tell their sizes. Here are a usual one and the largest.
BLOCK, LARGEST_BLOCK = 80, 512
_SLOW = 0.0003  # seconds


class Gauge:
    """A figure that takes longer to read the larger the process is. It is 0 where it is not known."""

    def __init__(self, measure: Callable[[], int]) -> None:
        self.measure = measure
        #: The seconds that a reading takes.
        self.cost = 0.0
        self._value, self._read_at = 0, -inf

    def read(self, within: float | None = None) -> int:
        """A reading at most so many seconds old; by default, as recent as costs next to nothing.

        One that is slow gets a tenth of the time at most, unless `within` is 0.
        """
        if within is None:
            within = 100 * self.cost
        elif within and self.cost > _SLOW:
            within = max(within, 10 * self.cost)
        if self.is_older(within):
            began = thread_time()
            self._value = self.measure()
            self.cost, self._read_at = min(thread_time() - began, 2 * self.cost + 1e-4), monotonic()
        return self._value

    def is_older(self, seconds: float) -> bool:
        return monotonic() - self._read_at >= seconds


def _resident() -> int:
    try:
        with open("/proc/self/statm", "rb", buffering=0) as statm:
            return int(statm.read(100).split()[1]) * mmap.PAGESIZE
    except OSError as error:
        if is_from_signal_handler(error):
            raise
        return 0


@cache
@holds_signals
def _malloc_gauge() -> Callable[[], int]:
    if sys.platform != "linux" or "t" in sys.abiflags:  # a free-threaded Python has an allocator of its own
        return int
    try:
        import ctypes

        statistics = ctypes.PyDLL(None).mallinfo2  # glibc has it from 2.33 on
    except (ImportError, OSError, AttributeError) as error:
        if is_from_signal_handler(error):
            raise
        return int

    class Statistics(ctypes.Structure):
        _fields_ = (("sizes", ctypes.c_size_t * 10),)

    statistics.restype = Statistics

    def in_use() -> int:
        sizes: list[int] = statistics().sizes
        return sizes[4] + sizes[7]  # in mappings of their own, and in the heaps

    return in_use


#: The bytes that the process occupies. It does not grow while memory that was freed is used again.
RESIDENT = Gauge(_resident)
#: How many objects it has, and the bytes of those that are too large for a block, and come from `malloc`.
BLOCKS = Gauge(sys.getallocatedblocks)
LARGE = Gauge(lambda: _malloc_gauge()())
