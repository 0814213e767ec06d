"""Numbers in place of addresses, which would tell of the host and differ from run to run."""

from __future__ import annotations

import sys
import weakref
from typing import Any

from guvm.plugin import Domain, Handle

from .costs import METERED
from .model import Class, Instance, Type
from .runtime import next_serial, serial_of
from .types import BUILTINS


class Identities:
    """The numbers of the values that have no room for one. It lets go of those that nothing else holds."""

    __slots__ = ("classes", "entries", "most")

    def __init__(self) -> None:
        #: By address: the value and its number.
        self.entries: dict[int, tuple[Any, int]] = {}
        #: The count at which to look for those.
        self.most = 64
        #: All that the context has made.
        self.classes: list[weakref.ref[Type]] = []

    def purge(self) -> None:
        entries = self.entries
        entries[0] = object(), 0
        alone = sys.getrefcount(entries[0][0])
        for key in [*entries, *reversed(entries)]:  # each may have been the last to hold another
            if key in entries and sys.getrefcount(entries[key][0]) <= alone:
                del entries[key]
        self.most = 2 * len(entries) + 64


def _contents(self: Identities) -> list[Any]:
    self.purge()
    return [part for entry in self.entries.values() for part in entry]


def _fill(handle: Handle, self: Identities, values: list[Any]) -> None:
    self.classes = classes_of(handle)  # each enters this list as it is restored
    pairs = zip(values[::2], values[1::2], strict=True)
    self.entries = {id(value): (value, int.__int__(number) % (1 << 59)) for value, number in pairs}


def _load(saved: Any) -> Identities:
    if type(saved) is not Identities:
        raise ValueError("expected the numbers of values")
    return saved


_STATE = BUILTINS.state("identities", Identities, save=lambda state: state, load=_load)
BUILTINS.domains.append(
    Domain(
        "identities",
        (Identities,),
        show=lambda _: "<identities>",
        host_types=(),
        size=lambda self: 160 * len(self.entries),
        contents=_contents,
        fill=_fill,
        encode=lambda _: None,
        decode=lambda _: Identities(),
    )
)


def classes_of(handle: Handle) -> list[weakref.ref[Type]]:
    known: Identities = handle.state(_STATE)
    return known.classes


def identity(handle: Handle, value: Any) -> int:
    """A number that no other value of this context has, and that a snapshot keeps."""
    if isinstance(value, Instance):
        return serial_of(handle, value)
    if type(value) is Class:
        return value.serial
    known: Identities = handle.state(_STATE)
    if id(value) not in known.entries:
        if len(known.entries) >= known.most:
            handle.charge(0)
            known.purge()
        known.entries[id(value)] = value, next_serial(handle)
    return known.entries[id(value)][1]


@BUILTINS.function(METERED, calls=False)
def id_(handle: Handle, value: Any, /) -> int:
    return 16 * identity(handle, value)
