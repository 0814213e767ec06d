"""Making a `str` or a `bytes`, and their value domains."""

from __future__ import annotations

import sys
from binascii import a2b_base64, b2a_base64
from itertools import islice, pairwise
from typing import Any

from guvm.plugin import FastPath, Function, Handle
from guvm_core.integers import small

from ...objects.costs import FREE, METERED, SCANNED, pay_scan
from ...objects.model import MISSING, Classed, type_name, type_of
from ...objects.natives import runs_script
from ...objects.printing import checked_text, str_of
from ...objects.protocols import THEN, has_index, index_of, iterate, special
from ...objects.types import BUILTINS, BYTES, OBJECT, STR
from ..buffers import BYTEARRAY, bytes_of, is_bytes_like
from ..numbers.numerals import decimal_text
from .encoding import codec_name, recoded
from .pieces import PIECE, binary_method, gathered, pay_copy, pieces_of, size_of

_SCRIPTS = BUILTINS.scripts(__name__)


def _decode_str(data: Any) -> str:
    if type(data) is not str:
        raise TypeError("expected text")
    return data


_REPEAT_SHORT = [
    FastPath(
        operands,
        "a * b",
        str,
        guard=f"0 <= {count} < {SCANNED} and len({text}) * {count} < {SCANNED}",
        allocates=4 * SCANNED,
    )
    for operands, text, count in (((str, int), "a", "b"), ((int, str), "b", "a"))
]
STR.describe(host_types=(str,), show=str, encode=str, decode=_decode_str, fast={"*": _REPEAT_SHORT})
BYTES.describe(
    host_types=(bytes,),
    show=lambda data: repr(data[:1000]) + "..." * (len(data) > 1000),
    encode=lambda data: b2a_base64(data, newline=False).decode(),
    decode=lambda data: a2b_base64(_decode_str(data), strict_mode=True),
)


@BUILTINS.hidden(FREE, calls=False)
def checked_str(handle: Handle, result: Any) -> Any:
    """As in CPython, an instance of a subclass is kept. Text that is marked as safe relies on that."""
    return result if isinstance(result, str) else checked_text(result, "__str__")


def text_or_call(handle: Handle, value: Any) -> Any:
    """`str(value)`, or a tail call that gives it."""
    if type(value) is int:
        return decimal_text(handle, value)
    if type(value) is bool or value is None:
        return repr(value)
    if isinstance(value, Classed):
        method = value.cls.lookup.get("__str__")
        method = value.cls.lookup.get("__repr__") if method is OBJECT.lookup["__str__"] else method
        if type(method) is Function:
            return handle.tail_call(THEN, checked_str, method, value)
    return str_of(handle, value)


@STR.construct(
    METERED,
    fast=[
        FastPath((int,), "str(a)", str, guard=small("a")),
        FastPath((str,), "a", str),
        FastPath((float,), "str(a)", str),
        FastPath((bool,), "str(a)", str),
    ],
)
def _str(handle: Handle, /, object: Any = MISSING, encoding: Any = MISSING, errors: Any = MISSING) -> Any:
    if encoding is MISSING and errors is MISSING:
        return "" if object is MISSING else text_or_call(handle, object)
    encoding, errors = _codec_names(handle, "str", encoding, errors)
    if isinstance(object, str):
        raise TypeError("decoding str is not supported")
    if object is MISSING:
        return ""
    data = bytes_of(handle, object, "decoding to str: need a bytes-like object, {} found")
    return recoded(handle, data, encoding, errors)


def _codec_names(handle: Handle, function: str, encoding: Any, errors: Any) -> tuple[str, str]:
    return (
        "utf-8" if encoding is MISSING else codec_name(handle, function, "encoding", encoding),
        "strict" if errors is MISSING else codec_name(handle, function, "errors", errors),
    )


@BUILTINS.hidden(FREE, calls=False)
def checked_bytes(handle: Handle, result: Any) -> bytes:
    if not isinstance(result, bytes):
        raise TypeError(f"__bytes__ returned non-bytes (type {type_name(result)})")
    return result


