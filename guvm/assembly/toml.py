"""TOML as people save it, with the position of each key and no float rounded."""

from __future__ import annotations

import re
import tomllib
from os import PathLike, fspath
from typing import Any

from attrs import frozen

from ..core.errors import ConfigError, Location, SourceError
from ..core.source import CURLY, CURLY_QUOTE, MAX_FILE, Source, offset_of
from .settings import Key

_DEEPEST = 100  # `tomllib` recurses, and takes quadratic time over a dotted key
_TOKEN = re.compile(
    r"""(?P<comment>\#[^\n]*)
    |(?P<word>"{3}(?:[^"\\]|\\.|"(?!""))*+(?:"{3,5})? | '{3}(?:[^']|'(?!''))*+(?:'{3,5})?
        | "(?:[^"\\\n]|\\.)*+"? | '[^'\n]*'? | [\w-]+)
    |(?P<blank>[^\S\n\t\ ])
    |(?P<sign>[^\t\ ])""",
    re.VERBOSE | re.DOTALL,
)


@frozen(repr=False)
class Numeral:
    """A TOML float as it was written. What it means depends on the machine."""

    text: str

    def __repr__(self) -> str:
        return self.text


@frozen
class Document:
    data: dict[str, Any]
    source: Source
    offsets: dict[Key, int]

    def locate(self, key: Key) -> Location:
        """Where the key is written, or else the nearest table or list around it."""
        while key and key not in self.offsets:
            key = key[:-1]
        return self.source.locate(self.offsets.get(key, 0))


def read(path: str | PathLike[str]) -> Document:
    try:
        name = fspath(path)
        with open(name, "rb") as file:
            source = Source.read(file.read(MAX_FILE + 1), name)
    except SourceError as error:
        raise ConfigError(error.message, error.location) from None
    except (OSError, TypeError, ValueError) as error:
        raise ConfigError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    text = _TOKEN.sub(lambda token: " " if token["blank"] else token[0], source.text)
    offsets = _offsets(source)
    try:
        return Document(tomllib.loads(text, parse_float=_numeral), source, offsets)
    except ValueError as error:
        raise _explain(error, source) from None


def _numeral(text: str) -> Numeral:
    return Numeral(text.replace("_", "").removeprefix("+"))


def _explain(error: ValueError, source: Source) -> ConfigError:
    if not isinstance(error, tomllib.TOMLDecodeError):  # Python refuses to read a very long integer
        longest = max(re.finditer("[0-9_]+", source.text), key=lambda digits: len(digits[0]))
        return ConfigError("the integer is too long", source.locate(longest.start()))
    problem, _, place = str(error).rpartition(" (at ")
    at = len(source.text.rstrip())
    if found := re.match(r"line (\d+), column (\d+)", place):
        at = offset_of(source.text, int(found[1]), int(found[2]))
    location = source.locate(at)
    # A curly quote is fine inside a string, but not where one should open or close.
    for token in _TOKEN.finditer(location.text):
        unclosed = token[0][0] in "\"'" and token[0][-1] != token[0][0]
        if (token["sign"] or unclosed) and (curly := re.search(f"[{CURLY}]", token[0])):
            cause = CURLY_QUOTE.format(curly[0])
            column = token.start() + curly.start() + 1
            return ConfigError(cause, source.locate(at - location.column + column))
    return ConfigError(f"this is not valid TOML: {problem[:1].lower()}{problem[1:200]}", location)


def _offsets(source: Source) -> dict[Key, int]:
    """Where each key, and each string in a list, first stands. Invalid TOML gives a harmless guess."""
    offsets: dict[Key, int] = {}
    table: Key = ()
    key: Key = ()
    around: list[tuple[str, Key]] = []  # each open bracket of a value, with that value's key
    expecting = "key"
    for token in _TOKEN.finditer(source.text):
        text, inside = token[0], around[-1][0] if around else ""
        if token["word"] and expecting != "value":
            key = (*key, text.strip("\"'"))
            offsets.setdefault(key, token.start())
        elif token["word"] and inside == "[":
            offsets.setdefault((*key, text.strip("\"'")), token.start())
        elif text == "=":
            expecting = "value"
        elif text == "[" and expecting != "value":
            expecting, key = "header", ()
        elif text in ("[", "{"):
            around.append((text, key))
            expecting = "value" if text == "[" else "key"
        elif text in ("]", "}") and around:
            expecting, key = "value", around.pop()[1]
        elif text == "," and inside == "{":
            expecting, key = "key", around[-1][1]
        elif text == "\n" and not around:
            table = key if expecting == "header" else table
            expecting, key = "key", table
        if len(key) + len(around) > _DEEPEST:
            problem = f"the file nests too deeply: the nesting limit is {_DEEPEST}"
            raise ConfigError(problem, source.locate(token.start()))
    return offsets
