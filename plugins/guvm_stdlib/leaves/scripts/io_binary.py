"""The part of `_io` for files, and for buffers around other streams."""

from __hidden__ import (
    DEFAULT_BUFFER_SIZE,
    UnsupportedOperation,
    _BufferedIOBase,
    _bytes_of,
    _integer,
    _RawIOBase,
    _read_into,
    _size,
    _stdlib,
    _unpicklable,
)

#: By the letter of a mode: its flags of `posix.open`.
_FLAGS = {"r": 0, "w": 0o1101, "x": 0o301, "a": 0o2101}


class FileIO(_RawIOBase):
    """A file of the context."""

    # No finalizer would give a descriptor back, so it takes one only when `fileno` is called.
    __file = None
    __getstate__ = _unpicklable
    _blksize = DEFAULT_BUFFER_SIZE

    def __init__(self, file, mode="r", closefd=True, opener=None):
        letter = mode.replace("b", "").replace("+", "", 1)
        if set(mode) - set("rwxab+"):
            raise ValueError(f"invalid mode: {mode}")
        if letter not in _FLAGS:
            raise ValueError("Must have exactly one of create/read/write/append mode and at most one plus")
        flags = _FLAGS[letter] & ~1 | 2 if "+" in mode else _FLAGS[letter]
        opened = file
        if not isinstance(file, int):
            if not closefd:
                raise ValueError("Cannot use closefd=False with file name")
            opened = _stdlib.posix.describe(file, flags) if opener is None else opener(file, flags)
            if opener is not None and not isinstance(opened, int):
                raise TypeError("expected integer from opener")
        if isinstance(opened, int) and opened < 0:
            raise ValueError("negative file descriptor" if opened is file else f"opener returned {opened}")
        self.__seekable = _stdlib.posix.is_file(file, opened)
        self.__file, self.name, self.closefd = opened, file, closefd
        self.__reads, self.__writes = letter == "r" or "+" in mode, letter != "r" or "+" in mode
        self.mode = "rb+" if letter == "w" and "+" in mode else letter + ("b+" if "+" in mode else "b")
        if letter == "a" and self.__seekable:
            self.seek(0, 2)

    def __open(self, allowed=True, use=""):
        if self.__file is None:
            raise ValueError("I/O operation on closed file")
        if not allowed:
            raise UnsupportedOperation(f"File not open for {use}")
        return self.__file

    @property
    def closed(self):
        return self.__file is None

    def close(self):
        file = self.__file
        super().close()
        self.__file = None
        if isinstance(file, int) and self.closefd:
            _stdlib.posix.close(file)

    def fileno(self):
        if not isinstance(self.__open(), int):
            self.__file = _stdlib.posix.dup(self.__file)
        return self.__file

    def readable(self):
        self.__open()
        return self.__reads

    def writable(self):
        self.__open()
        return self.__writes

    def seekable(self):
        self.__open()
        return self.__seekable

    def read(self, size=-1, /):
        size = _size(size)
        return self.readall() if size < 0 else _stdlib.posix.read(self.__open(self.__reads, "reading"), size)

    def readall(self):
        file, pieces = self.__open(self.__reads, "reading"), []
        while data := _stdlib.posix.read(file, 2**59):
            pieces.append(data)
        return b"".join(pieces)

    def readinto(self, target, /):
        return _read_into(target, self.read)

    def write(self, data, /):
        return _stdlib.posix.write(self.__open(self.__writes, "writing"), _bytes_of(data))

    def seek(self, position, whence=0, /):
        return _stdlib.posix.lseek(self.__open(), position, whence)

    def truncate(self, size=None, /):
        size = self.tell() if size is None else size
        _stdlib.posix.ftruncate(self.__open(self.__writes, "writing"), size)
        return size

    def __repr__(self):
        if self.closed:
            return "<_io.FileIO [closed]>"
        return f"<_io.FileIO name={self.name!r} mode={self.mode!r} closefd={self.closefd}>"


def _of_raw(name):
    return property(lambda self: getattr(self._attached(), name))


