"""The script code of `values.py`."""

from __hidden__ import _own


def compare_other(name, self, other):
    from numbers import Rational

    if not isinstance(other, Rational):
        return NotImplemented
    return _own.compare_ratio(name, self, other.numerator, other.denominator)
