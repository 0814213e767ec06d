"""`zoneinfo`. Its class is that of `datetime`, in which the host's own zones arrive."""

from __hidden__ import _python

__all__ = ["TZPATH", "ZoneInfo", "ZoneInfoNotFoundError", "available_timezones"]

ZoneInfo = _python.datetime.ZoneInfo
ZoneInfoNotFoundError = _python.datetime.ZoneInfoNotFoundError
available_timezones = _python.datetime.zone_keys
TZPATH = ()
