"""`zoneinfo`. Its class is that of `datetime`, in which the host's own zones arrive."""

from __hidden__ import _python

__all__ = [
    "TZPATH",
    "InvalidTZPathWarning",
    "ZoneInfo",
    "ZoneInfoNotFoundError",
    "available_timezones",
    "reset_tzpath",
]

ZoneInfo = _python.datetime.ZoneInfo
ZoneInfoNotFoundError = _python.datetime.ZoneInfoNotFoundError
available_timezones = _python.datetime.zone_keys
TZPATH = ()


class InvalidTZPathWarning(RuntimeWarning):
    pass


def reset_tzpath(to=None):
    if to:
        raise NotImplementedError("guvm leaves out time zones from a script's own files")
