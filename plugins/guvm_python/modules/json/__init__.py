"""The module `json`."""

from __future__ import annotations

from guvm.plugin import Exports

from . import reading, writing  # noqa: F401
from .table import JSON

JSON.script(
    """
def dump(obj, fp, **options):
    fp.write(_json.dumps(obj, **options))
""",
    visible=True,
)

JSON.script(
    """
def load(fp, **options):
    return _json.loads(fp.read(), **options)
""",
    visible=True,
)

_SOURCE = """
class JSONEncoder:
    item_separator = ", "
    key_separator = ": "

    def __init__(self, *, skipkeys=False, ensure_ascii=True, check_circular=True, allow_nan=True,
                 sort_keys=False, indent=None, separators=None, default=None):
        self.skipkeys, self.ensure_ascii, self.check_circular = skipkeys, ensure_ascii, check_circular
        self.allow_nan, self.sort_keys, self.indent = allow_nan, sort_keys, indent
        if separators is not None:
            self.item_separator, self.key_separator = separators
        elif indent is not None:
            self.item_separator = ","
        if default is not None:
            self.default = default

    def default(self, o):
        raise TypeError(f"Object of type {type(o).__name__} is not JSON serializable")

    def encode(self, o):
        return "".join(self.iterencode(o))

    def iterencode(self, o, _one_shot=False):
        yield _json.dumps(
            o, skipkeys=self.skipkeys, ensure_ascii=self.ensure_ascii, allow_nan=self.allow_nan,
            sort_keys=self.sort_keys, indent=self.indent, default=self.default,
            separators=(self.item_separator, self.key_separator),
        )


class JSONDecoder:
    def __init__(self, *, object_hook=None, parse_float=None, parse_int=None, parse_constant=None,
                 strict=True, object_pairs_hook=None):
        self.object_hook, self.object_pairs_hook, self.strict = object_hook, object_pairs_hook, strict
        self.parse_float, self.parse_int, self.parse_constant = parse_float, parse_int, parse_constant
        self._hooks = (parse_int, parse_float, parse_constant, object_hook, object_pairs_hook)

    def decode(self, s):
        return _json.read(s, None, self.strict, self._hooks)

    def raw_decode(self, s, idx=0):
        return _json.read(s, idx, self.strict, self._hooks)


class decoder:
    JSONDecodeError, JSONDecoder = JSONDecodeError, JSONDecoder


class encoder:
    JSONEncoder = JSONEncoder


__all__ = ["dump", "dumps", "load", "loads", "JSONDecoder", "JSONDecodeError", "JSONEncoder"]
"""


def exports() -> Exports:
    return JSON.exports(_SOURCE)
