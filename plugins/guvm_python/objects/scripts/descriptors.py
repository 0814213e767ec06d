"""The script code of `descriptors.py`."""


class property:
    @property
    def __isabstractmethod__(self):
        for part in (self.fget, self.fset, self.fdel):
            if part is not None and getattr(part, "__isabstractmethod__", False):
                return True
        return False


class staticmethod:
    @property
    def __isabstractmethod__(self):
        return bool(getattr(self.__func__, "__isabstractmethod__", False))

    def __repr__(self):
        return f"<staticmethod({self.__func__!r})>"


class classmethod:
    @property
    def __isabstractmethod__(self):
        return bool(getattr(self.__func__, "__isabstractmethod__", False))

    def __repr__(self):
        return f"<classmethod({self.__func__!r})>"
