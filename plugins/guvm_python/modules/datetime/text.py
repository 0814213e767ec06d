"""`strftime` and `strptime`. CPython's own `strptime` compiles patterns into caches that the host shares."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, timezone
from typing import Any

from guvm.plugin import Handle

from ...objects.errors import left_out
from ...objects.model import type_name
from .values import MAX_TEXT

_PIECE = re.compile(r"(?s)%[-_0^#+:]{0,9}(\d*)[EO]?.?|[^%]{1,200}")
_DIRECTIVE = re.compile(r"(?s)%([-_0^#]*)(\d*)[EO]?(.)")
_BY_LOCALE = re.compile(r"%[-_^#\d]*[aAbBchpPrxXEO]")
_LAYOUTS = {"c": "%a %b %e %H:%M:%S %Y", "r": "%I:%M:%S %p", "x": "%m/%d/%y", "X": "%H:%M:%S"}


def strftime(handle: Handle, self: date | time, format: Any) -> str:
    if not isinstance(format, str):
        raise TypeError(f"strftime() argument 1 must be str, not {type_name(format)}")
    handle.charge(2)
    if len(format) <= 100 and not re.search(r"\d\d\d", format):
        return _in_english(self, str.__str__(format))
    pieces, length, reserved = [], 0, 1 << 16
    for found in _PIECE.finditer(format):
        if len(found[1] or "") > 3:
            raise ValueError(left_out("widths of more than 999 in strftime"))
        handle.charge(2)
        pieces.append(_in_english(self, found[0]) if found[0][0] == "%" else found[0])
        if (length := length + 4 * len(pieces[-1]) + 60) > reserved:
            handle.reserve(reserved := 2 * length)
    return "".join(pieces)


def _in_english(value: date | time, format: str) -> str:
    """The C library would follow the host's locale, so it is only asked for what no locale changes."""
    day = value if isinstance(value, date) else date(1900, 1, 1)

    def spelled(found: re.Match[str]) -> str:
        flags, width, letter = found.groups()
        if letter in _LAYOUTS:
            text = _in_english(value, _LAYOUTS[letter])
        elif letter in "aA":
            text = _DAYS[day.weekday()][: 3 if letter == "a" else None].title()
        elif letter in "bBh":
            text = _MONTHS[day.month - 1][: None if letter == "B" else 3].title()
        elif letter in "pP":
            text = "PM" if getattr(value, "hour", 0) >= 12 else "AM"
        else:  # `E` and `O` ask for the locale's eras and digits
            return f"%{flags}{width}{letter}" if letter in "CdeGgHIjklMmSUuVWwYy" else found[0]
        if letter == "P" or (letter == "p" and "#" in flags):
            text = text.lower()
        elif "^" in flags or ("#" in flags and letter not in _LAYOUTS):
            text = text.upper()
        return text.rjust(int(width or 0), "0" if flags.rstrip("^#").endswith("0") else " ")

    return value.strftime(_DIRECTIVE.sub(spelled, format) if _BY_LOCALE.search(format) else format)


_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september", "october"),
    *("november", "december"),
)
_WORDS = {
    **{"A": _DAYS, "a": tuple(name[:3] for name in _DAYS), "p": ("am", "pm"), "Z": ("utc", "gmt")},
    **{"B": _MONTHS, "b": tuple(name[:3] for name in _MONTHS)},
}
#: By directive: the fewest and the most digits, and the least and the greatest value.
_NUMBERS = {
    **{
        "d": (1, 2, 1, 31),
        "m": (1, 2, 1, 12),
        "y": (2, 2, 0, 99),
        "Y": (4, 4, 0, 9999),
        "G": (4, 4, 0, 9999),
    },
    **{
        "H": (1, 2, 0, 23),
        "I": (1, 2, 1, 12),
        "M": (1, 2, 0, 59),
        "S": (1, 2, 0, 61),
        "f": (1, 6, 0, 999_999),
    },
    **{"j": (1, 3, 1, 366), "U": (1, 2, 0, 53), "W": (1, 2, 0, 53), "V": (1, 2, 0, 53)},
    **{"w": (1, 1, 0, 6), "u": (1, 1, 1, 7)},
}
_COMPOSITES = {"c": "%a %b %d %H:%M:%S %Y", "x": "%m/%d/%y", "X": "%H:%M:%S"}
_OFFSET = re.compile(r"([-+])(\d\d)(:?)([0-5]\d)(?:(:?)([0-5]\d)(?:\.(\d{1,6}))?)?|Z")
_TOKEN = re.compile(r"(?s)%.?|\s+|.")
_SPACE = re.compile(r"\s*")


def _tokens(format: str) -> list[str]:
    tokens: list[str] = []
    for token in _TOKEN.findall(format):
        letter = token[1:] if token[0] == "%" else None
        if letter == "":
            raise ValueError(f"stray % in format {format!r}")
        if letter and not any(letter in known for known in (_WORDS, _NUMBERS, _COMPOSITES, "z%")):
            raise ValueError(f"{letter!r} is a bad directive in format {format!r}")
        tokens += _TOKEN.findall(_COMPOSITES[letter]) if letter in _COMPOSITES else [token]
    directives = [token for token in tokens if token[0] == "%" != token[1]]
    if len(set(directives)) < len(directives):
        raise ValueError(f"a directive is repeated in format {format!r}")
    return tokens


