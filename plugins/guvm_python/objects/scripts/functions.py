"""The script code of `functions.py`."""


class method:
    def __repr__(self):
        name = getattr(self.__func__, "__qualname__", None) or getattr(self.__func__, "__name__", "?")
        return f"<bound method {name} of {self.__self__!r}>"
