"""Running a codec's steps over a whole text, with any handler of errors."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from guvm.plugin import Failure, Handle

from ...objects.errors import failure, is_raised, left_out, new_exception
from ...objects.protocols import has_index, index_of, perform
from ..text.pieces import Text, gathered
from .registry import registry
from .steps import Step

#: CPython's own handlers, which its codecs are given by name. No other name ever reaches them.
HANDLERS = (
    *("strict", "ignore", "replace", "backslashreplace", "xmlcharrefreplace", "namereplace"),
    *("surrogateescape", "surrogatepass"),
)
#: A handler takes about a microsecond for each character.
_PIECE = 8192
#: The longest run of text that a codec may be unable to divide.
_LONGEST = 1 << 21


class Conversion:
    """One text on its way through a codec. `position` and `state` tell where it stopped."""

    def __init__(self, handle: Handle, step: Step, source: Text, errors: str, state: Any = None) -> None:
        self.handle, self.step, self.source, self.errors, self.state = handle, step, source, errors, state
        self.position = 0

    def run(self, final: bool = True, empty: Text = None) -> Text:
        if empty is None:
            empty = b"" if isinstance(self.source, str) else ""
        return gathered(self.handle, self._pieces(final), empty)

    def _pieces(self, final: bool) -> Iterator[Text]:
        errors, size = self.errors if self.errors in HANDLERS else "strict", _PIECE
        while True:
            piece = self.source[self.position : self.position + size]
            last = self.position + size >= len(self.source)
            try:
                output, used, self.state = self.step(piece, errors, final and last, self.state)
            except (UnicodeEncodeError, UnicodeDecodeError) as raised:
                error = raised.with_traceback(None)
            else:
                self.handle.charge(1 + (used or len(piece)) // (256 if errors == "strict" else 16))
                self.position += used
                yield output
                if last and used in (0, len(piece)):
                    return
                if (size := _PIECE if used else 2 * size) > _LONGEST:
                    raise UnicodeError(left_out(f"sequences of more than {_LONGEST:,} in this codec"))
                continue
            yield from self._recovered(error, piece[: error.start])

    def _recovered(self, error: Any, before: Text) -> Iterator[Text]:
        """The output for what came before an error, and what the script's handler puts in its place."""
        handle, encodes = self.handle, isinstance(before, str)
        error.object, error.start = self.source, error.start + self.position
        error.end += self.position
        raised = unicode_failure(error)
        if self.errors in HANDLERS:
            raise raised
        if (handler := registry(handle).handlers.get(self.errors)) is None:
            raise LookupError(f"unknown error handler name {self.errors[:200]!r}")
        handle.charge(8)
        yield from self._strictly(before)
        result = handle.call(handler, raised.value)
        kinds, wanted = ((str, bytes), "str/bytes") if encodes else (str, "str")
        if not (
            isinstance(result, tuple) and len(result) == 2 and isinstance(result[0], kinds)
        ) or not has_index(result[1]):
            raise TypeError(
                f"{'en' if encodes else 'de'}coding error handler must return ({wanted}, int) tuple"
            )
        if not encodes:
            self.source = perform(handle, "get_attribute", raised.value, "object")
            if not isinstance(self.source, bytes):
                raise TypeError("object attribute must be bytes")
        self.position = self._resumed(index_of(handle, result[1]))
        try:
            yield from self._strictly(result[0]) if encodes and isinstance(result[0], str) else result[:1]
        except Failure as inner:
            raise (raised if is_raised(inner, UnicodeEncodeError) else inner) from None

    def _resumed(self, position: int) -> int:
        position += len(self.source) if position < 0 else 0
        if not 0 <= position <= len(self.source):
            raise IndexError(
                f"position {max(min(position, 1 << 63), -1 << 63)} from error handler out of bounds"
            )
        return position

    def _strictly(self, text: Text) -> Iterator[Text]:
        """All of it, though an encoder is reset only if it holds a character back."""
        part = Conversion(self.handle, self.step, text, "strict", self.state)
        yield part.run(final=not isinstance(text, str))
        if part.position < len(text):
            yield part.run()
        self.state = part.state


def unicode_failure(error: UnicodeEncodeError | UnicodeDecodeError) -> Failure:
    fields = {name: getattr(error, name) for name in ("encoding", "object", "start", "end", "reason")}
    exception = new_exception(type(error), *fields.values())
    exception.fields.update(fields)
    return failure(exception)