def _ends(token: str, text: str, at: int) -> Iterator[int]:
    """Where a match of the token from `at` can end, with the longest first."""
    letter = token[1] if token[0] == "%" else ""
    if letter in _NUMBERS:
        fewest, most, least, greatest = _NUMBERS[letter]
        for end in range(min(at + most, len(text)), at + fewest - 1, -1):
            if text[at:end].isdecimal() and least <= int(text[at:end]) <= greatest:
                yield end
        if letter == "d" and text[at : at + 1] == " " and "1" <= text[at + 1 : at + 2] <= "9":
            yield at + 2
    elif letter in _WORDS:
        yield from (at + len(word) for word in _WORDS[letter] if text[at : at + len(word)].lower() == word)
    elif letter == "z":
        if found := _OFFSET.match(text, at):
            yield from {found.end(): None, max(found.end(4), at + 1): None}
    elif token.isspace():
        spaces: Any = _SPACE.match(text, at)
        yield from range(spaces.end(), max(spaces.end() - 2, at), -1)  # only `%d` can start with a space
    elif text[at : at + 1].lower() == token[-1].lower():
        yield at + 1


def _match(handle: Handle, tokens: list[str], text: str) -> list[int] | None:
    """Where each token starts, and where the last ends. No token is tried twice at one place."""
    starts, tried = [0], set[tuple[int, int]]()
    choices: list[Iterator[int]] = []
    while len(starts) <= len(tokens):
        handle.charge(1)
        if len(choices) < len(starts):
            choices.append(_ends(tokens[len(starts) - 1], text, starts[-1]))
        end = next(choices[-1], None)
        if end is None:
            del starts[-1], choices[-1]
            if not starts:
                return None
        elif (len(starts), end) not in tried:
            tried.add((len(starts), end))
            starts.append(end)
    return starts


def _zone(text: str, name: str | None) -> timezone:
    found: Any = _OFFSET.match(text)
    sign, hours, colon, minutes, second_colon, seconds, fraction = found.groups("")
    if seconds and colon != second_colon:
        raise ValueError(f"Inconsistent use of : in {text}")
    numbers = (int(digits or 0) for digits in (hours, minutes, seconds, fraction.ljust(6, "0")))
    offset = timedelta(**dict(zip(("hours", "minutes", "seconds", "microseconds"), numbers, strict=True)))
    return timezone(-offset if sign == "-" else offset, *[name] if name else [])


def _day(read: dict[str, int]) -> date:
    """`read` has the year as Y, the month as m, and the day of the week as u, from 1 for Monday."""
    year, weekday = read.get("Y"), read.get("u")
    if "G" in read or "V" in read:
        if "G" in read and "V" in read and weekday and year is None and "j" not in read:
            return date.fromisocalendar(read["G"], read["V"], weekday)
        if year is None or not ("G" in read or "U" in read or "W" in read):
            raise ValueError(
                "the directives '%G' and '%V' must be used together, with a weekday and no other year"
            )
    first = date(1900 if year is None else year, 1, 1)
    if "j" in read:
        return date.fromordinal(first.toordinal() + read["j"] - 1)
    letter = next((letter for letter in reversed(read) if letter in "UW"), None)
    if weekday and letter:
        start = 7 if letter == "U" else 1
        before = (first.isoweekday() - start) % 7
        week = 7 * (read[letter] - 1) + -before % 7 if read[letter] else -before
        return date.fromordinal(first.toordinal() + week + (weekday - start) % 7)
    return first.replace(month=read.get("m", 1), day=read.get("d", 1))


def strptime(handle: Handle, text: Any, format: Any) -> datetime:
    for position, argument in enumerate((text, format), 1):
        if not isinstance(argument, str):
            raise TypeError(f"strptime() argument {position} must be str, not {type_name(argument)}")
        if len(argument) > MAX_TEXT:
            raise ValueError(left_out(f"strptime for more than {MAX_TEXT:,} characters"))
    text, format = str.__str__(text), str.__str__(format)
    handle.charge(len(format) >> 1)
    tokens = _tokens(format)
    starts = _match(handle, tokens, text)
    if starts is None:
        raise ValueError(f"time data {text!r} does not match format {format!r}")
    if starts[-1] < len(text):
        raise ValueError(f"unconverted data remains: {text[starts[-1] :]}")
    found = {token[1]: text[starts[i] : starts[i + 1]] for i, token in enumerate(tokens) if token[0] == "%"}
    read: dict[str, int] = {}
    for letter, digits in found.items():
        if letter in "AaBb":
            read["u" if letter in "Aa" else "m"] = _WORDS[letter].index(digits.lower()) + 1
        elif letter == "y":
            read["Y"] = int(digits) + (2000 if int(digits) <= 68 else 1900)
        elif letter == "I":
            read["H"] = int(digits) % 12 + 12 * (found.get("p", "").lower() == "pm")
        elif letter == "w":
            read["u"] = int(digits) or 7
        elif letter in _NUMBERS:
            read[letter] = int(digits.ljust(6, "0") if letter == "f" else digits)
    hour, minute, second, fraction = (read.get(letter, 0) for letter in "HMSf")
    zone = _zone(found["z"], found.get("Z")) if "z" in found else None
    return datetime.combine(_day(read), time(hour, minute, second, fraction, zone))
