"""`encode` and `decode`."""

from __future__ import annotations

from functools import cache
from typing import Any

from guvm.plugin import FastPath, Handle, holds_signals

from ...objects.costs import METERED, SCANNED, pay_scan
from ...objects.model import type_name
from ...objects.natives import DeclaredType
from ...objects.types import BUILTINS, BYTES, STR
from ..buffers import BYTEARRAY, bytes_of
from ..codecs import registry  # noqa: F401 (it declares a state)
from .pieces import Text

BUILTINS.scripts(__name__)

#: CPython knows these names without looking them up.
_COMMON = frozenset({"utf-8", "utf8", "UTF-8", "ascii", "latin-1", "latin1", "iso-8859-1"})


def codec_name(handle: Handle, function: str, parameter: str, given: Any) -> str:
    """An `encoding` or an `errors`, as an exact `str`."""
    if not isinstance(given, str):
        raise TypeError(f"{function}() argument {parameter!r} must be str, not {type_name(given)}")
    pay_scan(handle, len(given))
    if "\0" in given:
        raise ValueError("embedded null character")
    return str.__str__(given)


@cache
@holds_signals
def _standard() -> Any:
    from ..codecs import standard

    return standard


def recoded(handle: Handle, text: Text, encoding: str, errors: str) -> Any:
    """A `str` encoded, or a `bytes` decoded. For a codec of the script's own, a tail call that gives it."""
    encodes = isinstance(text, str)
    if not text and not encodes:
        return ""
    if len(text) < SCANNED and encoding in _COMMON:
        try:
            return text.encode(encoding) if encodes else text.decode(encoding)
        except UnicodeError:
            pass
    return _standard().recode(handle, text, encoding, errors)


def _short(kind: type, name: str, result: type) -> list[FastPath]:
    short, plain = f"len(a) < {SCANNED}", "b in ('utf-8', 'ascii', 'utf8', 'latin-1')"
    return [
        FastPath((kind,), f"a.{name}()", result, guard=short, partial=True, allocates=4 * SCANNED),
        FastPath(
            (kind, str),
            f"a.{name}(b)",
            result,
            guard=f"{short} and {plain}",
            partial=True,
            allocates=4 * SCANNED,
        ),
    ]


def _declare(kind: DeclaredType, name: str, fast: list[FastPath]) -> None:
    @kind.method(METERED, name, fast=fast)
    def convert(handle: Handle, self: Text, /, encoding: Any = "utf-8", errors: Any = "strict") -> Any:
        names = codec_name(handle, name, "encoding", encoding), codec_name(handle, name, "errors", errors)
        return recoded(handle, self if kind is STR else bytes_of(handle, self), *names)


_declare(STR, "encode", _short(str, "encode", bytes))
_declare(BYTES, "decode", _short(bytes, "decode", str))
_declare(BYTEARRAY, "decode", [])
