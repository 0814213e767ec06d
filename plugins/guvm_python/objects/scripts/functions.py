"""The script code of `functions.py`."""

from __hidden__ import _type_name


class method:
    def __repr__(self):
        if type(self.__func__) is type(len):
            return f"<built-in method {self.__name__} of {_type_name(self.__self__)} object>"
        return f"<bound method {getattr(self, '__qualname__', '?')} of {self.__self__!r}>"
