"""`pyexpat`. The parser is script code, so no script's text reaches Expat, and handlers can pause."""

from __future__ import annotations

import re
from pyexpat import errors, model
from typing import Any

from guvm.plugin import Exports, Handle
from guvm_python.extend import METERED, Table, pay_scan, read_script

TABLE = Table("pyexpat", plugin="stdlib")

_INVALID = r"\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
_START = (
    r"A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    r"\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd"
)
_REST = rf"-.0-9\xb7\u0300-\u036f\u203f\u2040{_START}"
_RUNS = {
    "start": re.compile(f"[{_START}]?"),
    "name": re.compile(f"[{_REST}]*"),
    "space": re.compile(r"[ \t\r\n]*"),
    "text": re.compile(rf"[^<&\]{_INVALID}]*"),
    "value": re.compile(f"[^<&'\"{_INVALID}]*"),
    "entity": re.compile(f"[^%&{_INVALID}]*"),
    "comment": re.compile(f"[^-{_INVALID}]*"),
    "instruction": re.compile(f"[^?{_INVALID}]*"),
    "section": re.compile(rf"[^\]{_INVALID}]*"),
}
_PIECE, _SHORT = 1 << 14, 256

_NAME = r"[A-Za-z_][-.\w]*+(?::[A-Za-z_][-.\w]*+)?+"
_VALUE = rf'[^<&"\t\r\n{_INVALID}]*+'
_ATTRIBUTE = re.compile(f'({_NAME})="({_VALUE})"', re.ASCII)
_TAG = re.compile(f'</({_NAME})>|<({_NAME})((?: {_NAME}="{_VALUE}")*+) ?(/?)>', re.ASCII)


@TABLE.hidden(METERED, calls=False)
def skip(handle: Handle, kind: str, text: str, at: int) -> int:
    """Where the run of characters of this kind ends."""
    match: Any = _RUNS[str.__getitem__(kind, slice(20))].match
    while (end := match(text, at, at + _PIECE).end()) == at + _PIECE:
        pay_scan(handle, 4 * _PIECE)
        at = end
    pay_scan(handle, 4 * (end - max(at, 0)))
    return int(end)


@TABLE.hidden(METERED, calls=False)
def plain_tag(handle: Handle, text: Any, at: Any) -> tuple[Any, ...] | None:
    """What `_tag` gives for a short tag of the usual layout; otherwise `None`."""
    if type(text) is not str or type(at) is not int or not (found := _TAG.match(text, at, at + _SHORT)):
        return None
    closed, name, listed, slash = found.groups()
    if closed:
        return "end", found.end(), closed
    pairs = _ATTRIBUTE.findall(listed) if listed else ()
    if len(pairs) > 4:
        handle.charge(len(pairs) // 2)
    attributes = dict(pairs)
    return (
        ("start", found.end(), name, attributes, bool(slash), None) if len(attributes) == len(pairs) else None
    )


def _constants(module: Any) -> tuple[tuple[str, Any], ...]:
    return tuple((name, value) for name, value in vars(module).items() if name.startswith("XML_"))


TABLE.members |= {
    "_ERRORS": _constants(errors),
    "_CODES": (*errors.codes.items(),),
    "_MODEL": _constants(model),
}


def exports() -> Exports:
    parts = ("tokens", "declarations", "input", "document", "parser")
    return TABLE.exports("".join(read_script(__name__, f"xml_{part}") for part in parts))
