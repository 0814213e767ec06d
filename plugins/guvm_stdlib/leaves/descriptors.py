"""Open files, and the numbers by which `posix` knows them."""

from __future__ import annotations

import codecs
import errno
import os
from typing import Any

from guvm.plugin import File, Handle
from guvm_python.extend import Table, index_of, pay_text

TABLE = Table("posix", plugin="stdlib")

#: Linux's flags, whatever the host's are.
WRITE_ONLY, READ_WRITE, CREATE, EXCLUSIVE, TRUNCATE, APPEND, DIRECTORY = (
    1,
    2,
    0o100,
    0o200,
    0o1000,
    0o2000,
    0o200000,
)
INPUT, OUTPUT, ERRORS, NULL = range(4)


class Description:
    """A file or one of the streams, as one call of `open` has it."""

    __slots__ = ("at", "file", "flags", "rest")

    def __init__(self, file: File | int, flags: int, at: int = 0, rest: bytes = b"") -> None:
        if type(file) is not File and file not in (INPUT, OUTPUT, ERRORS, NULL):
            raise ValueError("expected a file or a stream")
        if (type(flags), type(at), type(rest)) != (int, int, bytes) or not 0 <= at | flags < 1 << 63:
            raise ValueError("expected the state of an open file")
        self.file, self.flags, self.at = file, flags, at
        #: Of a stream: the line that is being read, or the start of a character that is being written.
        self.rest = rest


TABLE.type("description", Description, visible=False).describe(
    needs=lambda self: (self.file, self.flags, self.at, self.rest),
    encode=lambda _: None,
    decode=lambda _, *parts: Description(*parts),
)


def _load(table: Any) -> dict[int, Description]:
    if type(table) is not dict or any((type(n), type(d)) != (int, Description) for n, d in table.items()):
        raise ValueError("expected a table of open files")
    return table


def _streams() -> dict[int, Description]:
    return {number: Description(number, WRITE_ONLY if number else 0) for number in (INPUT, OUTPUT, ERRORS)}


_OPEN = TABLE.state("descriptors", _streams, load=_load)


def os_error(number: int) -> OSError:
    return OSError(number, os.strerror(number))


def descriptors(handle: Handle) -> dict[int, Description]:
    table: dict[int, Description] = handle.state(_OPEN)
    return table


def number_of(handle: Handle, descriptor: Any) -> int:
    number = index_of(handle, descriptor)
    if number.bit_length() > 31:
        raise OverflowError("Python int too large to convert to C int")
    return number


def described(handle: Handle, descriptor: Any) -> Description:
    """`_io` keeps the description itself, and scripts its number."""
    if type(descriptor) is Description:
        return descriptor
    if (found := descriptors(handle).get(number_of(handle, descriptor))) is None:
        raise os_error(errno.EBADF)
    return found


def add_descriptor(handle: Handle, description: Description) -> int:
    table = descriptors(handle)
    handle.reserve(200)
    number = 0 if len(table) < 64 else len(table)
    while number in table:
        handle.charge(number >= 64)
        number += 1
    table[number] = description
    return number


def read_stream(handle: Handle, stream: Description, size: int) -> bytes:
    """No more than one line, so that `input` gets the next."""
    if stream.file == INPUT and stream.at >= len(stream.rest) and size:
        if handle.denies("python.input"):
            raise os_error(errno.EACCES)
        line = handle.read_line()
        pay_text(handle, 8 * len(line or ""))
        stream.rest, stream.at = b"" if line is None else f"{line}\n".encode(errors="replace"), 0
    pay_text(handle, min(size, len(stream.rest)), ascii=True)
    data = stream.rest[stream.at : stream.at + size]
    stream.at += len(data)
    return data


def write_stream(handle: Handle, stream: Description, data: bytes) -> None:
    if stream.file == NULL:
        return
    if handle.denies("python.print"):
        raise os_error(errno.EACCES)
    for start in range(0, len(data), 1 << 16):
        piece = stream.rest[-3:] + data[start : start + (1 << 16)]
        text, used = codecs.utf_8_decode(piece, "replace", False)
        stream.rest = piece[used:]
        (handle.write_error if stream.file == ERRORS else handle.write)(text)
