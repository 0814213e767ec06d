"""The first part of `_io`: the classes that all streams inherit from."""

from __hidden__ import _python, _stdlib, _type_name

DEFAULT_BUFFER_SIZE = 8192
BlockingIOError = _python.BlockingIOError


class UnsupportedOperation(OSError, ValueError):
    __module__ = "io"


def _integer(value):
    if type(value) is int:
        return value
    if not hasattr(type(value), "__index__"):
        raise TypeError(f"{_type_name(value)!r} object cannot be interpreted as an integer")
    return int(value.__index__())


def _size(value):
    """A count that may be left open, which is -1."""
    if value is None:
        return -1
    if type(value) is not int and not hasattr(type(value), "__index__"):
        raise TypeError(f"argument should be integer or None, not {_type_name(value)!r}")
    value = _integer(value)
    if not -(2**63) <= value < 2**63:
        raise OverflowError("cannot fit 'int' into an index-sized integer")
    return value


def _bytes_of(data):
    return data if type(data) is bytes else _stdlib.posix.bytes_of(data)


def _read_into(target, read):
    problem = f"readinto() argument must be read-write bytes-like object, not {_type_name(target)}"
    try:
        view = memoryview(target)
    except TypeError:
        raise TypeError(problem) from None
    with view, view.cast("B") as plain:
        if view.readonly:
            raise TypeError(problem)
        data = read(len(plain))
        if data is None:
            return None
        plain[: len(data)] = data
        return len(data)


def _unsupported(name):
    def method(self, /, *arguments):
        raise UnsupportedOperation(name)

    method.__name__ = name
    return method


def _unpicklable(self, protocol=0):
    raise TypeError(f"cannot pickle '_io.{_type_name(self)}' object")


class _IOBase:
    """The base class of all streams."""

    __closed = False
    seek = _unsupported("seek")
    truncate = _unsupported("truncate")
    fileno = _unsupported("fileno")

    @property
    def closed(self):
        return self.__closed

    def close(self):
        if not self.__closed:
            try:
                self.flush()
            finally:
                self.__closed = True

    def flush(self):
        if self.__closed:
            raise ValueError("I/O operation on closed file.")

    def tell(self):
        return self.seek(0, 1)

    def isatty(self):
        self._checkClosed()
        return False

    def readable(self):
        return False

    def writable(self):
        return False

    def seekable(self):
        return False

    def _checkClosed(self, message=None):
        if self.closed:
            raise ValueError("I/O operation on closed file.")

    def _checkReadable(self, message=None):
        if not self.readable():
            raise UnsupportedOperation("File or stream is not readable.")

    def _checkWritable(self, message=None):
        if not self.writable():
            raise UnsupportedOperation("File or stream is not writable.")

    def _checkSeekable(self, message=None):
        if not self.seekable():
            raise UnsupportedOperation("File or stream is not seekable.")

    def __enter__(self):
        self._checkClosed()
        return self

    def __exit__(self, *error):
        self.close()

    def __iter__(self):
        self._checkClosed()
        return self

    def __next__(self):
        line = self.readline()
        if not line:
            raise StopIteration
        return line

    def readline(self, size=-1, /):
        size, line = _size(size), bytearray()
        peek = getattr(self, "peek", None)
        while len(line) != size and not line.endswith(b"\n"):
            ahead = peek(1) if peek else b""
            count = ahead.find(b"\n") + 1 or len(ahead) or 1
            data = self.read(count if size < 0 else min(count, size - len(line)))
            if not isinstance(data, bytes):
                raise OSError(f"read() should have returned a bytes object, not {_type_name(data)!r}")
            if not data:
                break
            line += data
        return bytes(line)

    def readlines(self, hint=-1, /):
        hint = _size(hint)
        if hint <= 0:
            return list(self)
        lines = []
        for line in self:
            lines.append(line)
            hint -= len(line)
            if hint < 0:
                break
        return lines

    def writelines(self, lines, /):
        self._checkClosed()
        for line in lines:
            self.write(line)


class _RawIOBase(_IOBase):
    """The base class of binary streams that have no buffer."""

    def readinto(self, target, /):
        raise NotImplementedError

    def write(self, data, /):
        raise NotImplementedError

    def read(self, size=-1, /):
        size = _size(size)
        if size < 0:
            return self.readall()
        data = bytearray(size)
        count = self.readinto(data)
        return None if count is None else bytes(data[:count])

    def readall(self):
        pieces = []
        while data := self.read(DEFAULT_BUFFER_SIZE):
            pieces.append(data)
        return b"".join(pieces) if pieces else data


class _BufferedIOBase(_IOBase):
    """The base class of binary streams that have a buffer."""

    read = _unsupported("read")
    read1 = _unsupported("read1")
    write = _unsupported("write")
    detach = _unsupported("detach")

    def readinto(self, target, /):
        return _read_into(target, self.read)

    def readinto1(self, target, /):
        return _read_into(target, self.read1)


class _TextIOBase(_IOBase):
    """The base class of text streams."""

    read = _unsupported("read")
    readline = _unsupported("readline")
    write = _unsupported("write")
    detach = _unsupported("detach")
    encoding = errors = newlines = None
