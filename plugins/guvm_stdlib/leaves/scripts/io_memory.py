"""The part of `_io` for streams in memory."""

from __hidden__ import (
    _NEWLINES,
    _BufferedIOBase,
    _bytes_of,
    _check_newline,
    _integer,
    _line_end,
    _newlines_in,
    _size,
    _TextIOBase,
    _type_name,
)


def _added_attributes(stream, owner):
    added = {name: value for name, value in vars(stream).items() if not name.startswith(f"_{owner}__")}
    return added or None


def _restore(stream, state, count, method):
    """Check a pickled state, add its attributes to the stream, and give its position."""
    if not isinstance(state, tuple) or len(state) < count:
        raise TypeError(f"_io.{method} argument should be {count}-tuple, got {_type_name(state)}")
    position, attributes = state[count - 2 : count]
    if not isinstance(position, int) or not (attributes is None or isinstance(attributes, dict)):
        raise TypeError("the state must end with an integer, and a dict or None")
    if position < 0:
        raise ValueError("position value cannot be negative")
    vars(stream).update(attributes or {})
    return position


def _while_open(self):
    self._checkClosed()
    return True


class BytesIO(_BufferedIOBase):
    """A binary stream in memory."""

    readable = writable = seekable = _while_open

    def __new__(cls, /, *arguments, **keywords):
        self = object.__new__(cls)
        self.__data, self.__at = bytearray(), 0
        return self

    def __init__(self, initial_bytes=b""):
        self.__data, self.__at = bytearray(b"" if initial_bytes is None else _bytes_of(initial_bytes)), 0

    def __open(self):
        if self.__data is None:
            raise ValueError("I/O operation on closed file.")
        return self.__data

    @property
    def closed(self):
        return self.__data is None

    def close(self):
        if self.__data is not None:
            self.__data.clear()  # It refuses while `getbuffer` has a view of it.
        self.__data = None

    def flush(self):
        self.__open()

    def getvalue(self):
        return bytes(self.__open())

    def getbuffer(self):
        return memoryview(self.__open())

    def read(self, size=-1, /):
        if type(size) is not int:
            size = _size(size)
        data, at = self.__open(), self.__at
        found = bytes(data[at:] if size < 0 else data[at : at + size])
        self.__at = at + len(found)
        return found

    read1 = read

    def readline(self, size=-1, /):
        size, data, at = _size(size), self.__open(), self.__at
        end = len(data) if size < 0 else at + size
        found = bytes(data[at : data.find(b"\n", at, end) + 1 or end])
        self.__at = at + len(found)
        return found

    def readlines(self, hint=None, /):
        if not (hint is None or isinstance(hint, int)):
            raise TypeError(f"integer argument expected, got {_type_name(hint)!r}")
        return super().readlines(hint - 1 or 1 if hint else -1)

    def write(self, data, /):
        own = self.__open()
        data, at = _bytes_of(data), self.__at
        if at == len(own):
            own += data
        elif data:
            if at > len(own):
                own += bytes(at - len(own))
            own[at : at + len(data)] = data
        self.__at = at + len(data)
        return len(data)

    def tell(self):
        self.__open()
        return self.__at

    def seek(self, position, whence=0, /):
        position, data = _size(_integer(position)), self.__open()
        if _integer(whence) not in (0, 1, 2):
            raise ValueError(f"invalid whence ({whence}, should be 0, 1 or 2)")
        if position < 0 and not whence:
            raise ValueError(f"negative seek value {position}")
        self.__at = _size(max(position + (0, self.__at, len(data))[whence], 0))
        return self.__at

    def truncate(self, size=None, /):
        data = self.__open()
        size = self.__at if size is None else _size(size)
        if size < 0:
            raise ValueError(f"negative size value {size}")
        del data[size:]
        return size

    def __getstate__(self):
        return self.getvalue(), self.__at, _added_attributes(self, "BytesIO")

    def __setstate__(self, state):
        at = _restore(self, state, 3, "BytesIO.__setstate__")
        self.__open()[:] = _bytes_of(state[0])
        self.__at = at


class StringIO(_TextIOBase):
    """A text stream in memory."""

    # What has been written since the last read or seek is in `parts`, and belongs at `start` of `text`.
    __parts = None
    __closed = False
    readable = writable = seekable = _while_open
    line_buffering = False

    def __init__(self, initial_value="", newline="\n"):
        _check_newline(newline)
        if not (initial_value is None or isinstance(initial_value, str)):
            raise TypeError(f"initial_value must be str or None, not {_type_name(initial_value)}")
        self.__newline, self.__seen, self.__closed = newline, 0, False
        self.__text, self.__parts, self.__start, self.__at = "", [], 0, 0
        if initial_value:
            self.__text = self.__translated(initial_value)

    def __translated(self, text):
        if not isinstance(text, str):
            raise TypeError(f"string argument expected, got {_type_name(text)!r}")
        text, newline = str.__str__(text), self.__newline
        if newline:
            return text.replace("\n", newline)
        self.__seen |= _newlines_in(text)
        return text.replace("\r\n", "\n").replace("\r", "\n") if newline is None else text

    def __whole(self):
        parts = self.__parts
        if parts:
            text, start, written = self.__text, self.__start, "".join(parts)
            if written:
                self.__text = text[:start].ljust(start, "\0") + written + text[start + len(written) :]
            parts.clear()
        elif parts is None:
            problem = "closed file" if self.__closed else "uninitialized object"
            raise ValueError(f"I/O operation on {problem}")
        return self.__text

    @property
    def closed(self):
        return self.__closed

    @property
    def newlines(self):
        self.__whole()
        return _NEWLINES[self.__seen]

    def close(self):
        self.__closed, self.__parts, self.__text = True, None, ""

    def getvalue(self):
        return self.__whole()

    def write(self, text, /):
        parts = self.__parts
        if not parts:
            self.__whole()
            self.__start = self.__at
        written = text if type(text) is str and self.__newline == "\n" else self.__translated(text)
        parts.append(written)
        self.__at += len(written)
        return len(text)

    def read(self, size=-1, /):
        size, text, at = _size(size), self.__whole(), self.__at
        found = text[at:] if size < 0 else text[at : at + size]
        self.__at = at + len(found)
        return found

    def readline(self, size=-1, /):
        text, at = self.__whole(), self.__at
        end = len(text) if size == -1 or _size(size) < 0 else at + _size(size)
        found = text[at : _line_end(text, at, end, self.__newline) or end]
        self.__at = at + len(found)
        return found

    def tell(self):
        if self.__parts is None:
            self.__whole()
        return self.__at

    def seek(self, position, whence=0, /):
        position, text = _size(_integer(position)), self.__whole()
        if _integer(whence) not in (0, 1, 2):
            raise ValueError(f"Invalid whence ({whence}, should be 0, 1 or 2)")
        if position < 0 and not whence:
            raise ValueError(f"Negative seek position {position}")
        if position and whence:
            raise OSError("Can't do nonzero cur-relative seeks")
        self.__at = (position, self.__at, len(text))[whence]
        return self.__at

    def truncate(self, size=None, /):
        text = self.__whole()
        size = self.__at if size is None else _size(size)
        if size < 0:
            raise ValueError(f"Negative size value {size}")
        self.__text = text[:size]
        return size

    def __getstate__(self):
        return self.getvalue(), self.__newline, self.__at, _added_attributes(self, "StringIO")

    def __setstate__(self, state):
        self._checkClosed()
        at = _restore(self, state, 4, "StringIO.__setstate__")
        StringIO.__init__(self, *state[:2])
        self.__text, self.__at = state[0] or "", at
