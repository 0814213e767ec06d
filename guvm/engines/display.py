"""The text of a value: without recursion, and within the limits however the value is shaped."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from ..core.domains import Domain
from ..core.errors import Failure
from .run import Run
from .signals import blame

_CLOSE = object()  # on the work stack, above the container whose pieces are all out
_MORE = object()  # on the work stack, above a domain and its pieces that are still to come
_PIECE_BYTES = 64  # the bookkeeping for a piece, with its share of a container's
_BATCH = 256


def show(run: Run, value: Any) -> str:
    domain = run.parts.domains.get(type(value))
    if domain is None:
        return run.parts.function_text
    shown = _ask(domain, value)
    return shown if type(shown) is str else _Text(run).of(domain, value, shown)


def _ask(domain: Domain[Any], value: Any) -> Any:
    """The value's text, a short list of its pieces, or an iterator over them."""
    try:
        shown = domain.show(value)
        return shown if type(shown) is str or (type(shown) is list and len(shown) <= _BATCH) else iter(shown)
    except Exception as raised:
        blame(raised, f"show of the domain {domain.id}")
        raise


class _Text:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.pieces: list[str] = []
        self.length = 0
        self.width = 1  # bytes a character, once joined
        self.reserved = 4096
        self.unpaid = 0  # in characters; a piece counts for 128
        self.work: list[Any] = []
        # By a container's id: where its pieces start while it is open, then their span, then their text.
        # Reusing the text makes a tree of shared branches reach the memory limit in a few steps.
        self.known: dict[int, int | tuple[int, int] | str] = {}

    def of(self, outermost: Domain[Any], root: Any, shown: Any) -> str:
        domains, pieces, work, known = self.run.parts.domains, self.pieces, self.work, self.known
        self._open(outermost, root, shown)
        while work:
            value = work.pop()
            if type(value) is str:
                self._add(value)
            elif value is _CLOSE:
                key, start = work.pop(), work.pop()
                known[key] = (start, len(pieces))
            elif value is _MORE:
                work += reversed(self._batch(work.pop(), work.pop()))
            elif (domain := domains.get(type(value))) is None:
                self._add(self.run.parts.function_text)
            elif (earlier := known.get(id(value))) is not None:
                if isinstance(earlier, int):
                    raise Failure(f"cannot show a {domain.name} that contains itself")
                if isinstance(earlier, tuple):
                    self.run.meter.charge((earlier[1] - earlier[0]) >> 4)
                    self.run.memory.reserve(self.length * self.width)
                    earlier = known[id(value)] = "".join(pieces[earlier[0] : earlier[1]])
                self._add(earlier)
            elif type(shown := _ask(domain, value)) is str:
                self._add(shown)
            else:
                self._open(domain, value, shown)
        self.run.meter.charge(self.unpaid >> 9)
        self.run.memory.reserve(self.length * self.width)
        return "".join(pieces)

    def _open(self, domain: Domain[Any], value: Any, shown: Any) -> None:
        if domain.entries:
            self.known[id(value)] = len(self.pieces)
            self.work += len(self.pieces), id(value), _CLOSE
        self.work += reversed(shown if type(shown) is list else self._batch(shown, domain))

    def _batch(self, pieces: Iterator[Any], domain: Domain[Any]) -> list[Any]:
        """A few at a time: all the pieces of a wide container take more memory than it does."""
        gathered = []
        try:
            for piece in islice(pieces, _BATCH):  # a generator may work long for each piece
                gathered.append(piece)
                self.run.meter.check()
        except Exception as raised:
            blame(raised, f"show of the domain {domain.id}")
            raise
        return gathered if len(gathered) < _BATCH else [*gathered, _MORE, pieces, domain]

    def _add(self, piece: str) -> None:
        self.pieces.append(piece)
        self.length += len(piece)
        self.unpaid += len(piece) + 128
        if not piece.isascii():
            self.width = 4
        if self.unpaid > 128 * _BATCH:
            self.run.meter.charge(self.unpaid >> 9)
            self.unpaid &= 511
            needed = self.length * self.width + len(self.pieces) * _PIECE_BYTES
            if needed > self.reserved:
                self.run.memory.reserve(needed)
                self.reserved = needed + needed // 4
