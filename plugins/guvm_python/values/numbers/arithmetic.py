"""Python's rules for the operations on integers that can take long. Small operands are free."""

from __future__ import annotations

from guvm.plugin import Handle
from guvm_core.integers import FREE_BITS, MAX_BITS, check_size, divide, multiply, pay

from ...objects.costs import BITS

#: The most products of two bits in one call of CPython's `pow`: about ten milliseconds.
_WORK = 1 << 31


def fitted(value: int) -> int:
    check_size(value.bit_length())
    return value


def floor_divide(handle: Handle, a: int, b: int) -> tuple[int, int]:
    """As `divmod`."""
    if not b or (a.bit_length() <= FREE_BITS and b.bit_length() <= FREE_BITS):
        return divmod(a, b)
    quotient, rest = divide(handle, a, b)
    return (quotient - 1, rest + b) if rest and (a < 0) != (b < 0) else (quotient, rest)


def modulo(handle: Handle, a: int, b: int) -> int:
    return floor_divide(handle, a, b)[1] if b else a % b


def shift_left(handle: Handle, a: int, count: int) -> int:
    if count < 0:
        raise ValueError("negative shift count")
    if not a:
        return 0
    check_size(a.bit_length() + count)
    result = a << count
    if result.bit_length() >= BITS:
        pay(handle, result)
    return result


def shift_right(handle: Handle, a: int, count: int) -> int:
    if a.bit_length() >= BITS:
        pay(handle, a)
    return a >> count


def power(handle: Handle, base: int, exponent: int) -> int:
    """For an exponent that is not negative."""
    bits = base.bit_length()
    if bits <= 1:
        return base if exponent & 1 else abs(base) if exponent else 1
    check_size((bits - 1) * min(exponent, MAX_BITS + 1))
    if bits * exponent <= 1 << 14:
        handle.charge(bits * exponent >> 9)
        result: int = base**exponent
        return result
    root = power(handle, base, exponent >> 1)
    square = multiply(handle, root, root)
    return multiply(handle, square, base) if exponent & 1 else square


def modular_power(handle: Handle, base: int, exponent: int, modulus: int) -> int:
    if not modulus:
        raise ValueError("pow() 3rd argument cannot be 0")
    pay(handle, exponent, modulus)
    size = abs(modulus)
    base = modulo(handle, base, size)
    if exponent < 0:
        base, exponent = _inverse(handle, base, size), -exponent
    step = (size.bit_length() + 128) ** 2  # the work for each bit of the exponent
    if exponent.bit_length() * step <= _WORK:
        if exponent.bit_length() > 32 or size.bit_length() > 64:
            handle.charge(exponent.bit_length() * step >> 18)
        return pow(base, exponent, modulus)
    result, bits = 1, format(exponent, "b")
    if (width := _WORK // (2 * step)) >= 8:
        for start in range(0, len(bits), width):
            digit = bits[start : start + width]
            handle.charge(len(digit) * step >> 17)
            result = pow(result, 1 << len(digit), size) * pow(base, int(digit, 2), size) % size
    else:
        for bit in bits:
            result = modulo(handle, multiply(handle, result, result), size)
            if bit == "1":
                result = modulo(handle, multiply(handle, result, base), size)
    return modulo(handle, result, modulus)


def _inverse(handle: Handle, value: int, modulus: int) -> int:
    if (bits := modulus.bit_length()) <= 4096:
        handle.charge(bits >> 3)
        return pow(value, -1, modulus)
    a, b, x, y = value, modulus, 1, 0
    while b:
        handle.charge(2)
        quotient, rest = floor_divide(handle, a, b)
        a, b, x, y = b, rest, y, x - multiply(handle, quotient, y)
    if a != 1:
        raise ValueError("base is not invertible for the given modulus")
    return modulo(handle, x, modulus)


def rounded(handle: Handle, value: int, digits: int) -> int:
    """To the nearest multiple of `10 ** -digits`, and to the even one of two."""
    if digits >= 0:
        return value
    if -3 * digits > value.bit_length():
        return 0
    unit = power(handle, 10, -digits)
    quotient, rest = floor_divide(handle, value, unit)
    return fitted(value - rest + (unit if 2 * rest + (quotient & 1) > unit else 0))
