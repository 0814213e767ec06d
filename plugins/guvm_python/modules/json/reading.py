"""`loads`: CPython's parser for a small, shallow document, and one with its own stack for any other."""

from __future__ import annotations

import json
import re
import sys
from typing import Any

from guvm.plugin import Handle

from ...objects.costs import FREE, METERED, pay_scan
from ...objects.errors import failure
from ...objects.model import type_name
from ...objects.protocols import index_of, truth
from ...objects.records import require
from ...values.buffers import bytes_of
from ...values.numbers.floats import parse_float
from ...values.numbers.numerals import parse_integer
from ...values.text.encoding import recoded
from ...values.text.pieces import PIECE, pay_copy
from .table import DECODE_ERROR, JSON

#: The places of the hooks in their tuple.
_INT, _FLOAT, _CONSTANT, _OBJECT, _PAIRS, _ARRAY = range(6)
_HOOKS = ("parse_int", "parse_float", "parse_constant", "object_hook", "object_pairs_hook", "array_hook")

_SCRIPTS = JSON.scripts(__name__)

_SMALL, _SHALLOW = 1 << 17, 24
_WORDS = {"null": None, "true": True, "false": False}
_SPACE = re.compile(rf"[ \t\n\r]{{0,{PIECE}}}")
# A number that is any longer is refused anyway.
_DIGITS = "[0-9]{1,1100000}"
_SCALAR = re.compile(
    rf"(-?(?:0|(?=[1-9]){_DIGITS}))((?:\.{_DIGITS})?(?:[eE][-+]?{_DIGITS})?)|null|true|false|(NaN|-?Infinity)"
)
_NOT_BRACKETS = re.compile(r'(?s)"(?:[^"\\]++|\\.)*+"?|[^][{}"]++')
_scan_string: Any = json.decoder.scanstring  # type: ignore[attr-defined]


def _is_shallow(text: str) -> bool:
    if text.count("[") + text.count("{") <= _SHALLOW:
        return True
    brackets = _NOT_BRACKETS.sub("", text).replace("{", "[").replace("}", "]")
    for _ in range(_SHALLOW):
        brackets = brackets.replace("[]", "")
    return not brackets


class _Parser:
    """A value that needs a hook is left out, and `pending` says where it goes, innermost first."""

    def __init__(self, handle: Handle, text: str, strict: bool, hooks: tuple[Any, ...]) -> None:
        self.handle, self.text, self.strict = handle, text, strict
        self.hooked = [hook is not None for hook in (*hooks, None)]
        self.pending: list[tuple[list[Any], int, int, Any]] = []

    def skip(self, position: int) -> int:
        while self.text[position : position + 1] in (" ", "\n", "\t", "\r"):
            space: Any = _SPACE.match(self.text, position)
            pay_scan(self.handle, space.end() - position)
            position = space.end()
        return position

    def error(self, message: str, position: int) -> Exception:
        return failure(self.handle.call(DECODE_ERROR.value, message, self.text, position))

    def parse(self, position: int) -> tuple[list[Any], int]:
        """A list that holds the value, and where the value ends. An open object is its keys and values."""
        text, handle, skip = self.text, self.handle, self.skip
        items: list[Any] = []
        closing = ""
        outer: list[tuple[list[Any], str]] = []
        size, reserved = 0, 1 << 14
        while True:
            handle.charge(2)
            if (size := size + 100) > reserved:  # The memory walk cannot see what has been read.
                handle.reserve(size + position + 200 * len(self.pending))
                reserved += reserved // 4
            if closing == "}":
                position = self._key(items, position)
            if (opening := text[position : position + 1]) in ("[", "{"):
                outer.append((items, closing))
                items, closing, position = [], "]" if opening == "[" else "}", skip(position + 1)
                size += 100
                if not text.startswith(closing, position):
                    continue
            else:
                position = self._scalar(items, position)
            while closing and text.startswith(closing, position := skip(position)):
                handle.charge(1)
                finished, is_object = items, closing == "}"
                (items, closing), position = outer.pop(), position + 1
                self._close(items, finished, is_object)
            if not closing:
                return items, position
            if not text.startswith(",", position):
                raise self.error("Expecting ',' delimiter", position)
            comma, position = position, skip(position + 1)
            if sys.version_info >= (3, 13) and text.startswith(closing, position):
                ended = "object" if closing == "}" else "array"
                raise self.error(f"Illegal trailing comma before end of {ended}", comma)

    def _key(self, items: list[Any], position: int) -> int:
        if not self.text.startswith('"', position):
            raise self.error("Expecting property name enclosed in double quotes", position)
        position = self.skip(self._scalar(items, position))
        if not self.text.startswith(":", position):
            raise self.error("Expecting ':' delimiter", position)
        return self.skip(position + 1)

    def string(self, position: int) -> tuple[str, int]:
        """`position` is just after the opening quote."""
        try:
            value, end = _scan_string(self.text, position, self.strict)
        except json.JSONDecodeError as error:
            pay_scan(self.handle, len(self.text))
            raise self.error(error.msg, error.pos) from None
        pay_scan(self.handle, end - position)
        pay_copy(self.handle, len(value), value)
        return value, end

    def _scalar(self, items: list[Any], position: int) -> int:
        if self.text.startswith('"', position):
            value, end = self.string(position + 1)
            items.append(value)
            return end
        found = _SCALAR.match(self.text, position)
        if found is None:
            raise self.error("Expecting value", position)
        word, hook = found[0], _CONSTANT if found[3] else _FLOAT if found[2] else _INT
        if word in _WORDS:
            items.append(_WORDS[word])
        elif self.hooked[hook]:
            pay_scan(self.handle, len(word))
            self._defer(items, hook, word)
        else:
            items.append(
                parse_integer(self.handle, word, 10) if hook == _INT else parse_float(self.handle, word)
            )
        return found.end()

    def _close(self, items: list[Any], finished: list[Any], is_object: bool) -> None:
        if not is_object and self.hooked[_ARRAY]:
            self._defer(items, _ARRAY, finished)
        elif not is_object:
            items.append(finished)
        elif any(self.hooked):
            self._defer(items, _PAIRS if self.hooked[_PAIRS] else _OBJECT, finished)
        else:
            items.append(members := {})  # type: ignore[var-annotated]
            for start in range(0, len(finished), PIECE):
                self.handle.charge(0)
                end = start + PIECE
                members.update(zip(finished[start:end:2], finished[start + 1 : end : 2], strict=True))

    def _defer(self, items: list[Any], hook: int, argument: Any) -> None:
        self.pending.append((items, len(items), hook, argument))
        items.append(None)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"expected string or bytes-like object, got {type_name(value)!r}")
    return value


