"""The part of `_io` that reads and writes text on a binary stream."""

from __hidden__ import UnsupportedOperation, _integer, _size, _TextIOBase, _type_name, _unpicklable

#: By the bits that `_newlines_in` gives.
_NEWLINES = (None, "\n", "\r", ("\r", "\n"), "\r\n", ("\n", "\r\n"), ("\r", "\r\n"), ("\r", "\n", "\r\n"))
_UTF_8 = ("utf-8", "utf8", "UTF-8", "UTF8", "utf_8")


def _newlines_in(text):
    if "\r" not in text:
        return int("\n" in text)
    pairs = text.count("\r\n")
    return (text.count("\n") > pairs) + 2 * (text.count("\r") > pairs) + 4 * (pairs > 0)


def _check_newline(newline):
    if not (newline is None or isinstance(newline, str)):
        raise TypeError(f"newline must be str or None, not {_type_name(newline)}")
    if newline not in (None, "", "\n", "\r", "\r\n"):
        raise ValueError(f"illegal newline value: {newline}")


def _line_end(text, start, stop, newline):
    """The place after the first line's end, or 0."""
    if newline is None or newline == "\n":
        return text.find("\n", start, stop) + 1
    if newline:
        found = text.find(newline, start, stop)
        return 0 if found < 0 else found + len(newline)
    while start < stop:  # in steps, or each line of a text with no "\n" would search all of it
        step = min(start + 500, stop)
        end = text.find("\n", start, step) + 1
        if first := text.find("\r", start, end or step) + 1:
            return first + text.startswith("\n", first, stop)
        if end or step >= len(text):
            return end
        start = step
    return 0


class IncrementalNewlineDecoder:
    """It holds back a final carriage return, until it knows whether a line feed follows."""

    def __init__(self, decoder, translate, errors="strict"):
        self.__decoder, self.__translate, self.__held, self.__seen = decoder, translate, False, 0

    def decode(self, input, final=False):
        text = input if self.__decoder is None else self.__decoder.decode(input, final)
        if self.__held and (text or final):
            text, self.__held = "\r" + text, False
        if text.endswith("\r") and not final:
            text, self.__held = text[:-1], True
        seen = _newlines_in(text)
        self.__seen |= seen
        return text.replace("\r\n", "\n").replace("\r", "\n") if self.__translate and seen > 1 else text

    def getstate(self):
        pending, flags = (b"", 0) if self.__decoder is None else self.__decoder.getstate()
        return pending, flags << 1 | self.__held

    def setstate(self, state, /):
        self.__held = bool(state[1] & 1)
        if self.__decoder is not None:
            self.__decoder.setstate((state[0], state[1] >> 1))

    def reset(self):
        self.__held, self.__seen = False, 0
        if self.__decoder is not None:
            self.__decoder.reset()

    @property
    def newlines(self):
        return _NEWLINES[self.__seen]


class _Utf8Decoder:
    """Most files are read with this, and so need not import `codecs`."""

    def __init__(self, errors):
        self.errors, self.pending = errors, b""

    def decode(self, data, final=False):
        data = self.pending + data
        end = len(data)
        for back in () if final else range(1, min(end, 3) + 1):
            if data[-back] >= (0xC0, 0xE0, 0xF0)[back - 1]:  # It starts a character that is not whole.
                end -= back
            if not 0x80 <= data[-back] < 0xC0:
                break
        text = data[:end].decode("utf-8", self.errors)
        self.pending = data[end:]
        return text

    def getstate(self):
        return self.pending, 0

    def setstate(self, state):
        self.pending = state[0]

    def reset(self):
        self.pending = b""


def _of_buffer(name):
    return property(lambda self: getattr(self._attached(), name))


