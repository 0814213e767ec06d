"""The methods of a pattern that look in a subject."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from guvm.plugin import Handle

from ...builtins.objects import is_callable
from ...objects.costs import COPIED, METERED
from ...objects.model import type_name
from ...objects.natives import Native
from ...values.buffers import bytes_of, is_bytes_like
from ...values.text.pieces import Text, gathered, pay_copy, size_of, width_of
from ...values.text.splitting import listed
from .matches import Match, expanded, read_template
from .patterns import PATTERN, Pattern
from .table import RE

#: The default of `endpos`.
_END = sys.maxsize


def _subject(handle: Handle, pattern: Pattern, string: Any, pos: Any, endpos: Any) -> tuple[Text, int, int]:
    if type(string) is type(pattern.source) and type(pos) is int and not pos and endpos is _END:
        return string, 0, len(string)
    pos, endpos = size_of(handle, pos), size_of(handle, endpos)
    if not isinstance(string, str):
        string = bytes_of(handle, string, "expected string or bytes-like object, got '{}'")
    if not isinstance(string, type(pattern.source)):
        sorts = ("bytes", "string") if isinstance(string, str) else ("string", "bytes")
        raise TypeError("cannot use a {} pattern on a {}-like object".format(*sorts))
    text = str.__str__(string) if isinstance(string, str) else string
    return text, min(max(pos, 0), len(text)), min(max(endpos, 0), len(text))


def _find(
    handle: Handle, pattern: Pattern, method: str, text: Text, pos: int, endpos: int, start: int
) -> Any:
    found = pattern.run(handle, method, text, start, endpos)
    return found and Match(pattern, text, pos, endpos, found.regs, found.lastindex)


def _finder(name: str) -> Native:
    @PATTERN.method(METERED, name)
    def find(handle: Handle, self: Pattern, /, string: Any, pos: Any = 0, endpos: Any = _END) -> Any:
        text, pos, endpos = _subject(handle, self, string, pos, endpos)
        return _find(handle, self, name, text, pos, endpos, pos)

    return find


match, fullmatch, search = _finder("match"), _finder("fullmatch"), _finder("search")
if sys.version_info >= (3, 15):
    PATTERN.define("prefixmatch", match)


def _after(handle: Handle, last: Match) -> Any:
    start, end = last.regs[0]
    return _find(
        handle, last.re, "advance" if start == end else "search", last.string, last.pos, last.endpos, end
    )


@RE.hidden(METERED)
def next_match(handle: Handle, last: Any) -> Any:
    if type(last) is not Match:
        raise TypeError("expected a match")
    return _after(handle, last)


def _matches(
    handle: Handle, pattern: Pattern, text: Text, pos: int, endpos: int, limit: int = 0
) -> Iterator[Match]:
    """At most `limit` of them, unless that is 0."""
    if not limit and (every := pattern.all_at_once(handle, text, pos, endpos)) is not None:
        yield from (Match(pattern, text, pos, endpos, each.regs, each.lastindex) for each in every)
        return
    found = _find(handle, pattern, "search", text, pos, endpos, pos) if limit >= 0 else None
    while found:
        yield found
        found = _after(handle, found) if (limit := limit - 1) else None


_ITERATE = RE.scripts(__name__)["iterate_matches"]


@PATTERN.method(METERED)
def finditer(handle: Handle, self: Pattern, /, string: Any, pos: Any = 0, endpos: Any = _END) -> Any:
    return handle.tail_call(_ITERATE, self, *_subject(handle, self, string, pos, endpos))


@PATTERN.method(METERED)
def findall(handle: Handle, self: Pattern, /, string: Any, pos: Any = 0, endpos: Any = _END) -> Any:
    text, pos, endpos = _subject(handle, self, string, pos, endpos)
    count, empty = self.ready(handle).groups, text[:0]
    numbers = range(1, count + 1) if count else (0,)
    rows = (found.texts_of(handle, numbers, empty) for found in _matches(handle, self, text, pos, endpos))
    texts = listed(handle, rows, width_of(text))
    if count <= 1:
        return texts
    handle.reserve(len(texts) // count * (56 + 8 * count))
    tuples, source = list[Any](), zip(*[iter(texts)] * count, strict=True)
    while batch := list(islice(source, 4096)):
        handle.charge(0)
        tuples += batch
    return tuples


def _between(handle: Handle, text: Text, start: int, end: int) -> Text:
    pay_copy(handle, end - start, text)
    return text[start:end]


def _split_at(text: Text, spans: list[Any]) -> list[Any]:
    pieces, position = list[Any](), 0
    for regs in spans:
        pieces.append(text[position : regs[0][0]])
        position = regs[0][1]
        if len(regs) > 1:
            start, end = regs[1]
            pieces.append(None if start < 0 else text[start:end])
    return [*pieces, text[position:]]


@PATTERN.method(METERED)
def split(handle: Handle, self: Pattern, /, string: Any, maxsplit: Any = 0) -> Any:
    limit = size_of(handle, maxsplit)
    text, _, end = _subject(handle, self, string, 0, _END)

    if (
        not limit
        and self.ready(handle).groups <= 1
        and (every := self.all_at_once(handle, text, 0, end)) is not None
    ):
        spans = [found.regs for found in every]
        if sum(regs[-1][1] - regs[-1][0] for regs in spans) <= end:
            handle.reserve(8 * end + 120 * len(spans))
            return _split_at(text, spans)

    def rows() -> Iterator[list[Any]]:
        position = 0
        for found in _matches(handle, self, text, 0, end, limit):
            start, after = found.regs[0]
            yield [
                _between(handle, text, position, start),
                *found.texts_of(handle, range(1, len(found.regs))),
            ]
            position = after
        yield [_between(handle, text, position, end)]

    return listed(handle, rows(), width_of(text))


@PATTERN.method(METERED)
def subn(handle: Handle, self: Pattern, /, repl: Any, string: Any, count: Any = 0) -> tuple[Text, int]:
    limit, made = size_of(handle, count), 0
    repl = bytes_of(handle, repl) if is_bytes_like(repl) else repl
    template = None if is_callable(handle, repl) else read_template(handle, self, repl)
    text, _, end = _subject(handle, self, string, 0, _END)

    # A replacement that names no group, in a short subject, is joined in one step.
    literal = template[0] if template and len(template) == 1 and len(repl) * end < COPIED else None
    if literal is not None and not limit and (every := self.all_at_once(handle, text, 0, end)) is not None:
        edges = [0, *chain.from_iterable(found.span() for found in every), end]
        return literal.join(map(text.__getitem__, map(slice, edges[::2], edges[1::2]))), len(every)

    def pieces() -> Iterator[Text]:
        nonlocal made
        position = 0
        for found in _matches(handle, self, text, 0, end, limit):
            yield _between(handle, text, position, found.regs[0][0])
            position, made = found.regs[0][1], made + 1
            if template is not None:
                yield from expanded(handle, found, template)
            elif isinstance(result := handle.call(repl, found), type(text)):
                yield result
            elif type(text) is bytes and is_bytes_like(result):
                yield bytes_of(handle, result)
            elif result is not None:
                wanted = "str instance" if type(text) is str else "a bytes-like object"
                raise TypeError(f"expected {wanted}, {type_name(result)} found")
        yield _between(handle, text, position, end)

    return gathered(handle, pieces(), text[:0]), made


@PATTERN.method(METERED)
def sub(handle: Handle, self: Pattern, /, repl: Any, string: Any, count: Any = 0) -> Any:
    return subn.function(handle, self, repl, string, count)[0]
