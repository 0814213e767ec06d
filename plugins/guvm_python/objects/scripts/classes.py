"""The script code of `classes.py`."""

from __hidden__ import _special


class object:
    def __ne__(self, other):
        method = _special(self, "__eq__")
        result = method(other)
        return result if result is NotImplemented else not result
