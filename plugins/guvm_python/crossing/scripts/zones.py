"""The host's time zones."""


def new_zone(key):
    from zoneinfo import ZoneInfo

    return ZoneInfo(key)
