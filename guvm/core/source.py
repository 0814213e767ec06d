"""Source text: decoding files as people save them, and turning offsets into lines and columns."""

from __future__ import annotations

import codecs

from attrs import define, field

from .errors import Location, SourceError

MAX_SOURCE = 5 << 20  # characters
MAX_FILE = 4 * MAX_SOURCE + 4  # bytes: the longest encoding of the longest source

CURLY = "\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb"
CURLY_QUOTE = 'a curly quote ({}), as word processors write them; use a straight quote (")'

_STRIDE = 1024  # characters between the places whose lines are noted

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)


@define(eq=False)
class Source:
    """A program's text with `\\n` line ends. A position in it is an offset into `text`."""

    text: str = field(repr=False)
    name: str = "<script>"
    #: For each stride: the number of the line that it starts in, and where that line starts. An index of
    #: every line would be built while a timeout is being reported, and a source can have millions.
    _strides: list[tuple[int, int]] = field(factory=list, init=False, repr=False)
    _lines: dict[int, str] = field(factory=dict, init=False, repr=False)

    @classmethod
    def read(cls, content: str | bytes, name: str = "<script>", encoding: str = "") -> Source:
        """Decode and normalize `content`, or raise a `SourceError` that names the cause.

        `encoding` is for bytes that are neither marked nor UTF-16; by default they are UTF-8.
        """
        if isinstance(content, bytes) and len(content) <= MAX_FILE:
            content = _decode(content, name, encoding)
        if isinstance(content, bytes) or len(content) > MAX_SOURCE:
            message = f"the source is too large: the size limit is {MAX_SOURCE:,} characters"
            raise SourceError(message, Location(name, 1, 1))
        text = _unix_lines(content.removeprefix("\ufeff"))
        if text.startswith("#!"):
            text = text[len(text.partition("\n")[0]) :]
        return cls(text, name)

    def locate(self, at: int, function: str = "", top: bool = False) -> Location:
        if not self._strides:
            strides = [(1, 0)]
            for begin in range(0, len(self.text), _STRIDE):
                strides.append(self._advance(*strides[-1], begin, begin + _STRIDE))
            self._strides = strides
        index = min(at, len(self.text)) // _STRIDE
        line, start = self._advance(*self._strides[index], index * _STRIDE, at)
        if line not in self._lines:
            end = self.text.find("\n", start)
            self._lines[line] = self.text[start : end if end >= 0 else None]
        return Location(self.name, line, at - start + 1, self._lines[line], function, top)

    def _advance(self, line: int, start: int, begin: int, end: int) -> tuple[int, int]:
        return line + self.text.count("\n", begin, end), self.text.rfind("\n", begin, end) + 1 or start

    def error(self, message: str, at: int) -> SourceError:
        return SourceError(message, self.locate(at))


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes, declared: str) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its first ASCII character.
    if len(data) >= 2 and len(data) % 2 == 0 and (data[0] == 0) != (data[1] == 0):
        return "UTF-16-LE" if data[0] else "UTF-16-BE"
    return declared if declared and not data.startswith(codecs.BOM_UTF8) else "UTF-8"


def _decode(data: bytes, name: str, declared: str) -> str:
    encoding = _encoding(data, declared)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = _unix_lines(data[: error.start].decode(encoding, "replace"))
        whole = Source(_unix_lines(data.decode(encoding, "replace")), name)
        cause = "it may be in a legacy code page" if encoding == "UTF-8" else "it may be cut short"
        message = f"the file is not valid {encoding} (byte 0x{data[error.start]:02x}): {cause}"
        raise whole.error(f"{message}; save it as UTF-8", len(before)) from None


def offset_of(text: str, line: int, column: int) -> int:
    """The reverse of `Source.locate`."""
    return sum(len(earlier) + 1 for earlier in text.split("\n")[: line - 1]) + column - 1


def read_file(path: str) -> bytes:
    """A source file's bytes, or a `SourceError`. One byte past the size limit is enough to refuse it."""
    try:
        with open(path, "rb") as file:
            return file.read(MAX_FILE + 1)
    except (OSError, ValueError) as error:
        raise SourceError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