def bytes_from_source(handle: Handle, name: str, source: Any, encoding: Any, errors: Any) -> Any:
    """The bytes for the arguments of `bytes` or of `bytearray`, or a tail call that gives them."""
    names = _codec_names(handle, name, encoding, errors)
    if isinstance(source, str) and encoding is not MISSING:
        return recoded(handle, source, *names)
    if not isinstance(source, str) and (encoding is not MISSING or errors is not MISSING):
        raise TypeError(f"{'errors' if encoding is MISSING else 'encoding'} without a string argument")
    if source is MISSING or type(source) is bytes:
        return b"" if source is MISSING else source
    if name == "bytes" and (method := special(type_of(source), "__bytes__")):
        return handle.tail_call(THEN, checked_bytes, method, source)
    if isinstance(source, str):
        raise TypeError("string argument without an encoding")
    if has_index(source):
        pay_copy(handle, length := size_of(handle, source))
        return bytes(length)
    if is_bytes_like(source):
        return bytes_of(handle, source)
    return bytes_from_items(handle, name, source, f"cannot convert '{{}}' object to {name}")


def bytes_from_items(handle: Handle, name: str, iterable: Any, problem: str) -> Any:
    """The same for an iterable of integers. `problem` has room for the name of any other type."""
    if runs_script(iterable):
        return handle.tail_call(_SCRIPTS["bytes_from"], iterable)
    if type_of(iterable).lookup.get("__iter__") is None:
        raise TypeError(problem.format(type_name(iterable)))
    values = (item if type(item) is int else index_of(handle, item) for item in iterate(handle, iterable))
    make: Any = bytes if name == "bytes" else bytearray  # They word their errors differently.
    return gathered(handle, iter(lambda: make(islice(values, PIECE)), b""), b"")


@BYTES.construct(METERED)
def _bytes(handle: Handle, /, source: Any = MISSING, encoding: Any = MISSING, errors: Any = MISSING) -> Any:
    return bytes_from_source(handle, "bytes", source, encoding, errors)


def _from_hex(handle: Handle, text: Any) -> bytes:
    if sys.version_info >= (3, 14) and is_bytes_like(text):
        pay_copy(handle, len(data := bytes_of(handle, text)))
        text = data.decode("latin-1")
    if isinstance(text, str):
        pay_scan(handle, len(text))
        pay_copy(handle, len(text) // 2)
    if not isinstance(text, str) or len(text) <= PIECE:
        return bytes.fromhex(text)
    parts, start = [], 0
    while start < len(text):
        handle.charge(0)
        piece = text[start : start + PIECE]
        if start + PIECE < len(text) and len("".join(piece.split())) & 1:
            piece = piece[:-1]  # It ends between the two digits of a byte.
        try:
            parts.append(bytes.fromhex(piece))
        except ValueError as error:
            message, _, position = str(error).rpartition(" ")
            if not position.isdigit():
                raise
            raise ValueError(f"{message} {start + int(position)}") from None
        start += len(piece)
    return b"".join(parts)


for _kind in (BYTES, BYTEARRAY):
    _kind.class_method(METERED, "fromhex")(
        lambda handle, cls, text, /: handle.tail_call(cls, _from_hex(handle, text))
    )


@binary_method("hex")
def _hex(handle: Handle, self: bytes, /, sep: Any = MISSING, bytes_per_sep: Any = 1) -> Any:
    group = index_of(handle, bytes_per_sep)
    pay_copy(handle, (2 if sep is MISSING else 3) * len(self))
    if sep is MISSING:
        return "".join(piece.hex() for piece in pieces_of(handle, self))
    size = abs(group) * (PIECE // abs(group) or 1) if group else len(self)
    if len(self) <= size:
        pay_scan(handle, len(self))
        return self.hex(sep, group)
    # Groups are counted from the end, unless their size is negative.
    cuts = [0, *range((len(self) % size or size) if group > 0 else size, len(self), size), len(self)]
    parts = []
    for start, end in pairwise(cuts):
        pay_scan(handle, end - start)
        parts.append(self[start:end].hex(sep, group))
    return (sep.decode() if isinstance(sep, bytes) else str.__str__(sep)).join(parts)
