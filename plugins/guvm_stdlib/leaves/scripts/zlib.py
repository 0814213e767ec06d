"""The decompressor that `gzip` uses from Python 3.12 on."""

from __hidden__ import _own


class _ZlibDecompressor:
    def __init__(self, wbits=15, zdict=b""):
        self._stream, self._left, self.needs_input = _own.decompressobj(wbits, zdict), b"", True

    @property
    def eof(self):
        return self._stream.eof

    @property
    def unused_data(self):
        return self._stream.unused_data

    def decompress(self, data, max_length=-1):
        stream = self._stream
        if stream.eof:
            raise EOFError("End of stream already reached")
        data, output = self._left + bytes(memoryview(data)), b""
        if max_length:
            output = stream.decompress(data, max(max_length, 0))
        self._left = stream.unconsumed_tail if max_length else data
        self.needs_input = not (stream.eof or self._left or len(output) == max_length)
        return output
