"""`format`, and the `__format__` of numbers and text. CPython does the work once its size is known."""

from __future__ import annotations

import re
from typing import Any

from guvm.plugin import FastPath, Handle
from guvm_core.integers import FREE_BITS, pay, small

from ...objects.costs import FREE, METERED, pay_scan
from ...objects.errors import left_out
from ...objects.model import type_name, type_of
from ...objects.protocols import special
from ...objects.types import BUILTINS, FLOAT, INT, OBJECT, STR
from ..numbers.numerals import SAFE_BITS, decimal_text
from ..text.construction import text_or_call
from ..text.pieces import pay_copy

_SCRIPTS = BUILTINS.scripts(__name__)

#: A specification whose result is short. It has no type `n`, which would read the process's locale.
PLAIN = r"(?:[^{}]?[<>=^])?[-+ ]?#?0?[0-9]{0,2}[,_]?(?:\.[0-9][0-9]?)?[b-gosxEFGX%]?"

_KINDS = (str, int, float, complex)
_is_plain = re.compile(PLAIN).fullmatch
_PARTS = r"(?s)(?:(.)?([<>=^]))?([-+ ]?)z?#?(0?)(\d*)([,_]?)(?:\.(\d+))?(.*)"
_LONGEST = 1000  # characters of a specification
_WIDEST_GROUPED = 1 << 22  # CPython groups zeros slowly, in one call


def formatted(handle: Handle, value: Any, spec: Any) -> str:
    if not isinstance(spec, str):
        raise TypeError(f"__format__() argument must be str, not {type_name(spec)}")
    kind: Any = type(value) if type(value) in _KINDS else next(k for k in _KINDS if isinstance(value, k))
    length = len(value) if isinstance(value, str) else value.bit_length() if isinstance(value, int) else 0
    if len(spec) < 20 and length <= FREE_BITS and _is_plain(spec):
        return str(kind.__format__(value, spec))
    if len(spec) > _LONGEST:
        raise ValueError(f"Invalid format specifier {spec[:40]!r}... for object of type {type_name(value)!r}")
    parts: Any = re.fullmatch(_PARTS, spec)
    fill, align, sign, zero, width, grouping, precision, code = parts.groups("")
    width, precision = (int(digits.lstrip("0")[:30] or 0) for digits in (width, precision))
    if code == "n" and not grouping and kind is not str:
        code = "d" if kind is int else "g"  # as in the C locale
        spec = spec[:-1] + code
    handle.charge(2)
    if width < 1 << 63 and precision < 1 << 63:  # Otherwise CPython refuses.
        floats = kind in (float, complex) or (kind is int and code in tuple("eEfFgG%"))
        size = max(width, length + length // 3, precision if floats and precision < 1 << 31 else 0)
        pay_copy(handle, size * {str: 1, complex: 4}.get(kind, 2), value, fill)
        pay_scan(handle, 0 if kind is str else size)
        if grouping and width > _WIDEST_GROUPED and (zero or (fill, align) == ("0", "=")):
            raise ValueError(left_out(f"grouped digits in a width of more than {_WIDEST_GROUPED:,}"))
    if isinstance(value, int) and code in ("", "d") and length > SAFE_BITS:
        format(0, spec)  # CPython checks the specification.
        sign = "-" if value < 0 else sign.replace("-", "")
        fill, align = fill or zero or " ", align or ("=" if zero else ">")
        return _long_decimal(decimal_text(handle, abs(value)), sign, fill, align, width, grouping)
    if isinstance(value, int):
        pay(handle, value)
    return str(kind.__format__(value, spec))


def _long_decimal(digits: str, sign: str, fill: str, align: str, width: int, grouping: str) -> str:
    """The process may have told CPython to refuse so many digits."""
    if grouping:
        first = len(digits) % 3 or 3
        digits = grouping.join(
            [digits[:first], *(digits[at : at + 3] for at in range(first, len(digits), 3))]
        )
    if align != "=":
        return format(sign + digits, f"{fill}{align}{width or ''}")
    room = max(width - len(sign), len(digits))
    padding = format(0, f"0{room}{grouping}") if fill == "0" else fill * room
    return sign + padding[: -len(digits)] + digits


def format_method(handle: Handle, self: Any, spec: Any, /) -> Any:
    return text_or_call(handle, self) if isinstance(spec, str) and not spec else formatted(handle, self, spec)


for _kind in (INT, FLOAT, STR):
    _kind.method(METERED, "__format__")(format_method)


@BUILTINS.hidden(FREE, calls=False)
def checked_format(handle: Handle, result: Any) -> str:
    if not isinstance(result, str):
        raise TypeError(f"__format__ must return a str, not {type_name(result)}")
    return result


#: The commonest specifications, so that a constant one is known to be plain when the code is compiled.
_COMMON = frozenset(
    f"{prefix}.{digits}{code}" for prefix in ("", ",") for digits in range(7) for code in "fe%g"
)
_NAMES = {"is_plain": _is_plain, "common": _COMMON}
_PLAIN_GUARD = "(b in common or len(b) < 20 and is_plain(b) is not None)"
_FORMAT_SHORT = [
    FastPath((str, str), "a", str, guard='b == ""'),
    FastPath((int, str), 'f"{a}"', str, guard=f'b == "" and {small("a")}'),
    FastPath((float, str), 'f"{a}"', str, guard='b == ""'),
    FastPath((bool, str), 'f"{a}"', str, guard='b == ""'),
    *(
        FastPath(
            (kind, str),
            'f"{a:{b}}"',
            str,
            guard=_PLAIN_GUARD + guard,
            partial=True,
            names=_NAMES,
            allocates=2048,
        )
        for kind, guard in ((float, ""), (int, f" and {small('a')}"), (str, f" and len(a) <= {FREE_BITS}"))
    ),
]


@BUILTINS.function(METERED, fast=_FORMAT_SHORT)
def format_(handle: Handle, value: Any, spec: Any = "", /) -> Any:
    if not isinstance(spec, str):
        raise TypeError(f"format() argument 2 must be str, not {type_name(spec)}")
    if type(value) in (str, int, float, bool):
        return formatted(handle, value, spec) if spec else text_or_call(handle, value)
    method = special(type_of(value), "__format__")
    if method is OBJECT.lookup["__format__"] and not spec:
        return text_or_call(handle, value)
    return handle.tail_call(_SCRIPTS["call_format"], method, value, spec)
