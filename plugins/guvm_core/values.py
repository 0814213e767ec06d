"""The standard values. A record is a `dict`; every other value is Python's own."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from guvm.plugin import Domain

from . import integers

#: Work on fewer characters than this is free, so fast paths may cover it.
FREE_TEXT = 512

_NUMERAL = re.compile(r"0|-?[1-9][0-9]{0,9}")


def key_of(text: str) -> str | int:
    """The key under which a record holds this text.

    Keys are text, but the text of a small integer is held as that integer, so that `r[i]` makes no string.
    """
    return int(text) if text < ":" and _NUMERAL.fullmatch(text) else text


def _exactly(kind: type) -> Callable[[Any], Any]:
    def decode(data: Any) -> Any:
        if type(data) is not kind:
            raise TypeError(f"expected a {kind.__name__}")
        return data

    return decode


def _same(value: Any) -> Any:
    return value


def _entries(record: dict[Any, Any]) -> Iterator[tuple[str, Any]]:
    return zip(map(str, record), record.values(), strict=True)


def _key_text(key: Any) -> str:
    if isinstance(key, str):
        return str.__str__(key)
    if not isinstance(key, int) or isinstance(key, bool):
        raise ValueError(f"a record's keys are text or integers, not {type(key).__name__}")
    if key.bit_length() > integers.FREE_BITS:
        raise ValueError(f"an integer key has at most {integers.FREE_BITS} bits; give it as text")
    return int.__repr__(key)


def _put(record: dict[Any, Any], key: Any, value: Any) -> None:
    key = key_of(key if type(key) is str else _key_text(key))
    if key in record:
        raise ValueError(f"two keys have the text {str(key)[:60]!r}")
    record[key] = value


def _show_record(record: dict[Any, Any]) -> list[Any] | Iterator[Any]:
    if len(record) > 4096:
        return _show_large_record(record)
    pieces: list[Any] = ["{"]
    for key in sorted(record, key=str):
        pieces += str(key), ":", record[key], " "
    pieces.append("}")
    return pieces


def _show_large_record(record: dict[Any, Any]) -> Iterator[Any]:
    """Sorts the keys in runs, since one long sort could not be interrupted."""
    from heapq import merge
    from itertools import islice

    keys, runs = map(str, record), []
    while run := sorted(islice(keys, 16384)):
        runs.append(run)
        yield ""
    yield "{"
    for key in merge(*runs):
        yield from (key, ":", record[key_of(key)], " ")
    yield "}"


NONE = Domain("none", (type(None),), encode=_same, decode=_exactly(type(None)))

BOOLEAN = Domain(
    "boolean", (bool,), show=lambda value: "true" if value else "false", encode=_same, decode=_exactly(bool)
)

INTEGER = Domain(
    "integer",
    (int,),
    show=integers.show,
    from_host=integers.checked,
    encode=integers.encode,
    decode=integers.decode,
)

STRING = Domain(
    "string", (str,), operators={"len": lambda handle, text: len(text)}, encode=_same, decode=_exactly(str)
)

RECORD: Domain[dict[Any, Any]] = Domain(
    "record",
    (dict,),
    show=_show_record,
    operators={"len": lambda handle, record: len(record)},
    host_types=(dict, Mapping),
    from_host=lambda _: {},
    to_host=lambda _: {},
    entries=_entries,
    put=_put,
    plain=True,
    encode=lambda _: None,
    decode=lambda _: {},
)

DOMAINS: list[Domain[Any]] = [NONE, BOOLEAN, INTEGER, STRING, RECORD]
