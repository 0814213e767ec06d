"""Reading a source with the standard `ast`, behind guards, and placing its nodes."""

from __future__ import annotations

import ast
import codecs
import re
import warnings
from contextlib import suppress
from itertools import accumulate
from typing import Any

from guvm import SourceError
from guvm.plugin import Source

from .host_flags import PARSER_OPTIONS, without_long_decimals
from .screening import screen
from .stand_ins import StandIns, admit

#: In characters. The syntax tree of a dense source takes several hundred times its size.
MAX_SIZE = 1 << 20

#: A `return` or the like has code for each block that it leaves, and a closure's variable a slot in each
#: function that it passes through. This bounds all of those together, which could outgrow the source.
MAX_CROSSINGS = 100_000

_FILE = "<guvm script>"
#: Matches only the warnings about a script, so no other thread's are affected while it is in place.
_IGNORE: Any = ("ignore", None, Warning, re.compile(re.escape(_FILE)), 0)
#: CPython warns about unknown escapes, and about a keyword right after a number.
_MAY_WARN = re.compile(r"\\|[0-9a-fA-F.jJ](?:and|else|for|i[fns]|not|or)")
_CODING = re.compile(rb"(?:[ \t\f]*(?:#[^\r\n]*)?(?:\r\n?|\n))??[ \t\f]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)")


def declared_encoding(content: bytes, name: str) -> str:
    """What a coding line names, or ""."""
    found = _CODING.match(content[:4096])
    if found is None:
        return ""
    encoding = found[1].decode()
    with suppress(LookupError, ValueError):
        known = codecs.lookup(encoding).name
        # Other codecs transform text, and some take quadratic time.
        if known not in ("idna", "punycode") and "escape" not in known and b"#\n".decode(known) == "#\n":
            return "" if known == "utf-8" else known
    before = Source(content[: found.end()].decode("ascii", "replace").replace("\r\n", "\n"), name)
    raise before.error(f"unknown encoding: {encoding[:40]}", len(before.text) - len(encoding))


def decode(content: bytes, name: str) -> str:
    return Source.read(content, name, declared_encoding(content, name)).text


class InvalidText(SourceError):
    """For text that a script compiles. Its `SyntaxError` also says where the fault ends."""

    #: A line and a column.
    end: tuple[int, int] | None = None


class Positions:
    """Turns the places of nodes into offsets. A node's column counts bytes of UTF-8."""

    __slots__ = ("_columns", "_crossings", "_direct", "_stand_ins", "_starts", "_text", "fault_end", "source")

    def __init__(self, source: Source) -> None:
        self.source = source
        if len(source.text) > MAX_SIZE:
            raise source.error(f"the source is too large: the size limit is {MAX_SIZE:,} characters", 0)
        self._crossings = 0
        #: The offset at which the latest error's subject ends, if that is known.
        self.fault_end: int | None = None
        self.follow(None)

    def follow(self, stand_ins: StandIns | None) -> None:
        """Say which text the parser reads: the one with these stand-ins, or else the source's own."""
        self._stand_ins = stand_ins
        self._text = text = stand_ins.text if stand_ins else self.source.text
        self._direct = text.isascii() and not stand_ins
        self._starts = [0, 0, *accumulate([len(line) + 1 for line in text.split("\n")])]
        self._columns: dict[int, dict[int, int]] = {}

    def of(self, node: Any) -> int:
        if self._direct:
            return self._starts[node.lineno] + node.col_offset  # type: ignore[no-any-return]
        return self._offset(node.lineno, node.col_offset)

    def end_of(self, node: Any) -> int:
        return self._offset(node.end_lineno, node.end_col_offset)

    def text_of(self, node: Any) -> str:
        return self.source.text[self.of(node) : self.end_of(node)]

    def columns_of(self, node: Any) -> dict[str, Any]:
        """A node's lines and columns, as they would be without stand-ins."""
        found = {name: getattr(node, name, None) for name in node._attributes}
        if self._stand_ins and found.get("end_lineno"):
            for name, at in (("col_offset", self.of(node)), ("end_col_offset", self.end_of(node))):
                place = self.source.locate(at)
                before = place.text[: place.column - 1]
                found[name] = len(before) if place.text.isascii() else len(before.encode(errors="replace"))
        return found

    def at(self, line: int, column: int) -> int:
        """From a column that counts characters from 1."""
        line = min(max(line, 1), len(self._starts) - 2)
        return self.in_source(min(self._starts[line] + max(column - 1, 0), self._starts[line + 1] - 1))

    def in_source(self, offset: int) -> int:
        return self._stand_ins.source_offset(offset) if self._stand_ins else offset

    def _offset(self, line: int, column: int) -> int:
        start = self._starts[line]
        if not self._direct:
            if line not in self._columns:
                text = self._text[start : self._starts[line + 1]]
                widths = () if text.isascii() else (len(each.encode(errors="replace")) for each in text)
                self._columns[line] = {byte: index for index, byte in enumerate(accumulate(widths), 1)}
            column = self._columns[line].get(column, column)
        return self.in_source(start + column)

    def error(self, message: str, node: Any) -> SourceError:
        self.fault_end = self.end_of(node) if getattr(node, "end_lineno", None) else None
        return self.source.error(message, self.of(node))

    def in_detail(self, error: SourceError) -> InvalidText:
        detailed = InvalidText(error.message, error.location)
        if self.fault_end is not None:
            end = self.source.locate(self.fault_end)
            detailed.end = (end.line, end.column)
        return detailed

    def cross(self, count: int, at: int) -> None:
        self._crossings += count
        if self._crossings > MAX_CROSSINGS:
            problem = "too many jumps and variables cross too many blocks and functions"
            raise self.source.error(f"{problem}: the size limit is {MAX_CROSSINGS:,}", at)


def parse(source: Source, positions: Positions, mode: str = "exec") -> Any:
    """`mode` is that of `ast.parse`."""
    text = source.text
    if "\0" in text:
        raise source.error("source code cannot contain null bytes", text.index("\0"))
    screened = screen(source)
    stand_ins = None if admit(text) else StandIns(source, screened)
    if stand_ins:
        positions.follow(stand_ins)
    filters: Any = warnings.filters if _MAY_WARN.search(text) else []
    filters.insert(0, _IGNORE)
    try:
        tree = ast.parse(
            without_long_decimals(stand_ins.text if stand_ins else text[:screened]),
            _FILE,
            mode,
            **PARSER_OPTIONS,
        )
    except SyntaxError as error:
        at = positions.at(error.lineno or 1, error.offset or 1)
        if error.end_lineno and (error.end_offset or 0) > 0:
            positions.fault_end = positions.at(error.end_lineno, error.end_offset or 1)
        message = stand_ins.spelled_out(error.msg) if stand_ins else error.msg
        raise source.error(f"{type(error).__name__}: {message}", at) from None
    except UnicodeEncodeError as error:
        at = positions.in_source(error.start)
        raise source.error("the source has a lone surrogate, which is no character", at) from None
    except (RecursionError, MemoryError):  # the parser's way of saying that its own stack is full
        raise source.error("the source nests too deeply for Python's parser", 0) from None
    except ValueError as error:
        raise source.error(f"SyntaxError: {error}", 0) from None
    finally:
        if _IGNORE in filters:
            filters.remove(_IGNORE)
    if screened < len(text):
        raise source.error("SyntaxError: invalid syntax", screened)
    if stand_ins:
        stand_ins.put_back(tree)
    return tree
