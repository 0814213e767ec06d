"""A host denies the clock, sleep and chance by one name each, whatever other ways lead to them."""

from __future__ import annotations

from guvm.plugin import Failure, Handle

CLOCK, SLEEP, CHANCE = "python.datetime.datetime.now", "python.asyncio.sleep", "random"

_SUBJECTS = {CLOCK: "reading the clock", SLEEP: "sleeping", CHANCE: "every source of chance"}


def require(handle: Handle, name: str) -> None:
    if handle.denies(name):
        raise Failure(f"{_SUBJECTS[name]} is denied on this machine")
