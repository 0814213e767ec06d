"""The script code of `struct.py`."""

from __hidden__ import _own

__all__ = ["iter_unpack"]


def iter_unpack(format, buffer, /):
    size, length = _own.calcsize(format), memoryview(buffer).nbytes
    if not size:
        raise _own.error("cannot iteratively unpack with a struct of length 0")
    if length % size:
        raise _own.error(f"iterative unpacking requires a buffer of a multiple of {size} bytes")
    return (_own.unpack_from(format, buffer, offset) for offset in range(0, length, size))


class Struct:
    def iter_unpack(self, buffer, /):
        return _own.iter_unpack(self.format, buffer)

    def __repr__(self):
        return f"{type(self).__name__}({self.format!r})"

    def __reduce__(self):
        raise TypeError("cannot pickle '_struct.Struct' object")
