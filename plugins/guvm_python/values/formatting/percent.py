"""The `%` operator of `str` and `bytes`. Bytes are formatted as the text that has the same codes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from guvm.plugin import FastPath, Handle

from ...objects.costs import pay_scan
from ...objects.model import MISSING, type_name, type_of
from ...objects.protocols import call_special, has_index, index_of, perform
from ...objects.types import STR
from ..buffers import bytes_of
from ..numbers.conversion import float_of
from ..numbers.numerals import decimal_text
from ..text.pieces import Text, gathered, kind_of, method, pay_copy, size_of
from ..text.searching import locate
from .fields import QUICK, is_quick
from .parts import field, filled


@cache
def _simple_template() -> re.Pattern[str]:
    """One with no key, and only short widths and precisions."""
    return re.compile(r"(?:[^%]++|%[-+ #0]{0,3}[0-9]{0,2}(?:\.[0-9]{0,2})?[%a-z])*+", re.IGNORECASE)


@cache
def _conversion() -> re.Pattern[str]:
    return re.compile(r"(?s)([-+ #0]{0,1000})(\*|[0-9]{0,1000})(?:\.(\*|[0-9]{0,1000}))?[hlL]?(.?)")


class _Template:
    """One use of the operator."""

    def __init__(self, handle: Handle, text: str, operand: Any, binary: bool) -> None:
        self.handle, self.text, self.binary = handle, text, binary
        self.values = iter(operand if isinstance(operand, tuple) else (operand,))
        maps = "__getitem__" in type_of(operand).lookup and not isinstance(operand, tuple | str)
        self.mapping = (
            operand if maps and not (binary and isinstance(operand, bytes | bytearray)) else MISSING
        )

    def parts(self) -> Iterator[Any]:
        handle, text, position = self.handle, self.text, 0
        while (found := locate(handle, text, "%", position, len(text))) >= 0:
            handle.charge(4)
            yield text[position:found]
            if text.startswith("%", found + 1):
                yield "%"
                position = found + 2
                continue
            match: Any = _conversion().match(text, self._after_key(found + 1))
            position = match.end()
            yield self._converted(match)
        yield text[position:]
        if self.mapping is MISSING and next(self.values, MISSING) is not MISSING:
            raise TypeError(
                f"not all arguments converted during {'bytes' if self.binary else 'string'} formatting"
            )

    def _after_key(self, start: int) -> int:
        """Read any key in parentheses, whose value is then the next one."""
        text, depth, end = self.text, 1, start + 1
        if not text.startswith("(", start):
            return start
        if self.mapping is MISSING:
            raise TypeError("format requires a mapping")
        while depth:
            if not end & 7:
                self.handle.charge(1)
            if end == len(text):
                raise ValueError("incomplete format key")
            depth += {"(": 1, ")": -1}.get(text[end], 0)
            end += 1
        key = text[start + 1 : end - 1]
        value = perform(self.handle, "get_item", self.mapping, key.encode("latin-1") if self.binary else key)
        self.values = iter((value,))
        return end

    def _next(self) -> Any:
        if (value := next(self.values, MISSING)) is MISSING:
            raise TypeError("not enough arguments for format string")
        return value

    def _amount(self, digits: str, role: str, bits: int) -> int:
        if digits != "*":
            if (amount := int(digits.lstrip("0")[:30] or 0)) >> bits:
                raise ValueError(f"{role} too big")
            return amount
        if not isinstance(value := self._next(), int):
            raise TypeError("* wants int")
        if not -1 << bits <= (amount := size_of(self.handle, value)) < 1 << bits:
            raise OverflowError("Python int too large to convert to C int")
        return amount

    def _converted(self, match: re.Match[str]) -> Any:
        flags, width_text, precision_text, code = match.groups()
        handle = self.handle
        width = self._amount(width_text, "width", 63)
        flags, width = (flags + "-", -width) if width < 0 else (flags, width)
        precision = None if precision_text is None else max(self._amount(precision_text, "precision", 31), 0)
        if not code:
            raise ValueError("incomplete format")
        value = self._next()
        if code in "srac" or (self.binary and code == "b"):
            spec = f"{'<' if '-' in flags else '>'}{width}" if width else ""
            spec += "" if precision is None or code == "c" else f".{precision}"
            if code == "c" or self.binary:
                value, code = self._character(value) if code == "c" else self._decoded(value, code), ""
            return field(handle, value, [], code, [spec])
        if code not in "diuoxXeEfFgG":
            shown = code if "\x1f" <= code < "\x7f" else "?"
            place = f"({ord(code):#x}) at index {match.end() - 1}"
            raise ValueError(f"unsupported format character '{shown}' {place}")
        if self.binary and code in "eEfFgG" and isinstance(value, int) and value.bit_length() > 1024:
            raise TypeError("float argument required, not int")
        number = float_of(handle, value) if code in "eEfFgG" else self._integer(value, code)
        size = max(width, precision or 0, number.bit_length() // 3 if isinstance(number, int) else 0)
        pay_copy(handle, 2 * size)
        pay_scan(handle, size)
        if isinstance(number, int) and code in "diu":
            digits = decimal_text(handle, abs(number)).zfill(precision or 0)
            sign = "-" if number < 0 else "+" if "+" in flags else " " if " " in flags else ""
            if "-" in flags:
                return (sign + digits).ljust(width)
            return sign + digits.zfill(width - len(sign)) if "0" in flags else (sign + digits).rjust(width)
        return f"%{flags}{width or ''}{'' if precision is None else f'.{precision}'}{code}" % number

    def _integer(self, value: Any, code: str) -> int:
        if code in "diu" and "__int__" in type_of(value).lookup:
            value = perform(self.handle, "library.int", value)
        if not has_index(value):
            wanted = "a real number" if code in "diu" else "an integer"
            raise TypeError(f"%{code} format: {wanted} is required, not {type_name(value)}")
        return index_of(self.handle, value)

    def _character(self, value: Any) -> str:
        if isinstance(value, (bytes, bytearray) if self.binary else str) and len(value) == 1:
            return chr(ord(value))
        if not has_index(value):
            wanted = "an integer in range(256) or a single byte" if self.binary else "int or char"
            raise TypeError(f"%c requires {wanted}")
        if not 0 <= (code := index_of(self.handle, value)) < (256 if self.binary else 0x110000):
            raise OverflowError(f"%c arg not in range({256 if self.binary else '0x110000'})")
        return chr(code)

    def _decoded(self, value: Any, code: str) -> Any:
        if code in "ra":
            return perform(self.handle, "library.ascii", value)
        data = (
            value if isinstance(value, bytes | bytearray) else call_special(self.handle, value, "__bytes__")
        )
        if data is MISSING:
            wanted = "a bytes-like object, or an object that implements __bytes__"
            data = bytes_of(self.handle, value, f"%b requires {wanted}, not '{{}}'")
        elif data is not value and not isinstance(data, bytes):
            raise TypeError(f"__bytes__ returned non-bytes (type {type_name(data)})")
        pay_copy(self.handle, len(data))
        return data.decode("latin-1")


def _is_quick(template: str, operand: Any) -> bool:
    return is_quick(template, operand if type(operand) is tuple else (operand,), _simple_template)


assert STR.described is not None
STR.described["fast"]["%"] = [
    FastPath((str, kind), "a % b", str, guard="is_quick(a, b)", names={"is_quick": _is_quick}, **QUICK)
    for kind in (tuple, int, str, float)
]


@method()
def __mod__(handle: Handle, self: Text, operand: Any, /) -> Any:
    if not isinstance(self, str):
        pay_copy(handle, len(self))
        text = gathered(handle, _Template(handle, self.decode("latin-1"), operand, True).parts())
        pay_copy(handle, len(text))
        return text.encode("latin-1") if isinstance(self, bytes) else bytearray(text, "latin-1")
    if _is_quick(self, operand):
        return str.__mod__(self, operand)
    return filled(handle, _Template(handle, self, operand, False).parts())


@method()
def __rmod__(handle: Handle, self: Text, template: Any, /) -> Any:
    return __mod__(handle, template, self) if isinstance(template, kind_of(self)) else NotImplemented
