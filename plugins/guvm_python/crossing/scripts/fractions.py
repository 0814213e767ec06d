"""The script code of `fractions.py`."""


def new_fraction(numerator, denominator):
    from fractions import Fraction

    return Fraction(numerator, denominator)
