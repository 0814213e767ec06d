"""The class and the variables of `time`."""

from __hidden__ import _own
from _structures import struct_time  # noqa: F401

_STRUCT_TM_ITEMS = 11


def __getattr__(name):
    # An import that asks nothing of the host can start from a copy.
    if name not in ("timezone", "altzone", "daylight", "tzname"):
        raise AttributeError(f"module 'time' has no attribute {name!r}")
    winter, summer = _own.seasons()
    offsets = {"timezone": -winter[0], "altzone": -summer[0], "daylight": int(winter[0] != summer[0])}
    return offsets.get(name, (winter[1], summer[1]))
