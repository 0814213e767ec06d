"""The script code of `metatype.py`."""

from __hidden__ import _reorder, _special


def reorder_all(classes):
    for cls in classes:
        _reorder(cls, tuple(_special(cls, "mro")()))


class type:
    def __dir__(self):
        return list({name: None for base in self.__mro__ for name in base.__dict__})
