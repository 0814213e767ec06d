"""Collecting a snapshot's rows into lines, and the oldest format version that can hold them."""

from __future__ import annotations

from typing import Any

from ...core.domains import Domain
from ...core.errors import SnapshotError
from .envelope import format_line, reason

LINE = 8192  # fields, after which a line ends; a reader parses one line at a time

_UNWRITABLE = (TypeError, ValueError, RecursionError)
_VERSION_1 = {"domain", "key", "put", "builtin", "program", "scope", "slots", "function"}
_VERSION_1 |= {"global", "frame", "waiting", "failure", "data", "state"}
_VERSION_3 = {"defaults", "place", "trace"}


class Rows:
    def __init__(self) -> None:
        self.lines: list[bytes] = []
        self.version = 1
        #: The number of each domain that a row has defined.
        self.domains: dict[Domain[Any], int] = {}
        self._rows: list[list[Any]] = []
        self._fields = 0

    def emit(self, row: list[Any], nested_fields: int = 0) -> None:
        if type(row[0]) is str and row[0] not in _VERSION_1:
            marked = row[0] == "module" and len(row) > 4
            self.require(3 if marked or row[0] in _VERSION_3 else 2)
        self._rows.append(row)
        self._fields += len(row) + nested_fields
        if self._fields >= LINE:
            self.end_line()

    def require(self, version: int) -> None:
        self.version = max(self.version, version)

    def end_line(self) -> None:
        try:
            self.lines += [format_line(self._rows)] if self._rows else []
        except _UNWRITABLE:
            for row in self._rows:
                try:
                    format_line([row])
                except _UNWRITABLE as error:
                    if type(number := row[row[0] == "values"]) is int:
                        raise unsaved(list(self.domains)[number], error) from error
            raise
        self._rows, self._fields = [], 0


def unsaved(domain: Domain[Any], error: Exception) -> SnapshotError:
    return SnapshotError(f"a value of the domain {domain.id} cannot be saved: {reason(error)}")