class _Buffered(_BufferedIOBase):
    """It has bytes that were read ahead or bytes that wait to be written, never both."""

    raw = None
    closed, name, mode = _of_raw("closed"), _of_raw("name"), _of_raw("mode")
    __getstate__ = _unpicklable

    def _attach(self, raw, size, reads, writes):
        if reads and writes and not raw.seekable():
            raise UnsupportedOperation("File or stream is not seekable.")
        if (reads and not raw.readable()) or (writes and not raw.writable()):
            raise UnsupportedOperation(f"File or stream is not {'readable' if reads else 'writable'}.")
        if _integer(size) <= 0:
            raise ValueError("buffer size must be strictly positive")
        self.raw, self.__size, self.__reads, self.__writes = raw, size, reads, writes
        self.__ahead, self.__at, self.__waiting = b"", 0, b""
        # No finalizer flushes a file that a script drops, so nothing may wait for one.
        self.__direct = type(raw) is FileIO

    def _attached(self):
        if self.raw is None:
            raise ValueError("raw stream has been detached")
        return self.raw

    def __open(self, use, allowed=True):
        if self._attached().closed:
            raise ValueError(f"{use} {'to' if use == 'write' else 'of'} closed file")
        if not allowed:
            raise UnsupportedOperation(use)

    def __send(self):
        while self.__waiting:
            count = self.raw.write(self.__waiting)
            if count is None:
                raise BlockingIOError(11, "write could not complete without blocking", 0)
            self.__waiting = self.__waiting[count:]

    def __drop_ahead(self):
        if unread := len(self.__ahead) - self.__at:
            self.raw.seek(-unread, 1)
        self.__ahead, self.__at = b"", 0

    def __fill(self, size=0):
        """Whether there are bytes to read."""
        if self.__at == len(self.__ahead):
            self.__send()
            if self.__direct:
                data = self.raw.read(max(size, self.__size))
            else:
                space = bytearray(self.__size)
                data = bytes(space[: self.raw.readinto(memoryview(space)) or 0])
            self.__ahead, self.__at = data, 0
        return self.__at < len(self.__ahead)

    def __take(self, count):
        data = self.__ahead[self.__at : self.__at + count]
        self.__at += len(data)
        return data

    def read(self, size=-1, /):
        self.__open("read", self.__reads)
        size = _size(size)
        if size < -1:
            raise ValueError("read length must be non-negative or -1")
        if size < 0:
            self.__send()
            return self.__take(len(self.__ahead)) + (self.raw.readall() or b"")
        pieces = []
        while size and self.__fill(size):
            pieces.append(self.__take(size))
            size -= len(pieces[-1])
        return b"".join(pieces)

    def read1(self, size=-1, /):
        self.__open("read", self.__reads)
        size = self.__size if _size(size) < 0 else _size(size)
        return self.__take(size) if size and self.__fill(size) else b""

    def peek(self, size=0, /):
        self.__open("peek", self.__reads)
        self.__fill()
        return self.__ahead[self.__at :]

    def readline(self, size=-1, /):
        self.__open("readline", self.__reads or size == 0)
        size, pieces = _size(size), []
        while size and self.__fill():
            end = self.__ahead.find(b"\n", self.__at) + 1
            count = (end or len(self.__ahead)) - self.__at
            pieces.append(self.__take(count if size < 0 else min(count, size)))
            size -= len(pieces[-1])
            if end:
                break
        return b"".join(pieces)

    def write(self, data, /):
        self.__open("write", self.__writes)
        if self.__ahead:
            self.__drop_ahead()
        if self.__direct:
            return self.raw.write(data)
        data = _bytes_of(data)
        self.__waiting += data
        if len(self.__waiting) > self.__size:
            self.__send()
        return len(data)

    def flush(self):
        self.__open("flush")
        self.__send()
        if self.__writes:
            self.__drop_ahead()

    def tell(self):
        return self._attached().tell() + len(self.__waiting) - len(self.__ahead) + self.__at

    def seek(self, position, whence=0, /):
        self.__open("seek")
        if whence not in (0, 1, 2):
            raise ValueError(f"whence value {whence} unsupported")
        self._checkSeekable()
        self.__send()
        unread = len(self.__ahead) - self.__at if whence == 1 else 0
        position = self.raw.seek(_integer(position) - unread, whence)
        self.__ahead, self.__at = b"", 0
        return position

    def truncate(self, size=None, /):
        self.__open("truncate", self.__writes)
        self.flush()
        return self.raw.truncate(self.tell() if size is None else size)

    def close(self):
        if not self._attached().closed:
            try:
                self.flush()
            finally:
                self.raw.close()

    def detach(self):
        self.flush()
        raw, self.raw = self.raw, None
        return raw

    def readable(self):
        return self._attached().readable() and self.__reads

    def writable(self):
        return self._attached().writable() and self.__writes

    def seekable(self):
        return self._attached().seekable()

    def fileno(self):
        return self._attached().fileno()

    def isatty(self):
        return self._attached().isatty()

    def __repr__(self):
        name = f" name={self.name!r}" if hasattr(self.raw, "name") else ""
        return f"<{type(self).__module__}.{type(self).__name__}{name}>"


class BufferedReader(_Buffered):
    def __init__(self, raw, buffer_size=DEFAULT_BUFFER_SIZE):
        self._attach(raw, buffer_size, True, False)


class BufferedWriter(_Buffered):
    def __init__(self, raw, buffer_size=DEFAULT_BUFFER_SIZE):
        self._attach(raw, buffer_size, False, True)


class BufferedRandom(_Buffered):
    def __init__(self, raw, buffer_size=DEFAULT_BUFFER_SIZE):
        self._attach(raw, buffer_size, True, True)


class BufferedRWPair(_BufferedIOBase):
    def __init__(self, reader, writer, buffer_size=DEFAULT_BUFFER_SIZE, /):
        self.__reader = reader = BufferedReader(reader, buffer_size)
        self.__writer = writer = BufferedWriter(writer, buffer_size)
        self.read, self.read1, self.peek = reader.read, reader.read1, reader.peek
        self.write, self.flush = writer.write, writer.flush
        self.readable, self.writable = reader.readable, writer.writable

    @property
    def closed(self):
        return self.__writer.closed

    def close(self):
        try:
            self.__writer.close()
        finally:
            self.__reader.close()
