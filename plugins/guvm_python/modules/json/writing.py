"""`dumps`, at any depth."""

from __future__ import annotations

import builtins
import json
from collections.abc import Callable, Iterator
from json.encoder import encode_basestring, encode_basestring_ascii
from math import isfinite
from typing import Any

from guvm.plugin import Builtin, Handle

from ...objects.costs import METERED, SCANNED
from ...objects.model import Class, Classed, type_name
from ...objects.protocols import items_of, iterate, perform, truth
from ...values.formatting.parts import collected, is_short
from ...values.numbers.numerals import decimal_text
from ...values.text.pieces import mapped, pay_copy
from .table import JSON

_SMALL, _SHALLOW = 2000, 24
_MAPPINGS: Any = (dict, getattr(builtins, "frozendict", dict))

_SCRIPTS = JSON.scripts(__name__)


def _quoted(handle: Handle, text: str, quote: Callable[[str], str]) -> str:
    if len(text) < SCANNED:
        return quote(text)
    return f'"{mapped(handle, text, lambda piece: quote(piece)[1:-1], 2)}"'


def _offer_quoting(name: str, quote: Callable[[str], str]) -> None:
    @JSON.hidden(METERED, name, calls=False)
    def apply(handle: Handle, text: Any, /) -> str:
        if not isinstance(text, str):
            raise TypeError(f"first argument must be a string, not {type_name(text)}")
        return _quoted(handle, text, quote)


_offer_quoting("encode_basestring", encode_basestring)
_offer_quoting("encode_basestring_ascii", encode_basestring_ascii)


def _overrides(value: Any, name: str) -> bool:
    """Whether it is of a script's class that has its own method of this name."""
    return isinstance(value, Classed) and type(value.cls.lookup.get(name)) is not Builtin


class _Writer:
    """Gives texts and, for each value that only `default` can write, that value and its depth."""

    def __init__(self, handle: Handle, options: Any) -> None:
        if type(options) is not tuple or [*map(type, options[:7])] != [bool] * 5 + [str] * 2:
            raise TypeError("the separators must be str")
        self.handle = handle
        self.skip_keys, ascii, self.allow_nan, self.sort_keys, self.defers, *texts = options
        self.comma, self.colon, self.indent = texts
        if not isinstance(self.indent, str | None):
            raise TypeError("the indent must be str")
        self.quote = encode_basestring_ascii if ascii else encode_basestring

    def scalar(self, value: Any) -> str | None:
        if isinstance(value, str):
            return self.quote(value) if len(value) < SCANNED else _quoted(self.handle, value, self.quote)
        if value is None or type(value) is bool:
            return "null" if value is None else "true" if value else "false"
        if isinstance(value, int):
            return decimal_text(self.handle, value)
        if not isinstance(value, float):
            return None
        if isfinite(value):
            return float.__repr__(value)
        # CPython words the refusal, which differs between its versions and its two encoders.
        indent = None if self.indent is None else 1
        return json.dumps(float.__float__(value), allow_nan=self.allow_nan, indent=indent)

    def _pairs(self, mapping: Any) -> Any:
        handle = self.handle
        if isinstance(mapping, Classed):
            pairs = items_of(handle, handle.call(perform(handle, "get_attribute", mapping, "items")))
            if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in iterate(handle, pairs)):
                raise ValueError("items must return 2-tuples")
            return iter(perform(handle, "library.sorted", pairs) if self.sort_keys else pairs)
        if self.sort_keys and len(mapping) > 1:
            keys = perform(handle, "library.sorted", mapping)
            return ((key, perform(handle, "get_item", mapping, key)) for key in keys)
        return iter(mapping.items())

    def _items(self, container: Any) -> Iterator[Any]:
        if isinstance(container, _MAPPINGS):
            return self._members(container)
        return iterate(self.handle, container) if _overrides(container, "__iter__") else iter(container)

    def _members(self, mapping: Any) -> Iterator[tuple[str, Any]]:
        for key, value in self._pairs(mapping):
            text = self.scalar(key)
            if text is not None:
                yield (text if isinstance(key, str) else f'"{text}"'), value
            elif self.skip_keys:
                self.handle.charge(1)
            else:
                raise TypeError(f"keys must be str, int, float, bool or None, not {type_name(key)}")

    def _new_line(self, depth: int) -> str:
        if self.indent is None:
            return ""
        pay_copy(self.handle, depth * len(self.indent), self.indent)
        return str("\n" + self.indent * depth)

    def parts(self, value: Any, depth: int) -> Iterator[Any]:
        handle = self.handle
        stack: list[tuple[Any, Iterator[Any]]] = [(None, iter([value]))]
        inside: set[int] = set()
        first = True
        while True:
            container, items = stack[-1]
            level, keyed = depth + len(stack) - 1, isinstance(container, _MAPPINGS)
            line = "" if container is None else self._new_line(level)
            for item in items:
                handle.charge(1)
                if not first:
                    yield self.comma
                if line:
                    yield line
                first = False
                if keyed:
                    key, item = item
                    yield from (key, self.colon)
                if (text := self.scalar(item)) is not None:
                    yield text
                elif not isinstance(item, (list, tuple, _MAPPINGS)):
                    if not self.defers:
                        raise TypeError(f"Object of type {type_name(item)} is not JSON serializable")
                    yield item, level
                elif not item:
                    yield "{}" if isinstance(item, _MAPPINGS) else "[]"
                else:
                    if id(item) in inside:
                        raise ValueError("Circular reference detected")
                    inside.add(id(item))
                    stack.append((item, self._items(item)))
                    if not len(stack) & (len(stack) - 1):
                        handle.reserve(400 * len(stack))
                    yield "{" if isinstance(item, _MAPPINGS) else "["
                    first = True
                    break
            else:
                if container is None:
                    return
                handle.charge(1)
                inside.discard(id(stack.pop()[0]))
                yield self._new_line(level - 1) + ("}" if keyed else "]")
                first = False


