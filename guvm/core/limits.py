"""What a run may use."""

from __future__ import annotations

import re
from typing import Any

from attrs import Attribute, field, frozen

from .errors import ConfigError

_UNITS = {"": 0, "k": 10, "m": 20, "g": 30, "t": 40}


def parse_size(size: int | str | None) -> int | None:
    """Bytes from a number or from text such as `64MB`. Units are powers of 1024."""
    if not isinstance(size, str):
        return size
    found = re.fullmatch(
        r"\s*(\d{1,18}(?:\.\d{1,18})?)\s*(?:([kmgt])i?)?b?\s*", size.lower().replace("_", "")
    )
    if not found:
        raise ConfigError(f"{size!r} is not a size; write bytes, or a unit as in 512KB, 64MB or 1GB")
    return int(float(found[1]) * (1 << _UNITS[found[2] or ""]))


def _amount(_: object, attribute: Attribute[Any], value: Any) -> None:
    whole = attribute.name != "seconds"
    if value is not None and not (type(value) in ((int,) if whole else (int, float)) and value >= 0):
        kind = "a whole number" if whole else "a number"
        raise ConfigError(f"the limit {attribute.name!r} must be {kind}, 0 or more, not {value!r}")


@frozen(kw_only=True)
class Limits:
    """Bounds on each `run`, `call` or `start`. `None` means no bound."""

    #: Function entries and loop rounds, plus what built-ins charge. The same on both engines.
    fuel: int | None = field(default=None, validator=_amount)
    seconds: float | None = field(default=None, validator=_amount)
    #: Bytes that the context keeps alive.
    memory: int | None = field(default=1 << 30, converter=parse_size, validator=_amount)
    #: Script calls in progress at once.
    depth: int | None = field(default=100_000, validator=_amount)
    #: Bytes written, as UTF-8.
    output: int | None = field(default=None, converter=parse_size, validator=_amount)
    #: Calls that wait for the host at once.
    calls: int | None = field(default=1000, validator=_amount)
