"""The last part of `_io`: what `open` does."""

from __hidden__ import (
    DEFAULT_BUFFER_SIZE,
    BufferedRandom,
    BufferedReader,
    BufferedWriter,
    FileIO,
    TextIOWrapper,
    _integer,
    _stdlib,
    _type_name,
)

# Another name for the built-in, so that a host which denies that does not break the library.
open = _stdlib.library.open


def _open(file, mode, buffering, encoding, errors, newline, closefd, opener):
    if not isinstance(mode, str):
        raise TypeError(f"open() argument 'mode' must be str, not {_type_name(mode)}")
    if not isinstance(file, int):
        file = _stdlib.posix.fspath(file)
    letters, buffering = set(mode), _integer(buffering)
    if letters - set("rwxabt+") or len(letters) < len(mode):
        raise ValueError(f"invalid mode: {mode!r}")
    if "b" in mode and "t" in mode:
        raise ValueError("can't have text and binary mode at once")
    if len(letters & set("rwxa")) > 1:
        raise ValueError("must have exactly one of create/read/write/append mode")
    for name, value in (("an encoding", encoding), ("an errors", errors), ("a newline", newline)):
        if "b" in mode and value is not None:
            raise ValueError(f"binary mode doesn't take {name} argument")
    if not buffering and "b" not in mode:
        raise ValueError("can't have unbuffered text I/O")
    stream = FileIO(file, mode.replace("t", ""), closefd, opener)
    try:
        if buffering:
            kind = BufferedRandom if "+" in mode else BufferedReader if "r" in mode else BufferedWriter
            stream = kind(stream, buffering if buffering > 1 else DEFAULT_BUFFER_SIZE)
        if "b" not in mode:
            stream = TextIOWrapper(stream, encoding, errors, newline, buffering == 1)
            stream.mode = mode
    except BaseException:
        stream.close()
        raise
    return stream


def open_code(path):
    return open(path, "rb")


def text_encoding(encoding, stacklevel=2, /):
    return "locale" if encoding is None else encoding
