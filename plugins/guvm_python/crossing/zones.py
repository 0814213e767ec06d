"""The host's time zones. `zoneinfo` is slow to import, so `datetime` cannot name their class itself."""

from __future__ import annotations

from zoneinfo import ZoneInfo

from guvm.plugin import Domain, Exports, TailCall

from ..objects.natives import Table

TABLE = Table("_host_zones")
_SCRIPTS = TABLE.scripts(__name__)


def _from_host(value: ZoneInfo) -> TailCall:
    if type(value.key) is not str:
        raise ValueError("a time zone that was read from a file has no key to find it by")
    return TailCall(_SCRIPTS["new_zone"], (value.key,))


class _Never:
    """A domain must have a type of its own."""


TABLE.domains.append(Domain("zone", (_Never,), host_types=(ZoneInfo,), from_host=_from_host))


def exports() -> Exports:
    return TABLE.exports()