def _count_if_plain(root: Any) -> int:
    """The number of values in a small, shallow document of exact types and short scalars; else 0."""
    level, count = [root], 1
    for _ in range(_SHALLOW):
        below: list[Any] = []
        for value in level:
            kind = type(value)
            if kind is dict or kind is list or kind is tuple:
                if (count := count + len(value)) > _SMALL or (kind is dict and {*map(type, value)} - {str}):
                    return 0
                below += (*value, *value.values()) if kind is dict else value
            elif not is_short(value):
                return 0
        if not (level := below):
            return count
    return 0


@JSON.hidden(METERED)
def write(handle: Handle, value: Any, options: Any, depth: Any) -> list[Any]:
    return collected(handle, _Writer(handle, options).parts(value, int.__int__(depth)))


_DEFAULTS = {
    **{
        "skipkeys": False,
        "ensure_ascii": True,
        "check_circular": True,
        "allow_nan": True,
        "sort_keys": False,
    },
    **dict.fromkeys(("indent", "separators", "default")),
}


@JSON.hidden(METERED)
def with_defaults(handle: Handle, options: Any) -> Any:
    return perform(handle, "or", dict(_DEFAULTS), options)


def _replaced_encoder(handle: Handle) -> Any:
    """`JSONEncoder`, if the script has given that class another `default`."""
    module = handle.imported().get("json~") or handle.imported().get("json")
    cls, usual = (module.get("JSONEncoder"), module.get("_usual_default")) if module else (None, None)
    return (
        cls if type(cls) is Class and usual is not None and cls.lookup.get("default") is not usual else None
    )


@JSON.function(METERED)
def dumps(handle: Handle, /, obj: Any, *, cls: Any = None, **given: Any) -> Any:
    if cls is None and not given and (count := _count_if_plain(obj)):
        handle.charge(2 + count // 2)
        text = json.dumps(obj)
        handle.reserve(len(text))
        return text
    chosen: dict[str, Any] = _DEFAULTS | given
    if cls is None and chosen["default"] is None:
        cls = _replaced_encoder(handle)
    if cls is not None:
        return handle.tail_call(_SCRIPTS["dumps_with"], obj, cls, chosen)
    if len(chosen) > len(_DEFAULTS):
        name = next(name for name in given if name not in _DEFAULTS)
        raise TypeError(f"JSONEncoder.__init__() got an unexpected keyword argument {name[:200]!r}")
    indent, separators, default = chosen["indent"], chosen["separators"], chosen["default"]
    if not isinstance(indent, str | None):
        indent = perform(handle, "mul", " ", indent)
    if separators is None:
        separators = (", " if indent is None else ",", ": ")
    truth(handle, chosen["check_circular"])
    switches = (
        truth(handle, chosen[name]) for name in ("skipkeys", "ensure_ascii", "allow_nan", "sort_keys")
    )
    options = (*switches, default is not None, *perform(handle, "unpack", separators, 2), indent)
    parts = write.function(handle, obj, options, 0)
    if len(parts) == 1 and type(parts[0]) is str:
        return parts[0]
    return handle.tail_call(_SCRIPTS["finish_writing"], parts, options, default, [])
