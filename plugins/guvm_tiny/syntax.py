"""Reading a `.tiny` file: one instruction a line, in any letter case."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from guvm import ConversionError
from guvm.plugin import Source, Tokens, suggest

from .values import NUMBERS, Number

_WHOLE = re.compile(r"([-+]?)([0-9]++)")
_REAL = re.compile(
    r"[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?|inf|infinity|nan)", re.I | re.A
)


def parse(source: Source, instructions: Mapping[str, Any]) -> Iterator[tuple[Any, int, str]]:
    """Each instruction with its position and its text."""
    tokens = Tokens(source, comment="#", lines=True, string=r'"(?:[^"\\\n]++|\\.)*+"', word=r"[\w.+<>-]+")
    kinds = {mnemonic.lower(): kind for mnemonic, kind in instructions.items()}
    while tokens.kind != "end":
        if tokens.kind != "newline":
            at = tokens.at
            kind = kinds[keyword(tokens, kinds, "an instruction")]
            instruction = kind.parse(tokens) if hasattr(kind, "parse") else kind()
            if tokens.kind not in ("newline", "end"):
                raise tokens.expected("the end of the line")
            yield instruction, at, getattr(instruction, "text", kind.mnemonic)
        tokens.next()


def keyword(tokens: Tokens, known: Any, what: str) -> str:
    """Take one of the `known` words, and return it in lower case."""
    if tokens.text.lower() not in known:
        error = tokens.expected(what)
        hint = suggest(tokens.text.lower(), known) if tokens.kind == "word" else ""
        raise tokens.error(error.message + hint)
    return tokens.next().lower()


def literal(tokens: Tokens, kind: str) -> Any:
    """Take a literal of the type with this name."""
    if kind == "boolean":
        return keyword(tokens, ("true", "false"), "true or false") == "true"
    value = _string(tokens) if kind == "string" else _number(tokens, NUMBERS[kind])
    tokens.next()
    return value


def _string(tokens: Tokens) -> str:
    from json import JSONDecodeError, loads

    if tokens.kind != "string":
        raise tokens.expected("a string in double quotes")
    try:
        text: str = loads(tokens.text, strict=False)
        text.encode()
    except JSONDecodeError as error:
        raise tokens.source.error(
            "bad escape: strings are written as in JSON", tokens.at + error.pos
        ) from None
    except UnicodeEncodeError:
        raise tokens.error("the string holds half of a surrogate pair, which UTF-8 cannot") from None
    return text


def _number(tokens: Tokens, kind: type[Number]) -> Number:
    if kind.family == "real":
        if not _REAL.fullmatch(tokens.text):
            raise tokens.expected("a real number")
        return kind(float(tokens.text))
    if not (found := _WHOLE.fullmatch(tokens.text)):
        raise tokens.expected("a whole number")
    try:
        return kind(int(found[1] + (found[2].lstrip("0")[:21] or "0")))  # 21 digits fit no type already
    except ConversionError as error:
        raise tokens.error(f"the literal is out of range: {error.message}") from None
