"""Hiding a script's names from CPython's parser, which from 3.12 on keeps each one for good.

A process lets it see only so many. Any other name is replaced by a numbered stand-in, and put back in the
tree. All sources use the same stand-ins, so the parser keeps no more of them than one source can need.
"""

from __future__ import annotations

import ast
import re
import sys
from bisect import bisect_right
from collections.abc import Iterator
from itertools import count, filterfalse
from keyword import iskeyword
from typing import Any
from unicodedata import normalize

from guvm.plugin import Source

from .screening import WORD, words_of

KEPT_FOR_GOOD = sys.version_info >= (3, 12)
_JOINED: Any = (ast.JoinedStr, getattr(ast, "TemplateStr", ast.JoinedStr))
_LONGEST, _MOST = 80, 16_384

#: What the parser may see. It reads these first few by their spelling.
_admitted = {"case", "exec", "lazy", "match", "print", "type"}

# These are compiled on first use.
_GAP = r"(?:[ \t\f]|\\\n)*+"
_DOTTED = rf"{WORD}(?:{_GAP}\.{_GAP}{WORD})*+"
_LEAD = rf"{_GAP}(?:lazy\b{_GAP})?"
_STAND_IN = r"Z[0-9]+_"
#: The parser keeps a module's dotted name too, so all of an import counts as one more name.
_NAMES, _IMPORTS = r"[A-Za-z_]\w\w+", r"(?:from|import)\b(?:[^\\\n]|\\\n)*+"
_NUMBER = r"0[xX][0-9a-fA-F_]*|0[oObB][0-9_]*|[0-9_]*(?:\.[0-9_]*)?(?:[eE][-+]?[0-9_]+)?[jJ]?"


def admit(text: str) -> bool:
    """Whether the parser may see all of this text's names."""
    if not KEPT_FOR_GOOD:
        return True
    new = {*re.findall(_NAMES, text), *re.findall(_IMPORTS, text)} - _admitted
    if new and len(_admitted) + len(new) <= _MOST:
        _admitted.update(name for name in new if len(name) <= _LONGEST and name.isascii())
    return new <= _admitted and text.isascii()


class StandIns:
    """`text` is the start of a source, with a stand-in for each name that has not been admitted."""

    def __init__(self, source: Source, length: int) -> None:
        original = source.text[:length]
        taken = {*re.findall(_STAND_IN, original)}
        unused = filterfalse(taken.__contains__, map("Z{}_".format, count()))
        stand_ins: dict[str, str] = {}
        #: Where each stand-in ends, and where its name does in the source.
        self._ends, self._source_ends = [0], [0]
        pieces = []
        for start, end in _hidden(source):
            if (name := original[start:end]) not in stand_ins:
                stand_ins[name] = next(unused)
            pieces.append(original[self._source_ends[-1] : start] + stand_ins[name])
            self._ends.append(self._ends[-1] + len(pieces[-1]))
            self._source_ends.append(end)
        self.text = "".join(pieces) + original[self._source_ends[-1] :]
        self._spellings = {stand_in: name for name, stand_in in stand_ins.items()}

    def source_offset(self, offset: int) -> int:
        before = bisect_right(self._ends, offset) - 1
        return self._source_ends[before] + offset - self._ends[before]

    def spelled_out(self, text: str) -> str:
        return re.sub(_STAND_IN, lambda found: self._spellings.get(found[0], found[0]), text)

    def put_back(self, tree: ast.AST) -> None:
        names = {key: normalize("NFKC", _joined(name)) for key, name in self._spellings.items()}
        for node in ast.walk(tree) if names else ():
            if type(node).__name__ == "Interpolation":
                vars(node)["str"] = self.spelled_out(vars(node)["str"])
            elif isinstance(node, _JOINED):  # `f"{name=}"` has the name in the text before its field
                for part in node.values[:-1]:
                    if type(part) is ast.Constant and type(part.value) is str:
                        part.value = self.spelled_out(part.value)
            elif type(node) is not ast.Constant:
                for field, value in ast.iter_fields(node):
                    if type(value) is str:
                        setattr(node, field, names.get(value, value))
                    elif type(value) is list and value and type(value[0]) is str:
                        value[:] = map(names.get, value, value)


def _joined(dotted: str) -> str:
    return "".join(dotted.replace("\\", "").split())


def _hidden(source: Source) -> Iterator[tuple[int, int]]:
    """Where each name that needs a stand-in starts and ends. In an import, a dotted name is one."""
    text, done, importing, latest = source.text, 0, -1, -1
    number, dotted, lead = (re.compile(pattern).match for pattern in (_NUMBER, _DOTTED, _LEAD))
    for start, end, statement in words_of(source):
        if statement != latest and text[start:end] in ("from", "import"):
            importing = statement if lead(text, statement).end() == start else -1  # type: ignore[union-attr]
        latest = statement
        if start >= done and text[start] in "0123456789":
            done = number(text, start - (text[start - 1 : start] == ".")).end()  # type: ignore[union-attr]
        word = text[(start := max(start, done)) : end]
        if iskeyword(word) or not word.isidentifier():  # the parser stops at one that is no name
            continue
        if statement == importing and (whole := dotted(text, start)) and whole.end() > end:
            if not all(part.isidentifier() and not iskeyword(part) for part in _joined(whole[0]).split(".")):
                raise source.error("SyntaxError: invalid syntax", start)
            yield start, (done := whole.end())
        elif word not in _admitted and (len(word) > 2 or not word.isascii()):
            yield start, end
