"""Unbounded integers within the limits: each operation is charged, and long ones go in pieces."""

from __future__ import annotations

from collections.abc import Iterator

from guvm import LimitError
from guvm.plugin import Failure, Handle

__all__ = [
    "FREE_BITS",
    "MAX_BITS",
    "add",
    "check_size",
    "checked",
    "decode",
    "divide",
    "encode",
    "multiply",
    "parse",
    "pay",
    "show",
    "small",
    "subtract",
]

MAX_BITS = 1 << 20
#: Operations on integers of at most this many bits are free, so fast paths may cover them.
FREE_BITS = 256

_DIGITS = 600  # Python lets a process refuse to convert more than 640 at once
_CHUNK = 10**_DIGITS
_WORK = 1 << 32  # the most bit-by-bit products in one piece: a few milliseconds


def small(names: str) -> str:
    """A fast path's guard: that the operands with these one-letter names are free."""
    return " and ".join(f"-2**{FREE_BITS} < {name} < 2**{FREE_BITS}" for name in names)


def check_size(bits: float) -> None:
    """Stop the run if an integer of this many bits would be too large."""
    if bits > MAX_BITS:
        raise LimitError(f"the integer is too large: the size limit is {MAX_BITS:,} bits", "integer")


def pay(handle: Handle, a: int, b: int = 0) -> None:
    """Charge for one pass over the operands, as a comparison makes."""
    bits = max(a.bit_length(), b.bit_length())
    if bits > FREE_BITS:
        handle.charge(1 + (bits >> 14))
        handle.reserve(bits >> 3)


def add(handle: Handle, a: int, b: int) -> int:
    pay(handle, a, b)
    total = a + b
    check_size(total.bit_length())
    return total


def subtract(handle: Handle, a: int, b: int) -> int:
    return add(handle, a, -b)


def multiply(handle: Handle, a: int, b: int) -> int:
    pay(handle, a, b)
    if a.bit_length() < b.bit_length():
        a, b = b, a
    long, short = a.bit_length(), b.bit_length()
    check_size(long + short - 1 if short else 0)
    if long * short <= 4 * _WORK:
        handle.charge(long * short >> 21)
        product = a * b
    else:
        product, width = 0, 1 << 16
        for shift in range(long // width * width, -1, -width):
            handle.charge(width * short >> 21)
            piece = a >> shift if shift + width > long else (a >> shift) & ((1 << width) - 1)
            product = (product << width) + piece * b
    check_size(product.bit_length())
    return product


def divide(handle: Handle, a: int, b: int) -> tuple[int, int]:
    """The quotient, rounded toward zero, and the remainder, which has the sign of `a`."""
    if b == 0:
        raise Failure("divide by zero", "arithmetic")
    pay(handle, a, b)
    dividend, divisor = abs(a), abs(b)
    long, short = dividend.bit_length(), divisor.bit_length()
    if long <= FREE_BITS or long < short:
        quotient, rest = divmod(dividend, divisor)
    else:
        # Long division, with digits so wide that each step is one short piece of work.
        width = min(_WORK // short, long)
        quotient, rest = 0, dividend >> (top := (long - short) // width * width + width)
        for shift in range(top - width, -1, -width):
            handle.charge(min(width, long - short) * short >> 20)
            digit, rest = divmod(rest << width | (dividend >> shift) & ((1 << width) - 1), divisor)
            quotient = quotient << width | digit
    return quotient if (a < 0) == (b < 0) else -quotient, -rest if a < 0 else rest


def show(value: int) -> str | Iterator[str]:
    """Decimal digits, for `Domain.show`."""
    return str(value) if -_CHUNK < value < _CHUNK else _digits(value)


def _digits(value: int) -> Iterator[str]:
    chunks, rest = [], abs(value)
    while rest >= _CHUNK:
        rest, chunk = divmod(rest, _CHUNK)
        chunks.append(str(chunk).zfill(_DIGITS))
        yield ""  # lets the clock be read
    yield f"-{rest}" if value < 0 else str(rest)
    yield from reversed(chunks)


def parse(text: str) -> int:
    """An optional minus sign and ASCII digits, of any length. `ValueError` past the size limit."""
    if len(text) <= _DIGITS:
        return int(text)
    digits = text.removeprefix("-").lstrip("0")
    if len(digits) > MAX_BITS * 0.302:
        raise _too_large()
    value = checked(_join(digits or "0"))
    return -value if text[0] == "-" else value


def _join(digits: str) -> int:
    if len(digits) <= _DIGITS:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return _join(digits[:-half]) * scale + _join(digits[-half:])


def checked(value: int) -> int:
    """A plain `int`, for `Domain.from_host`. `ValueError` past the size limit."""
    if value.bit_length() > MAX_BITS:
        raise _too_large()
    return int(value)


def _too_large() -> ValueError:
    return ValueError(f"the integer is too large: the size limit is {MAX_BITS:,} bits")


def encode(value: int) -> int | str:
    """For `Domain.encode`: itself where any JSON reader keeps it exact, otherwise hexadecimal text."""
    return value if value.bit_length() <= 53 else hex(value)


def decode(data: object) -> int:
    if type(data) is int:
        return checked(data)
    if type(data) is str:
        return checked(int(data, 16))
    raise TypeError("expected an integer")
