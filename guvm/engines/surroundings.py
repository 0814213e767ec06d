"""What the host puts around a context: files, a clock, chance and arguments.

What a run changes of them is the state of a hidden built-in, and so is measured, saved and reset.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from time import time
from typing import TYPE_CHECKING, Any

from attrs import frozen

from ..core.errors import Failure, LimitError, describe
from ..core.files import Mount, new_tree
from ..core.host_signals import holds_signals, is_from_signal_handler
from ..core.intrinsics import CHANCE, FILES
from .files import Files, put

if TYPE_CHECKING:
    from datetime import datetime

_PIECE = 1 << 20  # bytes of chance between two looks at the clock
_TEMPORARY = "/tmp"


@frozen(eq=False)
class Surroundings:
    """Contexts that are given nothing of their own share their machine's."""

    #: By absolute path, what a new tree starts with.
    files: Mapping[str, bytes | Mount]
    clock: Callable[[], Any] | None = None

    @holds_signals
    def now(self) -> datetime:
        from datetime import UTC, datetime

        if self.clock is None:
            return datetime.now(UTC).astimezone()
        try:
            moment = self.clock()
            if not isinstance(moment, datetime):
                return datetime.fromtimestamp(moment, UTC)
            # A subclass, as a library for tests may give, would be no value of the machine's.
            return datetime.combine(moment.date(), moment.time(), moment.tzinfo or UTC)
        except Exception as error:
            if isinstance(error, LimitError) or is_from_signal_handler(error):
                raise
            raise Failure(f"the host's clock gave no time: {describe(error)}") from error

    def timestamp(self) -> float:
        return time() if self.clock is None else self.now().timestamp()

    def open(self, states: dict[str, Any], *meters: Callable[[int], None]) -> Files:
        """The files of the context with these states. `meters` are how to charge and to reserve."""
        if FILES not in states:
            self.plant(tree := new_tree(), self.files)
            states[FILES] = tree
        return Files(states[FILES], self.files, self.timestamp, *meters)

    def plant(self, tree: dict[str, Any], files: Mapping[str, bytes | Mount]) -> None:
        """Add these to a tree, apart from the mounts that it has already. May raise `OSError`."""
        started = self.timestamp()
        planted = Files(tree, self.files, lambda: started)
        if tree["inodes"] == 1:
            planted.mkdir(_TEMPORARY)
        for path in sorted(files):
            if isinstance(files[path], bytes) or path not in tree["mounted"]:
                put(planted, path, files[path])


def entropy(states: dict[str, Any], count: int, charge: Callable[[int], None]) -> bytes:
    """With a seed, each piece is the hash of the seed and of how many pieces came before it."""
    pieces = []
    for start in range(0, count, _PIECE):
        charge(2 + ((size := min(_PIECE, count - start)) >> 7))
        if states.get(CHANCE):
            seed, drawn = states[CHANCE]
            states[CHANCE] = seed, drawn + 1
            pieces.append(_shake(b"%x %s" % (drawn, seed), size))
        else:
            pieces.append(os.urandom(size))
    return b"".join(pieces)


@holds_signals
def _shake(data: bytes, size: int) -> bytes:
    from hashlib import shake_256

    return shake_256(data).digest(size)