class TextIOWrapper(_TextIOBase):
    """Text on a binary stream. What is written goes on to that stream at once."""

    buffer = encoding = None
    closed, name = _of_buffer("closed"), _of_buffer("name")
    __getstate__ = _unpicklable
    _CHUNK_SIZE = 8192

    def __init__(
        self, buffer, encoding=None, errors=None, newline=None, line_buffering=False, write_through=False
    ):
        self.__reads, self.__writes, self.__seekable = buffer.readable(), buffer.writable(), buffer.seekable()
        self.buffer, self.line_buffering, self.write_through = buffer, line_buffering, write_through
        self.__configure("locale" if encoding is None else encoding, errors, newline)

    def __configure(self, encoding, errors, newline):
        _check_newline(newline)
        for name, value in (("encoding", encoding), ("errors", errors)):
            if not (value is None or isinstance(value, str)):
                raise TypeError(
                    f"TextIOWrapper() argument {name!r} must be str or None, not {_type_name(value)}"
                )
        encoding, errors = "UTF-8" if encoding == "locale" else encoding, errors or "strict"
        if encoding in _UTF_8:
            decoder, encoder = _Utf8Decoder(errors), None
        else:
            import codecs

            codec = codecs.lookup(encoding)
            if not getattr(codec, "_is_text_encoding", True):
                raise LookupError(
                    f"{encoding!r} is not a text encoding; use codecs.open() to handle arbitrary codecs"
                )
            decoder, encoder = codec.incrementaldecoder(errors), codec.incrementalencoder(errors)
            if self.__writes and self.__seekable and self.buffer.tell():
                encoder.setstate(0)  # no byte-order mark in the middle of a file
        self.encoding, self.errors, self.__newline, self.__encoder = encoding, errors, newline, encoder
        self.__decoder = decoder if newline else IncrementalNewlineDecoder(decoder, newline is None)
        self.__forget()

    def __forget(self):
        # `text` is what the decoder made of `source`, which is its flags and the bytes last read.
        self.__text, self.__at, self.__source = "", 0, None

    def __more(self):
        """Decode the next bytes, in place of text that has all been read. False at the end."""
        buffer = self.buffer
        pending, flags = self.__decoder.getstate()
        data = (getattr(buffer, "read1", None) or buffer.read)(self._CHUNK_SIZE)
        if not isinstance(data, bytes | bytearray):
            raise TypeError(
                f"underlying read() should have returned a bytes object, not {_type_name(data)!r}"
            )
        self.__text = self.__decoder.decode(data, not data)
        self.__at, self.__source = 0, (flags, pending + data)
        return bool(data or self.__text)

    def _attached(self):
        if self.buffer is None:
            raise ValueError("underlying buffer has been detached")
        return self.buffer

    def __open(self, allowed=True, problem=""):
        if self._attached().closed:
            raise ValueError("I/O operation on closed file.")
        if not allowed:
            raise UnsupportedOperation(problem)

    def read(self, size=-1, /):
        self.__open(self.__reads, "not readable")
        size = _size(size)
        if size < 0:
            text = self.__text[self.__at :] + self.__decoder.decode(self.buffer.read(), True)
            self.__forget()
            return text
        pieces = []
        while size and (self.__at < len(self.__text) or self.__more()):
            pieces.append(self.__text[self.__at : self.__at + size])
            self.__at += len(pieces[-1])
            size -= len(pieces[-1])
        return "".join(pieces)

    def readline(self, size=-1, /):
        text, at = self.__text, self.__at
        if size == -1 and (end := _line_end(text, at, len(text), self.__newline)):
            self.__at = end
            return text[at:end]
        self.__open(self.__reads, "not readable")
        size, pieces, end = _size(size), [], 0
        while size and not end and (self.__at < len(self.__text) or self.__more()):
            text, at = self.__text, self.__at
            stop = len(text) if size < 0 else min(at + size, len(text))
            if self.__newline == "\r\n" and text[:1] == "\n" and pieces and pieces[-1][-1:] == "\r":
                end = 1
            else:
                end = _line_end(text, at, stop, self.__newline)
            self.__at = end or stop
            if self.__at > at:
                pieces.append(text[at : self.__at])
                size -= self.__at - at
        return "".join(pieces)

    def write(self, text, /):
        if not isinstance(text, str):
            raise TypeError(f"write() argument must be str, not {_type_name(text)}")
        self.__open(self.__writes, "not writable")
        newline, encoder = self.__newline, self.__encoder
        written = text.replace("\n", newline) if newline and newline != "\n" else text
        self.buffer.write(
            written.encode("utf-8", self.errors) if encoder is None else encoder.encode(written)
        )
        if self.line_buffering and ("\n" in text or "\r" in text):
            self.buffer.flush()
        if self.__source:
            self.__forget()
            self.__decoder.reset()
        return len(text)

    def tell(self):
        """A place in the bytes. Above 64 bits are the characters to skip there, and the decoder's flags."""
        self.__open(self.__seekable, "underlying stream is not seekable")
        position, decoder = self.buffer.tell(), self.__decoder
        if self.__source is None:
            return position
        saved, (flags, data) = decoder.getstate(), self.__source

        def replay(count):
            decoder.setstate((b"", flags))
            return len(decoder.decode(data[:count]))

        # The fewest bytes that give what has been read; or one fewer, if those give more.
        low, high = 0, len(data)
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if replay(middle) < self.__at else (low, middle)
        low -= replay(low) > self.__at
        skip = self.__at - replay(low)
        pending, flags = decoder.getstate()
        decoder.setstate(saved)
        start = position - len(data) + low - len(pending)
        return start | skip << 64 | flags << 96

    def seek(self, cookie, whence=0, /):
        self.__open(self.__seekable, "underlying stream is not seekable")
        if whence not in (0, 1, 2):
            raise ValueError(f"invalid whence ({whence}, should be 0, 1 or 2)")
        if whence and cookie:
            raise UnsupportedOperation(f"can't do nonzero {'cur' if whence == 1 else 'end'}-relative seeks")
        if _integer(cookie) < 0:
            raise ValueError(f"negative seek position {cookie!r}")
        if whence:
            cookie = self.tell() if whence == 1 else self.buffer.seek(0, 2)
        self.buffer.seek(cookie % 2**64)
        self.__forget()
        if cookie and whence != 2:
            self.__decoder.setstate((b"", cookie >> 96))
        else:
            self.__decoder.reset()
        if self.__encoder is not None:
            self.__encoder.setstate(0) if cookie else self.__encoder.reset()
        if skip := (cookie >> 64) % 2**32:
            self.read(skip)
        return cookie

    def truncate(self, size=None, /):
        self.flush()
        return self.buffer.truncate(self.tell() % 2**64 if size is None else size)

    def reconfigure(
        self, *, encoding=None, errors=None, newline=..., line_buffering=None, write_through=None
    ):
        if encoding is not None or errors is not None or newline is not ...:
            if self.__source:
                raise UnsupportedOperation(
                    "It is not possible to set the encoding or newline of stream after the first read"
                )
            errors = self.errors if errors is None and encoding is None else errors
            self.__configure(encoding or self.encoding, errors, self.__newline if newline is ... else newline)
        self.line_buffering = self.line_buffering if line_buffering is None else bool(line_buffering)
        self.write_through = self.write_through if write_through is None else bool(write_through)

    @property
    def newlines(self):
        return getattr(self.__decoder, "newlines", None)

    def flush(self):
        self.__open()
        self.buffer.flush()

    def close(self):
        if not self._attached().closed:
            try:
                self.flush()
            finally:
                self.__forget()
                self.buffer.close()

    def detach(self):
        self.flush()
        self.__forget()
        buffer, self.buffer = self.buffer, None
        return buffer

    def readable(self):
        return self._attached().readable()

    def writable(self):
        return self._attached().writable()

    def seekable(self):
        return self._attached().seekable()

    def fileno(self):
        return self._attached().fileno()

    def isatty(self):
        return self._attached().isatty()

    def __repr__(self):
        shown = "".join(
            f" {name}={getattr(self, name)!r}" for name in ("name", "mode") if hasattr(self, name)
        )
        return f"<_io.TextIOWrapper{shown} encoding={self.encoding!r}>"
