"""`unicodedata`, from the database of the host's Python."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterator
from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import FREE, METERED, Table, pay_scan, type_name

from .pieces import require_at_most

TABLE = Table("unicodedata", plugin="stdlib")
_OLD = unicodedata.ucd_3_2_0
UCD = TABLE.type("UCD", type(_OLD))
UCD.describe(encode=lambda self: None, decode=lambda data: _OLD)
UCD.getter(FREE, "unidata_version")(lambda handle, self: self.unidata_version)
TABLE.members |= {"unidata_version": unicodedata.unidata_version, "ucd_3_2_0": _OLD}

#: CPython sorts a run of combining marks in quadratic time.
MAX_MARKS = 512
_PIECE = 512
_PROPERTIES = """
    bidirectional category combining decimal decomposition digit east_asian_width mirrored name numeric
"""


def _offer(name: str, cost: Any, function: Callable[..., Any]) -> None:
    """`function` takes the database after the handle."""
    UCD.method(cost, name, calls=False)(function)

    def current(handle: Handle, /, *arguments: Any) -> Any:
        return function(handle, unicodedata, *arguments)

    function.__qualname__ = name  # for a call with too few arguments
    TABLE.function(cost, name, calls=False)(current)


def _text(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{place} must be str, not {type_name(value)}")
    return value


def _property(name: str) -> Callable[..., Any]:
    def read(handle: Handle, database: Any, /, *arguments: Any) -> Any:
        return getattr(database, name)(*arguments)  # It takes a character, and only hands on a default.

    return read


for _name in _PROPERTIES.split():
    _offer(_name, FREE, _property(_name))


def _lookup(handle: Handle, database: Any, name: Any, /) -> Any:
    if len(name if isinstance(name, bytes) else _text(name, "lookup() argument")) > 256:
        raise KeyError("name too long")
    handle.charge(2)
    return database.lookup(name)


def _is_boundary(handle: Handle, database: Any, form: str, text: str, at: int) -> bool:
    """Whether what stands before and after this place can be normalized apart."""
    handle.charge(1)
    before, after, normalize = text[at - 3 : at], text[at], database.normalize
    if database.combining(normalize("NFKD", after)[0]):
        return False
    return bool(normalize(form, before + after) == normalize(form, before) + normalize(form, after))


def _normalized(handle: Handle, database: Any, form: Any, text: Any, name: str) -> Iterator[tuple[str, str]]:
    """Pieces of the text, each with its normal form."""
    form, text = _text(form, f"{name}() argument 1"), _text(text, f"{name}() argument 2")
    database.normalize(form, str.__getitem__(text, slice(1)))  # This checks the form.
    pay_scan(handle, len(text))
    text, start = str.__str__(text), 0
    if text.isascii():
        yield text, text
        return
    while start < len(text):
        end = start + _PIECE
        while end < len(text) and not _is_boundary(handle, database, form, text, end):
            require_at_most((end := end + 1) - start - _PIECE, MAX_MARKS, "a run of combining marks")
        handle.charge(len(piece := text[start:end]) // 8)
        yield piece, database.normalize(form, piece)
        start = end


def _normalize(handle: Handle, database: Any, form: Any, unistr: Any, /) -> str:
    parts, length, reserved = [], 0, 1 << 11
    for piece, normal in _normalized(handle, database, form, unistr, "normalize"):
        parts.append(normal)
        if (length := length + len(normal)) >= reserved and piece is not unistr:
            handle.reserve(4 * (reserved := length + length // 4))
    return "".join(parts)


def _is_normalized(handle: Handle, database: Any, form: Any, unistr: Any, /) -> bool:
    return all(
        piece == normal for piece, normal in _normalized(handle, database, form, unistr, "is_normalized")
    )


_offer("lookup", METERED, _lookup)
_offer("normalize", METERED, _normalize)
_offer("is_normalized", METERED, _is_normalized)


def exports() -> Exports:
    return TABLE.exports()
