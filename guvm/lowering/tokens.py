"""A tokenizer and a recursion helper, so that every parser has the same messages and the same limits."""

from __future__ import annotations

import re
from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

from ..core.errors import SourceError
from ..core.source import CURLY, CURLY_QUOTE, Source

T = TypeVar("T")

MAX_NESTING = 1000

#: A recursive function written as a generator: `value = yield self.other()` stands for a call.
Descent: TypeAlias = Generator[Any, Any, T]


def descend(start: Descent[T]) -> T:
    """Run a `Descent` to its result. Its depth takes none of Python's stack."""
    callers: list[Descent[Any]] = []
    current: Descent[Any] = start
    value: Any = None
    while True:
        try:
            callee = current.send(value)
        except StopIteration as returned:
            value = returned.value
            if not callers:
                return value  # type: ignore[no-any-return]
            current = callers.pop()
        else:
            callers.append(current)
            current, value = callee, None


class Tokens:
    """A source, one token at a time. `kind`, `text` and `at` describe the token not yet taken.

    Each keyword names a kind and gives its regular expression; the first that matches wins. After the
    last token comes the kind `end`. With `lines`, a line's end is a token of the kind `newline`.
    """

    kind: str
    text: str = ""
    at: int

    def __init__(self, source: Source, *, comment: str = "", lines: bool = False, **kinds: str) -> None:
        blank = r"[^\S\n]*" if lines else r"\s*"
        skipped = rf"{blank}(?:{re.escape(comment)}[^\n]*{blank})*+" if comment else blank
        kinds |= {"newline": r"\n", "end": r"\Z", "stray": "."}
        choices = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
        self.source = source
        self._matches = re.finditer(f"{skipped}(?:{choices})", source.text)
        self._nesting = 0
        self.kind = ""
        self.next()

    def next(self) -> str:
        """Take the token and return its text."""
        taken = self.text
        if self.kind != "end":
            found: Any = next(self._matches)
            self.kind = kind = found.lastgroup
            self.text = found[kind]
            self.at = found.start(kind)
            if kind == "stray":
                raise self._stray()
        return taken

    def _stray(self) -> SourceError:
        closing = re.compile(f'"[^\n{CURLY}]*+[{CURLY}]').match(self.source.text, self.at)
        at = closing.end() - 1 if closing else self.at
        return self.source.error(_describe(self.source.text[at]), at)

    def take(self, text: str) -> bool:
        """Take the token if it is `text`."""
        if self.text != text:
            return False
        self.next()
        return True

    def expect(self, text: str) -> None:
        if self.text != text:
            raise self.expected(repr(text))
        self.next()

    def expect_kind(self, kind: str, what: str) -> str:
        """Take a token of this kind; `what` names it in the error, as in `a number`."""
        if self.kind != kind:
            raise self.expected(what)
        return self.next()

    def enter(self) -> None:
        """Count one more level of nesting, up to the limit that all machines share. Pair it with `leave`."""
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise self.error(f"the source nests too deeply: the nesting limit is {MAX_NESTING:,}")

    def leave(self) -> None:
        self._nesting -= 1

    def error(self, message: str) -> SourceError:
        return self.source.error(message, self.at)

    def expected(self, what: str) -> SourceError:
        text = self.text if len(self.text) <= 40 else self.text[:40] + "..."
        found = {"end": "the end of the file", "newline": "the end of the line"}.get(self.kind, repr(text))
        return self.error(f"expected {what}, found {found}")


def _describe(character: str) -> str:
    if character in CURLY:
        return CURLY_QUOTE.format(character)
    if character == '"':
        return "a quote that opens no valid string; is the closing quote missing?"
    if character.isascii() and character.isprintable():
        return f"unexpected character {character!r}"
    from unicodedata import name

    return f"unexpected character U+{ord(character):04X} ({name(character, 'unnamed').lower()})"
