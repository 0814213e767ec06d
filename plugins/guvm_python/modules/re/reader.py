"""Reading the text of a pattern or of a replacement: characters, escapes and names."""

from __future__ import annotations

from string import ascii_letters, digits, hexdigits, octdigits

from .table import Invalid

CONTROLS = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v", "\\": "\\"}


class Reader:
    """Bytes are read as the text that has the same codes."""

    def __init__(self, source: str | bytes) -> None:
        self.binary = isinstance(source, bytes)
        self.text = source.decode("latin-1") if isinstance(source, bytes) else source
        self.position = 0

    def peek(self) -> str:
        return self.text[self.position : self.position + 1]

    def take(self) -> str:
        """The next character; nothing at the end."""
        character = self.peek()
        self.position += len(character)
        return character

    def accept(self, wanted: str) -> bool:
        found = self.text.startswith(wanted, self.position)
        self.position += len(wanted) * found
        return found

    def run_of(self, allowed: str, most: int) -> str:
        window = self.text[self.position : self.position + most]
        run = window[: len(window) - len(window.lstrip(allowed))]
        self.position += len(run)
        return run

    def error(self, message: str, back: int = 0) -> Invalid:
        return Invalid(message, self.position - back)

    def name(self, terminator: str, role: str = "group name") -> str:
        end = self.text.find(terminator, self.position)
        if end == self.position or not self.peek():
            raise self.error(f"missing {role}")
        if end < 0:
            raise self.error(f"missing {terminator}, unterminated name")
        name, self.position = self.text[self.position : end], end + 1
        return name

    def check_name(self, name: str) -> str:
        if not name.isidentifier():
            raise self.error(f"bad character in group name {name!r}", len(name) + 1)
        return name

    def after_backslash(self) -> str:
        if not self.peek():
            raise self.error("bad escape (end of pattern)", 1)
        return self.take()

    def numbered(self, first: str) -> str | int:
        """After a backslash and a digit: an octal character, or the number of a group."""
        ahead = first + self.text[self.position : self.position + 2]
        if first == "0" or (len(ahead) == 3 and not ahead.strip(octdigits)):
            return self._octal(first)
        return int(first + self.run_of(digits, 1))

    def _octal(self, first: str) -> str:
        number = first + self.run_of(octdigits, 2)
        if int(number, 8) > 0o377:
            raise self.error(f"octal escape value \\{number} outside of range 0-0o377", len(number) + 1)
        return chr(int(number, 8))

    def escaped(self, letter: str) -> str:
        """The character that an escape in a pattern stands for."""
        if letter in CONTROLS:
            return CONTROLS[letter]
        if letter in octdigits:
            return self._octal(letter)
        if letter == "x" or (letter in "uU" and not self.binary):
            code = self.run_of(hexdigits, length := {"x": 2, "u": 4, "U": 8}[letter])
            if len(code) < length or int(code, 16) > 0x10FFFF:
                problem = "incomplete" if len(code) < length else "bad"
                raise self.error(f"{problem} escape \\{letter}{code}", len(code) + 2)
            return chr(int(code, 16))
        if letter == "N" and not self.binary:
            return self._named_character()
        if letter in ascii_letters or letter in digits:
            raise self.error(f"bad escape \\{letter}", 2)
        return letter

    def _named_character(self) -> str:
        from unicodedata import lookup

        if not self.accept("{"):
            raise self.error("missing {")
        name = self.name("}", "character name")
        try:
            return chr(ord(lookup(name)))
        except (KeyError, TypeError, ValueError):
            raise self.error(f"undefined character name {name!r}", len(name) + 4) from None
