"""The script code of `array.py`."""

from __hidden__ import _own, _type_name

__all__ = ["_array_reconstructor"]


def array(typecode, initializer=..., /):
    made = _own.empty(typecode)
    is_text = typecode in "uw"
    if isinstance(initializer, (bytes, bytearray)):
        made.frombytes(initializer)
    elif isinstance(initializer, str):
        if not is_text:
            raise TypeError(f"cannot use a str to initialize an array with typecode {typecode!r}")
        made.fromunicode(initializer)
    elif isinstance(initializer, _own.array) and initializer.typecode in "uw" and not is_text:
        raise TypeError(f"cannot use a unicode array to initialize an array with typecode {typecode!r}")
    elif initializer is not ...:
        made.fromlist(list(initializer))
    return made


def _array_reconstructor(arraytype, typecode, mformat_code, items, /):
    # It reads what CPython pickles.
    import struct

    if not isinstance(arraytype, type) or not issubclass(arraytype, _own.array):
        raise TypeError("first argument must be a subtype of array.array")
    if not isinstance(items, bytes):
        raise TypeError(f"fourth argument should be bytes, not {_type_name(items)}")
    if not 0 <= mformat_code <= 21:
        raise ValueError("third argument must be a valid machine format code.")
    order = mformat_code % 2
    if mformat_code >= 18:
        values = items.decode(f"utf-{16 if mformat_code < 20 else 32}-{'lb'[order]}e", "surrogatepass")
    else:
        layout = "<>"[order] + ("Bb"[order] if mformat_code < 2 else "HhIiQqfd"[mformat_code // 2 - 1])
        if len(items) % struct.calcsize(layout):
            raise ValueError("bytes length not a multiple of item size")
        values = [value for (value,) in struct.iter_unpack(layout, items)]
    return _own.array.__new__(arraytype, typecode, values)


class array:  # noqa: F811
    def extend(self, values, /):
        if not isinstance(values, _own.array):
            for value in values:
                _own.array.append(self, value)
        elif values.typecode != self.typecode:
            raise TypeError("can only extend with array of same kind")
        else:
            _own.array.__iadd__(self, values)

    def __contains__(self, value, /):
        for item in _own.array.__iter__(self):
            if item == value:
                return True
        return False

    def count(self, value, /):
        return sum(1 for item in _own.array.__iter__(self) if item == value)

    def index(self, value, start=0, stop=9223372036854775807, /):
        for at in range(len(self))[start:stop]:
            if at < len(self) and _own.array.__getitem__(self, at) == value:
                return at
        raise ValueError("array.index(x): x not in array")

    def remove(self, value, /):
        for at, item in enumerate(_own.array.__iter__(self)):
            if item == value:
                return _own.array.__delitem__(self, at)
        raise ValueError("array.remove(x): x not in array")

    def clear(self):
        _own.array.__delitem__(self, slice(None))

    def fromfile(self, file, count, /):
        if count < 0:
            raise ValueError("negative count")
        data = file.read(count * self.itemsize)
        if not isinstance(data, bytes):
            raise TypeError("read() didn't return bytes")
        self.frombytes(data)
        if len(data) != count * self.itemsize:
            raise EOFError("read() didn't return enough bytes")

    def tofile(self, file, /):
        file.write(self.tobytes())

    def __copy__(self):
        return _own.array.__getitem__(self, slice(None))

    def __deepcopy__(self, memo, /):
        return _own.array.__getitem__(self, slice(None))

    def __reduce_ex__(self, protocol, /):
        return type(self), (self.typecode, self.tolist()), getattr(self, "__dict__", None)

    def __repr__(self):
        if not len(self):
            return f"{type(self).__name__}({self.typecode!r})"
        items = self.tounicode() if self.typecode in "uw" else self.tolist()
        return f"{type(self).__name__}({self.typecode!r}, {items!r})"

    def __reversed__(self):
        return (self[at] for at in range(len(self) - 1, -1, -1) if at < len(self))

    @classmethod
    def __class_getitem__(cls, item, /):
        return type(list[int])(cls, item)
