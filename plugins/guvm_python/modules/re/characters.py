"""What matches one character, in the syntax of `regex`: literals, categories and sets."""

from __future__ import annotations

from .reader import Reader

_ASCII = {"d": "0-9", "s": r"\x09-\x0d\x20", "w": "0-9A-Za-z_"}
#: `regex` has other ideas than `re` of what is a space, and of what belongs in a word.
_UNICODE = {"d": r"\d", "s": r"\s\x1c-\x1f", "w": r"\p{L}\p{N}_"}


def literal(character: str) -> str:
    return character if character.isalnum() or character > "\xff" else f"\\x{ord(character):02x}"


def category(letter: str, ascii: bool) -> str:
    """For a letter such as the `d` of `\\d`."""
    return f"[{'^' * letter.isupper()}{(_ASCII if ascii else _UNICODE)[letter.lower()]}]"


def boundary(letter: str, ascii: bool) -> str:
    """For `\\b` and `\\B`, by what `category` takes for a word."""
    word = category("w", ascii)
    after_word, otherwise = ("!", "=") if letter == "b" else ("=", "!")
    return f"(?:(?<={word})(?{after_word}{word})|(?<!{word})(?{otherwise}{word}))"


def read_set(reader: Reader, ascii: bool) -> list[str]:
    """After an opening bracket: the pieces of the set, to its closing one."""
    start, pieces = reader.position - 1, ["[^" if reader.accept("^") else "["]

    def member() -> str:
        """A character, or the longer text of a category."""
        if not (character := reader.take()):
            raise reader.error("unterminated character set", reader.position - start)
        if character != "\\":
            return character
        letter = reader.after_backslash()
        return category(letter, ascii) if letter in "dDsSwW" else reader.escaped(letter)

    while len(pieces) == 1 or not reader.accept("]"):
        before, low = reader.position, member()
        if reader.text.startswith("-]", reader.position) or not reader.accept("-"):
            pieces.append(literal(low) if len(low) == 1 else low)
            continue
        high = member()
        if len(low) > 1 or len(high) > 1 or high < low:
            written = reader.text[before : reader.position]
            raise reader.error(f"bad character range {written}", len(written))
        pieces.append(f"{literal(low)}-{literal(high)}")
    return [*pieces, "]"]
