"""The class and the variables of `time`."""

from __hidden__ import _own
from _structures import struct_time  # noqa: F401

_STRUCT_TM_ITEMS = 11

_winter, _summer = _own.seasons()
timezone, altzone, daylight = -_winter[0], -_summer[0], int(_winter[0] != _summer[0])
tzname = (_winter[1], _summer[1])
