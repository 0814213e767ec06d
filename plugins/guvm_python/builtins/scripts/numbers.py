"""The script code of `numbers.py`."""

from __hidden__ import _escape_non_ascii, _special, _type_name

__all__ = ["ascii"]


def power_modulo(base, exponent, modulus):
    method = _special(base, "__pow__")
    result = NotImplemented if method is None else method(exponent, modulus)
    if result is NotImplemented:
        if isinstance(exponent, float) or isinstance(modulus, float):
            raise TypeError("pow() 3rd argument not allowed unless all arguments are integers")
        kinds = f"{_type_name(base)!r}, {_type_name(exponent)!r}, {_type_name(modulus)!r}"
        raise TypeError(f"unsupported operand type(s) for ** or pow(): {kinds}")
    return result


def ascii(value, /):
    return _escape_non_ascii(repr(value))