@JSON.hidden(METERED, calls=False)
def skip_space(handle: Handle, text: Any, position: int) -> int:
    return _Parser(handle, _text(text), True, ()).skip(max(position, 0))


@JSON.hidden(METERED)
def scanstring(handle: Handle, string: Any, end: Any, strict: Any = True, /) -> tuple[str, int]:
    if not isinstance(string, str):
        raise TypeError(f"first argument must be a string, not {type_name(string)}")
    return _Parser(handle, string, truth(handle, strict), ()).string(index_of(handle, end))


@JSON.hidden(METERED)
def read(handle: Handle, text: Any, start: Any, strict: Any, hooks: Any) -> Any:
    """The whole document if `start` is `None`; otherwise the value that starts there, and its end."""
    if type(hooks) is not tuple or not _ARRAY <= len(hooks) <= len(_HOOKS):  # Older snapshots have one less.
        raise TypeError("expected the hooks")
    parser = _Parser(handle, _text(text), truth(handle, strict), hooks)
    if (
        (start is None or (type(start) is int and not start))
        and len(text) <= _SMALL
        and not any(parser.hooked)
    ):
        handle.charge(4 + len(text) // 16)
        handle.reserve(24 * len(text))
        try:
            if _is_shallow(text):
                decoder = json.JSONDecoder(parse_int=lambda digits: parse_integer(handle, digits, 10))
                return decoder.decode(text) if start is None else decoder.raw_decode(text)
        except json.JSONDecodeError:
            pass  # Its wording differs between versions.
    position = parser.skip(0) if start is None else index_of(handle, start)
    if position < 0:
        raise ValueError("idx cannot be negative")
    holder, end = parser.parse(position)
    if start is None and (rest := parser.skip(end)) < len(text):
        raise parser.error("Extra data", rest)
    if parser.pending:
        ending = None if start is None else end
        return handle.tail_call(_SCRIPTS["apply_hooks"], parser.pending, hooks, holder, ending)
    return holder[0] if start is None else (holder[0], end)


@JSON.hidden(FREE, calls=False)
def array_hook_in(handle: Handle, options: Any) -> Any:
    """Given the options that are left when those of Python 3.11 have been taken."""
    for name in require(options, dict):
        if type(name) is not str or name != "array_hook" or sys.version_info < (3, 15):
            unknown = str.__str__(name)[:200]
            raise TypeError(f"JSONDecoder.__init__() got an unexpected keyword argument {unknown!r}")
    return options.get("array_hook")


@JSON.function(METERED)
def detect_encoding(handle: Handle, b: Any) -> str:
    return json.detect_encoding(bytes_of(handle, b)[:4])


@JSON.function(METERED)
def loads(handle: Handle, /, s: Any, *, cls: Any = None, **options: Any) -> Any:
    if isinstance(s, bytes | bytearray):
        s = bytes_of(handle, s)
        s = recoded(handle, s, json.detect_encoding(s[:4]), "surrogatepass" if not s.isascii() else "strict")
    elif not isinstance(s, str):
        raise TypeError(f"the JSON object must be str, bytes or bytearray, not {type_name(s)}")
    elif s.startswith("\ufeff"):
        raise failure(handle.call(DECODE_ERROR.value, "Unexpected UTF-8 BOM (decode using utf-8-sig)", s, 0))
    if cls is not None:
        given = {name: value for name, value in options.items() if value is not None or name not in _HOOKS}
        return handle.tail_call(_SCRIPTS["loads_with"], s, cls, given)
    hooks, strict = [options.pop(name, None) for name in _HOOKS[:_ARRAY]], options.pop("strict", True)
    hooks.append(array_hook_in.function(handle, options) if options else None)
    return read.function(handle, s, None, strict, tuple(hooks))
