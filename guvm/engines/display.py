"""The text of a value: without recursion, and within the limits however the value is shaped."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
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
_PATIENCE = 8  # empty pieces in a preview, each of which may stand for milliseconds of work


def show(run: Run, value: Any) -> str:
    """The whole text. It charges fuel and reserves memory, and fails on a value that contains itself."""
    domain = run.parts.domains.get(type(value))
    if domain is None:
        return _opaque(run, value)
    shown = _ask(domain, value)
    return shown if type(shown) is str else _Text(run).of(domain, value, shown)


def preview(run: Run, value: Any, width: int) -> str:
    """At most `width` characters of the text, for free. A value inside itself is shown as `...`."""
    domain = run.parts.domains.get(type(value))
    if domain is None:
        return _opaque(run, value)
    shown = _ask(domain, value)
    return clip(shown if type(shown) is str else _Preview(run, width).of(domain, value, shown), width)


def clip(text: str, width: int) -> str:
    return text if len(text) <= width else text[: max(width - 3, 0)] + "..."


def printable(text: str) -> str:
    """A script's text on one line, with nothing that a terminal would obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _opaque(run: Run, value: Any) -> str:
    """The text of one of the core's own values."""
    kind = run.parts.kind(type(value))
    return run.parts.function_text if kind == "function" else kind.upper()


def _ask(domain: Domain[Any], value: Any) -> Any:
    """The value's text, a short list of its pieces, or an iterator over them."""
    try:
        shown = domain.show(value)
        return shown if type(shown) is str or (type(shown) is list and len(shown) <= _BATCH) else iter(shown)
    except Exception as raised:
        blame(raised, f"show of the domain {domain.id}")
        raise


class _Text:
    """Walks a value's pieces with a stack of its own."""

    batch = _BATCH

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
        # A domain's `show` may make a container only to have it shown. Freed, its id would be used again.
        self.kept: list[Any] = []

    def of(self, outermost: Domain[Any], root: Any, shown: Any) -> str:
        self._walk(outermost, root, shown)
        self.run.meter.charge(self.unpaid >> 9)
        self.run.memory.reserve(self.length * self.width)
        return "".join(self.pieces)

    def _walk(self, outermost: Domain[Any], root: Any, shown: Any) -> None:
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
                work += reversed(self._next_pieces(work.pop(), work.pop()))
            elif (domain := domains.get(type(value))) is None:
                self._add(_opaque(self.run, value))
            elif (earlier := known.get(id(value))) is not None:
                if isinstance(earlier, int):
                    earlier = self._inside_itself(domain)
                elif isinstance(earlier, tuple):
                    self._pay_to_join(earlier[1] - earlier[0])
                    earlier = known[id(value)] = "".join(pieces[earlier[0] : earlier[1]])
                self._add(earlier)
            elif type(shown := _ask(domain, value)) is str:
                self._add(shown)
            else:
                self._open(domain, value, shown)

    def _open(self, domain: Domain[Any], value: Any, shown: Any) -> None:
        if domain.entries or domain.contents or domain.needs:
            self.kept.append(value)
            self.known[id(value)] = len(self.pieces)
            self.work += len(self.pieces), id(value), _CLOSE
        self.work += reversed(shown if type(shown) is list else self._next_pieces(shown, domain))

    def _next_pieces(self, pieces: Iterator[Any], domain: Domain[Any]) -> list[Any]:
        """A few at a time: all the pieces of a wide container take more memory than it does."""
        gathered = []
        try:
            for piece in islice(pieces, self.batch):
                gathered.append(piece)
                self._check()  # A generator may work long for each piece.
        except Exception as raised:
            blame(raised, f"show of the domain {domain.id}")
            raise
        return gathered if len(gathered) < self.batch else [*gathered, _MORE, pieces, domain]

    def _check(self) -> None:
        self.run.meter.check()

    def _inside_itself(self, domain: Domain[Any]) -> str:
        raise Failure(f"cannot show a {domain.name} that contains itself")

    def _pay_to_join(self, count: int) -> None:
        self.run.meter.charge(count >> 4)
        self.run.memory.reserve(self.length * self.width)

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


class _Enough(Exception):
    """A preview has all the text that it wants, or all that it will wait for."""


class _Preview(_Text):
    """The same walk, bounded by a length in place of the run's limits."""

    batch = 1

    def __init__(self, run: Run, most: int) -> None:
        super().__init__(run)
        self.most = most
        self.empty = self.opened = 0

    def of(self, outermost: Domain[Any], root: Any, shown: Any) -> str:
        with suppress(_Enough):
            self._walk(outermost, root, shown)
            return "".join(self.pieces)
        return "".join(self.pieces) + "..."

    def _open(self, domain: Domain[Any], value: Any, shown: Any) -> None:
        self.opened += 1
        if self.opened > self.most + self.length:
            raise _Enough
        super()._open(domain, value, shown)

    def _check(self) -> None:
        pass

    def _inside_itself(self, domain: Domain[Any]) -> str:
        return "..."

    def _pay_to_join(self, count: int) -> None:
        pass

    def _add(self, piece: str) -> None:
        self.pieces.append(piece := piece[: self.most + 1])
        self.length += len(piece)
        self.empty += not piece
        if self.length > self.most or self.empty > _PATIENCE + self.length:
            raise _Enough
