"""Integers as text. Each context has its own limit on digits, whatever the process has set for itself."""

from __future__ import annotations

import math
from typing import Any

from guvm.plugin import Handle
from guvm_core import integers

from ...objects.costs import FREE, pay_scan
from ...objects.types import BUILTINS
from .arithmetic import fitted

MAX_DIGITS = 4300
#: No process can refuse to convert this many digits, or an integer of this many bits.
SAFE_DIGITS, SAFE_BITS = 600, 1990

_PREFIXES = {"0x": 16, "0o": 8, "0b": 2}
_TOO_LONG = "Exceeds the limit ({} digits) for integer string conversion"
_ADVICE = "use sys.set_int_max_str_digits() to increase the limit"


def _load(saved: Any) -> list[int]:
    if type(saved) is not list or [*map(type, saved)] != [int] or not 0 <= saved[0] < 1 << 31:
        raise ValueError("expected a count of digits")
    return saved


_LIMIT = BUILTINS.state("digit_limit", lambda: [MAX_DIGITS], load=_load)


def _limit(handle: Handle) -> int:
    return handle.state(_LIMIT)[0] or 1 << 31


@BUILTINS.hidden(FREE, calls=False)
def max_digits(handle: Handle, digits: Any = None) -> int:
    """The limit, after setting it if one is given. With 0 there is none."""
    if digits is not None:
        if type(digits) is not int or not (digits == 0 or 640 <= digits < 1 << 31):
            raise ValueError("maxdigits must be 0 or larger than 640")
        handle.state(_LIMIT)[0] = digits
    return int(handle.state(_LIMIT)[0])


def decimal_text(handle: Handle, value: int) -> str:
    bits = value.bit_length()
    if bits <= integers.FREE_BITS:
        return int.__repr__(value)
    if bits <= 4 * (limit := _limit(handle)):
        handle.reserve(bits)
        rest, pieces, unit = int.__abs__(value), [], 10**SAFE_DIGITS
        while rest:
            handle.charge(1 + (rest.bit_length() >> 8))
            rest, piece = divmod(rest, unit)
            pieces.append(f"{piece:0{SAFE_DIGITS}}")
        if len(text := "".join(reversed(pieces)).lstrip("0")) <= limit:
            return "-" * int.__lt__(value, 0) + text
    raise ValueError(f"{_TOO_LONG.format(limit)}; {_ADVICE}")


def parse_integer(handle: Handle, text: str | bytes, base: int) -> int:
    """As `int(text, base)`."""
    if len(text) <= SAFE_DIGITS:
        if len(text) >= 64:
            handle.charge(len(text) >> 6)
        return int(text, base)
    int("0", base)  # CPython checks the base.
    pay_scan(handle, 8 * len(text))
    handle.reserve(8 * len(text))
    stripped = text.strip() if isinstance(text, str) else text.strip().decode("ascii", "replace")
    try:
        digits, radix = _digits(stripped[: 4 * integers.MAX_BITS], base)
    except ValueError:
        raise ValueError(f"invalid literal for int() with base {base}: {text[:200]!r:.200}") from None
    if radix & (radix - 1) == 0:
        integers.check_size(len(stripped) / 4)
        value = fitted(int(digits, radix))
    elif len(digits) > (limit := _limit(handle)):
        raise ValueError(f"{_TOO_LONG.format(limit)}: value has {len(digits)} digits; {_ADVICE}")
    else:
        integers.check_size(len(digits.lstrip("0")) * math.log2(radix) - 4)
        handle.charge(min(len(digits), MAX_DIGITS) ** 2 >> 16)
        value = 0
        for start in range(0, len(digits), SAFE_DIGITS):
            if start > MAX_DIGITS:
                handle.charge(start >> 6)
            part = digits[start : start + SAFE_DIGITS]
            value = value * radix ** len(part) + int(part, radix)
        value = fitted(value)
    return -value if stripped[0] == "-" else value


def _digits(text: str, base: int) -> tuple[str, int]:
    """The bare digits of a numeral, and their base. `ValueError` if it is none."""
    text = text[1:] if text[:1] in ("+", "-") else text
    radix = base or 10
    if (prefixed := _PREFIXES.get(text[:2].lower())) and base in (0, prefixed):
        text, radix = text[2:].removeprefix("_"), prefixed
    digits = text.replace("_", "")
    if "__" in f"_{text}_" or not digits.isalnum():
        raise ValueError
    for start in range(0, len(digits), SAFE_DIGITS):
        int("00" + digits[start : start + SAFE_DIGITS], radix)  # With the zeros, none can pass for a prefix.
    if radix == 10 and not base and digits[0] == "0" and digits.strip("0"):
        raise ValueError
    return digits, radix
