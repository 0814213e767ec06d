"""The module `json.decoder`, from which scripts import the exception."""

from __future__ import annotations

from guvm.plugin import Exports


def exports() -> Exports:
    return Exports(source="from json import JSONDecodeError, JSONDecoder")
