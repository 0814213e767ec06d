"""`encode` and `decode`. The codecs are a fixed list, since a host may register any code as one."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Iterator
from encodings import aliases, normalize_encoding
from typing import Any

from guvm.plugin import Failure, FastPath, Handle

from ...objects.costs import METERED, SCANNED
from ...objects.errors import failure, left_out, new_exception
from ...objects.model import type_name
from ...objects.types import BYTES, STR
from ..buffers import BYTEARRAY, bytes_of
from .pieces import Text, gathered, pay_copy

_UNICODE = (
    "utf_8",
    "utf_8_sig",
    *(f"utf_{bits}{order}" for bits in (16, 32) for order in ("", "_le", "_be")),
)
_CODECS = {
    *_UNICODE,
    *("ascii", "latin_1", "cp437", "cp850", "cp866", "koi8_r", "mac_roman"),
    *(f"cp{number}" for number in range(1250, 1259)),
    *(f"iso8859_{number}" for number in (*range(1, 12), *range(13, 17))),
}
#: Its decoder warns the host about unknown escapes.
_ENCODE_ONLY = "unicode_escape"
_HANDLERS = (
    *("strict", "ignore", "replace", "backslashreplace", "xmlcharrefreplace", "namereplace"),
    *("surrogateescape", "surrogatepass"),
)
#: A handler of errors takes about a microsecond for each character.
_PIECE = 8192


def _codec(name: str, encoding: bool) -> str:
    normal = normalize_encoding(name[:100].lower())
    normal = aliases.aliases.get(normal, normal)
    if normal in _CODECS or (encoding and normal == _ENCODE_ONLY):
        return normal
    known = normal in (_ENCODE_ONLY, "raw_unicode_escape", "idna", "punycode", *aliases.aliases.values())
    raise LookupError(f"unknown encoding: {name[:200]}" + f": {left_out('this codec')}" * known)


def _check_names(function: str, encoding: Any, errors: Any) -> None:
    for name, given in (("encoding", encoding), ("errors", errors)):
        if not isinstance(given, str):
            raise TypeError(f"{function}() argument {name!r} must be str, not {type_name(given)}")
        if "\0" in given[:200]:
            raise ValueError("embedded null character")


def recoded(handle: Handle, text: Text, encoding: str, errors: str) -> Text:
    """A `str` encoded, or a `bytes` decoded."""
    encodes = isinstance(text, str)
    if not text and not encodes:
        return ""
    codec = "utf_8" if encoding == "utf-8" else _codec(encoding, encodes)
    if codec == "utf_8_sig" and not encodes:  # Its incremental decoder would lose a part of a mark.
        pay_copy(handle, len(text))
        text, codec = text.removeprefix(codecs.BOM_UTF8), "utf_8"
    handler = errors if errors in _HANDLERS else "strict"
    try:
        if len(text) < SCANNED and handler == "strict":
            return text.encode(codec) if encodes else text.decode(codec)
        info = codecs.lookup(codec)
        if codec in ("utf_16", "utf_32") and not encodes and not text.startswith(_marks(codec)):
            info = codecs.lookup(f"{codec}_le")  # Only the incremental decoder insists on a mark.
        step: Any = (
            info.incrementalencoder(handler).encode if encodes else info.incrementaldecoder(handler).decode
        )
        return gathered(handle, _steps(handle, text, step, handler != "strict"), b"" if encodes else "")
    except (UnicodeEncodeError, UnicodeDecodeError) as error:
        if handler != errors:
            raise LookupError(f"unknown error handler name {errors[:200]!r}") from None
        raise _failure(error) from None


def _marks(codec: str) -> tuple[bytes, bytes]:
    return "\ufeff".encode(f"{codec}_le"), "\ufeff".encode(f"{codec}_be")


def _steps(handle: Handle, text: Text, step: Callable[[Text, bool], Text], slow: bool) -> Iterator[Text]:
    for start in range(0, len(text) or 1, _PIECE):
        piece = text[start : start + _PIECE]
        handle.charge(len(piece) // (16 if slow else SCANNED))
        try:
            yield step(piece, start + _PIECE >= len(text))
        except (UnicodeEncodeError, UnicodeDecodeError) as error:
            offset = start + len(piece) - len(error.object)
            error.object, error.start, error.end = text, error.start + offset, error.end + offset
            raise


def _failure(error: UnicodeEncodeError | UnicodeDecodeError) -> Failure:
    fields = {name: getattr(error, name) for name in ("encoding", "object", "start", "end", "reason")}
    exception = new_exception(type(error), *fields.values())
    exception.fields.update(fields)
    exception.text = str(error)
    return failure(exception)


def _short(kind: type, name: str, result: type) -> list[FastPath]:
    short, plain = f"len(a) < {SCANNED}", "b in ('utf-8', 'ascii', 'utf8')"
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


@STR.method(METERED, calls=False, fast=_short(str, "encode", bytes))
def encode(handle: Handle, self: str, /, encoding: Any = "utf-8", errors: Any = "strict") -> Text:
    _check_names("encode", encoding, errors)
    return recoded(handle, self, encoding, errors)


@BYTES.method(METERED, calls=False, fast=_short(bytes, "decode", str))
def decode(handle: Handle, self: bytes, /, encoding: Any = "utf-8", errors: Any = "strict") -> Text:
    _check_names("decode", encoding, errors)
    return recoded(handle, self, encoding, errors)


@BYTEARRAY.method(METERED, "decode")
def _decode_array(handle: Handle, self: Any, /, encoding: Any = "utf-8", errors: Any = "strict") -> Text:
    return decode.function(handle, bytes_of(handle, self), encoding, errors)
