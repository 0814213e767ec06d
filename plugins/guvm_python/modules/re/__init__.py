"""The module `re`. CPython's matcher cannot be stopped, so `regex` or `backtracking.py` takes its place."""

from __future__ import annotations

import re
import sys
from typing import Any

from guvm.plugin import Exports, Handle

from ...objects.costs import METERED
from ...objects.model import type_name
from ...objects.script_files import read_script
from ...values.text.pieces import mapped
from . import methods
from .patterns import PATTERN, compiled
from .table import RE

RE.function(METERED, "compile")(lambda handle, pattern, flags=0: compiled(handle, pattern, flags))


def _taking_a_string(name: str) -> None:
    method = getattr(methods, name).function

    @RE.function(METERED, name)
    def apply(handle: Handle, pattern: Any, string: Any, flags: Any = 0) -> Any:
        return method(handle, compiled(handle, pattern, flags), string)


def _replacing(name: str) -> None:
    method = getattr(methods, name).function

    @RE.function(METERED, name)
    def apply(handle: Handle, pattern: Any, repl: Any, string: Any, count: Any = 0, flags: Any = 0) -> Any:
        return method(handle, compiled(handle, pattern, flags), repl, string, count)


for _name in ("match", "fullmatch", "search", "findall", "finditer"):
    _taking_a_string(_name)
if sys.version_info >= (3, 15):
    RE.members["prefixmatch"] = RE.members["match"]
    PATTERN.define("prefixmatch", methods.match)
if sys.version_info >= (3, 15):
    RE.members["prefixmatch"] = RE.members["match"]
_replacing("sub")
_replacing("subn")


@RE.function(METERED)
def split(handle: Handle, pattern: Any, string: Any, maxsplit: Any = 0, flags: Any = 0) -> Any:
    return methods.split.function(handle, compiled(handle, pattern, flags), string, maxsplit)


@RE.function(METERED, calls=False)
def escape(handle: Handle, pattern: Any) -> Any:
    if not isinstance(pattern, str | bytes):
        raise TypeError(f"decoding to str: need a bytes-like object, {type_name(pattern)} found")
    return mapped(handle, pattern, re.escape, 32)


def exports() -> Exports:
    return RE.exports(read_script(__name__))
