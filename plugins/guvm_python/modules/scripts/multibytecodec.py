"""Codecs in which a character takes several bytes."""

from __hidden__ import _own


def _text(value):
    return value if isinstance(value, str) else str(value)


class MultibyteCodec:
    def __init__(self, name):
        _own.convert(name, "", None, True, None)
        self._name = name

    def encode(self, input, errors=None):
        return _own.convert(self._name, _text(input), errors, True, None)[:2]

    def decode(self, input, errors=None):
        return _own.convert(self._name, b"" + input, errors, True, None)[:2]


class _Stateful:
    """Holds back the end of its input, until that is known to be a whole character."""

    def __init__(self, errors=None):
        self.errors = "strict" if errors is None else errors
        self._pending, self._state = self._empty, None

    def _convert(self, input, final):
        input = self._pending + input
        output, used, self._state = _own.convert(self.codec._name, input, self.errors, final, self._state)
        self._pending = input[used:]
        return output

    def _number(self):
        return _own.convert(self.codec._name, self._empty, None, False, self._state)[2]

    def reset(self):
        self._pending, self._state = self._empty, None


class MultibyteIncrementalEncoder(_Stateful):
    _empty = ""

    def encode(self, input, final=False):
        return self._convert(_text(input), final)

    # From its low end, the number has the length of what is held back, that as UTF-8, and the codec's state.
    def getstate(self):
        pending = self._pending.encode()
        return (self._number() << 8 * len(pending)) + (int.from_bytes(pending, "little") << 8) + len(pending)

    def setstate(self, state, /):
        data = int.to_bytes(state, 17, "little")
        if data[0] > 8:
            raise UnicodeError("pending buffer too large")
        self._pending = data[1 : 1 + data[0]].decode()
        self._state = int.from_bytes(data[1 + data[0] :], "little") << 8


class MultibyteIncrementalDecoder(_Stateful):
    _empty = b""

    def decode(self, input, final=False):
        return self._convert(input, final)

    def getstate(self):
        return self._pending, self._number()

    def setstate(self, state, /):
        if not isinstance(state, tuple) or [type(part) for part in state] != [bytes, int]:
            raise TypeError("setstate(): illegal state argument")
        if len(state[0]) > 8:
            raise UnicodeError("pending buffer too large")
        self._pending, self._state = state


class MultibyteStreamReader(_Stateful):
    _empty = b""

    def __init__(self, stream, errors=None):
        _Stateful.__init__(self, errors)
        self.stream = stream

    def _read(self, method, size):
        size = -1 if size is None else size
        while size:
            data = method() if size < 0 else method(size)
            text = self._convert(data, size < 0 or not data)
            if text or size < 0 or not data:
                return text
            size = 1
        return ""

    def read(self, size=None, /):
        return self._read(self.stream.read, size)

    def readline(self, size=None, /):
        return self._read(self.stream.readline, size)

    def readlines(self, size=None, /):
        return self.read(size).splitlines(True)


class MultibyteStreamWriter(_Stateful):
    _empty = ""

    def __init__(self, stream, errors=None):
        _Stateful.__init__(self, errors)
        self.stream = stream

    def write(self, text, /):
        self.stream.write(self._convert(_text(text), False))

    def writelines(self, lines, /):
        for line in lines:
            self.write(line)

    def reset(self):
        if self._pending:
            self.stream.write(self._convert("", True))
