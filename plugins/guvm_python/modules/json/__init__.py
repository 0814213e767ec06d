"""The module `json`. Its classes are script code, over a reader and a writer that are native."""

from __future__ import annotations

from guvm.plugin import Exports

from ...objects.script_files import read_script
from . import reading, writing  # noqa: F401
from .table import JSON


def exports() -> Exports:
    return JSON.exports(read_script(__name__))
