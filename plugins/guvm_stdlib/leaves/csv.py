"""`_csv`. The reader and the writer are script code, which hands each short, plain row to CPython's."""

from __future__ import annotations

import csv
import sys
from contextlib import suppress
from types import NoneType, SimpleNamespace
from typing import Any

from attrs import frozen

from guvm.plugin import Exports, Handle
from guvm_python.extend import FREE, METERED, Table, index_of, read_script, truth, type_name

from .pieces import require_at_most

TABLE = Table("_csv", plugin="stdlib")
TABLE.exception("Error", Exception)

_DEFAULTS = {
    **{"delimiter": ",", "quotechar": '"', "escapechar": None, "lineterminator": "\r\n"},
    **{"doublequote": True, "skipinitialspace": False, "strict": False, "quoting": csv.QUOTE_MINIMAL},
}
MAX_TERMINATOR = 256
_SHORT = 1 << 16
_NUMBERS = frozenset({float, bool, NoneType})
#: A writer gives what `write` does, so this makes it give the line.
_ECHO: Any = SimpleNamespace(write=str)


@frozen(eq=False)
class Dialect:
    options: dict[str, Any]
    #: CPython's own; `None` if the snapshot is from a Python that allows more than this one.
    checked: Any


DIALECT = TABLE.type("Dialect", Dialect)


def _option(handle: Handle, name: str, value: Any) -> Any:
    if type(_DEFAULTS[name]) is bool:
        return truth(handle, value)
    if name == "quoting":
        if type(value) is not int:
            raise TypeError('"quoting" must be an integer')
        return index_of(handle, value)
    if isinstance(value, str):
        require_at_most(len(value), MAX_TERMINATOR if name == "lineterminator" else sys.maxsize, name)
        return str.__getitem__(value, slice(MAX_TERMINATOR))
    if value is None or type(value) in (int, float, bytes):  # CPython words the refusal
        return value
    wanted = "string or None" if name.endswith("char") else "string"
    raise TypeError(f'"{name}" must be {wanted}, not {type_name(value)}')


@TABLE.hidden(METERED)
def make_dialect(handle: Handle, /, **given: Any) -> Dialect:
    if (unknown := next((name for name in given if name not in _DEFAULTS), None)) is not None:
        raise TypeError(f"{unknown[:200]!r} is an invalid keyword argument for this function")
    handle.charge(4)
    checked = csv.reader((), **{name: _option(handle, name, value) for name, value in given.items()}).dialect
    return Dialect({name: getattr(checked, name) for name in _DEFAULTS}, checked)


def _decode(data: Any) -> Dialect:
    options: dict[str, Any] = {name: dict(data).get(name) for name in _DEFAULTS}
    if any(type(each) not in (str, int, bool, NoneType) or len(str(each)) > 256 for each in options.values()):
        raise ValueError("expected the options of a dialect")
    with suppress(TypeError, ValueError, OverflowError):
        return Dialect(options, csv.reader((), **options).dialect)
    return Dialect(options, None)


def _offer_option(name: str) -> None:
    DIALECT.getter(FREE, name)(lambda handle, self: self.options[name])


for _name in _DEFAULTS:
    _offer_option(_name)
DIALECT.describe(encode=lambda self: self.options, decode=_decode, size=lambda self: 800)


@TABLE.hidden(METERED, calls=False)
def split(handle: Handle, dialect: Any, line: Any, limit: Any) -> list[Any] | None:
    """The fields of a short line that is a whole and sound record; otherwise `None`."""
    if type(line) is not str or type(dialect) is not Dialect or type(limit) is not int:
        return None
    if len(line) > limit or len(line) > _SHORT or dialect.checked is None:
        return None
    if len(line) >= 64:
        handle.reserve(40 * len(line))
        handle.charge(len(line) // 64)
    reader = csv.reader((line, ""), dialect.checked)
    try:
        fields = next(reader)
    except (csv.Error, ValueError):
        return None
    return fields if reader.line_num == 1 else None


@TABLE.hidden(METERED, calls=False)
def join(handle: Handle, dialect: Any, row: Any) -> str | None:
    """The line for a short row of plain values that can be written; otherwise `None`."""
    if type(row) not in (list, tuple) or len(row) > 1024 or type(dialect) is not Dialect:
        return None
    length = 0
    for field in row:
        kind = type(field)
        if kind is str:
            length += len(field) + 8
        elif (kind is int and field.bit_length() <= 128) or kind in _NUMBERS:
            length += 24
        else:
            length += _SHORT
    if len(row) >= 8 or length >= 256:
        handle.charge(len(row) // 4 + (length < _SHORT) * length // 64)
    if length >= _SHORT or dialect.checked is None:
        return None
    if length >= 1024:
        handle.reserve(8 * length)
    try:
        line: str = csv.writer(_ECHO, dialect.checked).writerow(row)
    except csv.Error:
        return None
    return line


def _writes(row: list[Any], **options: Any) -> str | None:
    with suppress(csv.Error):
        return str(csv.writer(_ECHO, **options).writerow(row))
    return None


def _reads(line: str, **options: Any) -> Any:
    try:
        return next(csv.reader([line], **options))
    except csv.Error as problem:
        return str(problem)


TABLE.scripts(__name__, "csv_dialects")
TABLE.members |= {name: getattr(csv, name) for name in dir(csv) if name.startswith("QUOTE_")}
TABLE.members |= {"__version__": "1.0", "__doc__": "Reads and writes comma-separated values."}
# Corners that CPython has changed, even between patch releases.
TABLE.members |= {
    "_QUOTES_LINE_ENDS": _writes(["\r"], lineterminator="!") == '"\r"!',
    "_STRAY_LINE_END": _reads("\ra"),
    "_QUOTES_GAPS": _writes(["", ""], delimiter=" ", skipinitialspace=True) != " \r\n",
    "_READS_NULLS": hasattr(csv, "QUOTE_NOTNULL") and _reads(",", quoting=5)[0] is None,
    "_ESCAPE_STARTS_NUMBER": _reads("\\1", escapechar="\\", quoting=csv.QUOTE_NONNUMERIC) == [1.0],
}


def exports() -> Exports:
    return TABLE.exports(read_script(__name__))
