"""The part of `pyexpat` that decodes its input and counts lines, and the module's constants."""

import _codecs
import sys as _sys

from __hidden__ import _CODES, _ERRORS, _MODEL, _WRONG_ENCODING, _Fault, _xml_declaration

# The release whose interface this has.
EXPAT_VERSION, version_info, native_encoding, features = "expat_2.6.0", (2, 6, 0), "UTF-8", []
XML_PARAM_ENTITY_PARSING_NEVER = 0
XML_PARAM_ENTITY_PARSING_UNLESS_STANDALONE = 1
XML_PARAM_ENTITY_PARSING_ALWAYS = 2

errors, model = type(_sys)("pyexpat.errors"), type(_sys)("pyexpat.model")
vars(errors).update(_ERRORS, codes=dict(_CODES), messages={code: text for text, code in _CODES})
vars(model).update(_MODEL)

_DECODERS = {
    "utf-8": _codecs.utf_8_decode,
    "utf-16-le": _codecs.utf_16_le_decode,
    "utf-16-be": _codecs.utf_16_be_decode,
}


class ExpatError(Exception):
    __module__ = "xml.parsers.expat"


error = ExpatError


def ErrorString(code, /):
    return errors.messages.get(code)


def _declared_encoding(data):
    if not data.startswith(b"<?xml") or not data[5:6].isspace():
        return None
    try:
        return _xml_declaration(data[6 : data.find(b"?>")].decode("latin-1"))[1]
    except _Fault:  # The parser comes to this too.
        return None


class _Input:
    """`text[at:]` has yet to be parsed. The line, the column and the offset are those of `text[counted]`."""

    def __init__(self, encoding):
        self.given, self.encoding, self.undecoded = encoding, None, b""
        self.text, self.at, self.counted = "", 0, 0
        self.line, self.column, self.offset, self.length = 1, 0, 0, 0

    def _choose(self, data, final):
        data = data.removeprefix(b"\xef\xbb\xbf")
        if not final and (len(data) < 3 or (b"<?xml".startswith(data[:5]) and b"?>" not in data)):
            return None
        if data[:2] == b"\xfe\xff" or (data[:1] == b"\0" and len(data) > 1):
            return "utf-16-be"
        if data[:2] == b"\xff\xfe" or data[1:2] == b"\0":
            return "utf-16-le"
        name = (self.given or _declared_encoding(data) or "utf-8").lower()
        if name in ("utf-16", "utf-16le", "utf-16be"):
            raise _Fault(_WRONG_ENCODING)
        if name != "utf-8":
            self.characters = bytes(range(256)).decode(name, "replace").replace("\ufffd", "\0")
            if len(self.characters) != 256:
                raise ValueError("multi-byte encodings are not supported")
        return name

    def _decode(self, data):
        if self.encoding not in _DECODERS:
            return data.decode("latin-1").translate(self.characters), len(data)
        try:
            return _DECODERS[self.encoding](data, "strict", False)
        except UnicodeDecodeError as problem:  # A character that no document may have stands in.
            return data[: problem.start].decode(self.encoding) + "\0", len(data)

    def add(self, data, final):
        if isinstance(data, str):
            data, self.given = data.encode(), "utf-8"
        data = self.undecoded + (data if type(data) is bytes else bytes(memoryview(data)))
        self.encoding = self.encoding or self._choose(data, final)
        text, used = self._decode(data) if self.encoding else ("", 0)
        self.count()
        self.text, self.undecoded, self.at, self.counted = self.text[self.at :] + text, data[used:], 0, 0
        if not self.length and text.startswith("\ufeff"):
            self.at = 1
        self.length += len(text)

    def count(self):
        passed, self.counted = self.text[self.counted : self.at], max(self.at, self.counted)
        if passed:
            self.offset += len(passed.encode(self.encoding, "replace"))
            self.line += passed.count("\n") + passed.count("\r") - passed.count("\r\n")
            last = max(passed.rfind("\n"), passed.rfind("\r"))
            self.column = self.column + len(passed) if last < 0 else len(passed) - last - 1
        return self
