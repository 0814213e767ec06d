"""The source of the module `json`. The standard one needs `re`, which is slow to import."""

from __hidden__ import JSONDecodeError, _own, dump, dumps, load, loads

__version__ = "2.0.9"
__all__ = ["JSONDecodeError", "JSONDecoder", "JSONEncoder", "dump", "dumps", "load", "loads"]


class JSONEncoder:
    __module__ = "json.encoder"
    item_separator = ", "
    key_separator = ": "

    def __init__(
        self,
        *,
        skipkeys=False,
        ensure_ascii=True,
        check_circular=True,
        allow_nan=True,
        sort_keys=False,
        indent=None,
        separators=None,
        default=None,
    ):
        self.skipkeys, self.ensure_ascii, self.check_circular = skipkeys, ensure_ascii, check_circular
        self.allow_nan, self.sort_keys, self.indent = allow_nan, sort_keys, indent
        if separators is not None:
            self.item_separator, self.key_separator = separators
        elif indent is not None:
            self.item_separator = ","
        if default is not None:
            self.default = default

    def default(self, o):
        raise TypeError(f"Object of type {o.__class__.__name__} is not JSON serializable")

    def encode(self, o):
        if isinstance(o, str):
            return _own.encode_basestring_ascii(o) if self.ensure_ascii else _own.encode_basestring(o)
        return "".join(self.iterencode(o, _one_shot=True))

    def iterencode(self, o, _one_shot=False):
        return [_own.write_whole(self, o)] if _one_shot else _own.write_in_pieces(self, o)


class JSONDecoder:
    __module__ = "json.decoder"
    # These are for `json.scanner`. The native reader does not call them.
    parse_object, parse_array, parse_string = _own.parse_object, _own.parse_array, _own.scanstring

    def __init__(
        self,
        *,
        object_hook=None,
        parse_float=None,
        parse_int=None,
        parse_constant=None,
        strict=True,
        object_pairs_hook=None,
        **newer,
    ):
        self.object_hook, self.object_pairs_hook, self.strict = object_hook, object_pairs_hook, strict
        self.parse_float, self.parse_int = parse_float or float, parse_int or int
        self.parse_constant, self.array_hook = parse_constant or float, _own.array_hook_in(newer)
        self.memo = {}
        scalars = (parse_int or None, parse_float or None, parse_constant or None)
        self.scan_once = _own.scanner(
            bool(strict), (*scalars, object_hook, object_pairs_hook, self.array_hook)
        )

    def decode(self, s, _w=None):
        value, end = self.raw_decode(s, idx=_own.skip_space(s, 0))
        if (end := _own.skip_space(s, end)) != len(s):
            raise JSONDecodeError("Extra data", s, end)
        return value

    def raw_decode(self, s, idx=0):
        try:
            return self.scan_once(s, idx)
        except StopIteration as stop:
            raise JSONDecodeError("Expecting value", s, stop.value) from None


# A script may replace these on the class, and `dumps` and `dump` then go through it.
_usual_default, _usual_iterencode = JSONEncoder.default, JSONEncoder.iterencode


def __getattr__(name):
    return _own.late_member(name)
