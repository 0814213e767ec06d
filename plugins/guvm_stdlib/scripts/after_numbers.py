"""Appended to `numbers`. `Decimal` is a `Number`, though `decimal` may not have been imported."""

from __hidden__ import Number


def _knows_decimals(cls, other):
    if cls is Number and ("decimal", "Decimal") in [
        (base.__module__, base.__name__) for base in other.__mro__
    ]:
        return True
    return NotImplemented


Number.__subclasshook__ = classmethod(_knows_decimals)
del _knows_decimals
