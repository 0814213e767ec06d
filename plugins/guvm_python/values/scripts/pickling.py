"""The script code of `pickling.py`."""


class set:
    def __reduce__(self):
        return type(self), (list(self),), self.__getstate__()


class frozenset:
    def __reduce__(self):
        return type(self), (list(self),), self.__getstate__()


class bytearray:
    def __reduce__(self):
        return self.__reduce_ex__(2)

    def __reduce_ex__(self, protocol=0, /):
        data = memoryview(self).tobytes()
        arguments = () if not data else (data,) if protocol >= 3 else (data.decode("latin-1"), "latin-1")
        return type(self), arguments, self.__getstate__()
