"""Match objects, and the templates that they fill."""

from __future__ import annotations

from collections.abc import Iterator
from string import ascii_letters, digits
from typing import Any

from guvm.plugin import Handle

from ...objects.aliases import make_generic
from ...objects.costs import FREE, METERED, SCANNED, pay_scan
from ...objects.model import type_name
from ...objects.protocols import has_index, index_of
from ...values.text.pieces import Text, gathered, pay_copy
from ...values.text.searching import locate
from .patterns import Pattern
from .reader import CONTROLS, Reader
from .table import RE, Invalid


class Match:
    __slots__ = ("endpos", "lastindex", "pos", "re", "regs", "string")

    def __init__(
        self, pattern: Pattern, string: Text, pos: int, endpos: int, regs: Any, lastindex: Any
    ) -> None:
        self.re, self.string, self.pos, self.endpos = pattern, string, pos, endpos
        #: The span of the whole and of each group; `(-1, -1)` for a group that took no part.
        self.regs: tuple[tuple[int, int], ...] = regs
        self.lastindex: int | None = lastindex

    def number_of(self, handle: Handle, group: Any) -> int:
        if isinstance(group, str):
            pay_scan(handle, len(group))
            number = self.re.ready(handle).names.get(group, -1)
        else:
            number = index_of(handle, group) if has_index(group) else -1
        if not 0 <= number < len(self.regs):
            raise IndexError("no such group")
        return number

    def text_of(self, handle: Handle, group: Any, default: Any = None) -> Any:
        known = type(group) is int and 0 <= group < len(self.regs)
        start, end = self.regs[group if known else self.number_of(handle, group)]
        pay_copy(handle, end - start, self.string)
        return default if start < 0 else self.string[start:end]

    def texts_of(self, handle: Handle, groups: Any, default: Any = None) -> list[Any]:
        texts, size = [], 0
        for group in groups:
            texts.append(text := self.text_of(handle, group, default))
            size += 60 + (0 if text is default else len(text))
            if size > 4096:
                handle.reserve(size)
                handle.charge(1)
        return texts


def _decode(data: Any, pattern: Any, string: Any) -> Match:
    pos, endpos, lastindex, *bounds = data
    numbers = (pos, endpos, lastindex or 0, *bounds)
    if (
        type(pattern) is not Pattern
        or type(string) is not type(pattern.source)
        or not 2 <= len(bounds) < 20_000
    ):
        raise ValueError("expected a pattern, its subject and spans")
    if not all(type(number) is int and -1 <= number <= len(string) + len(bounds) for number in numbers):
        raise ValueError("expected positions in the subject")
    return Match(
        pattern, string, pos, endpos, tuple(zip(bounds[::2], bounds[1::2], strict=True)), lastindex or None
    )


MATCH = RE.type("Match", Match)
make_generic(MATCH)
MATCH.describe(
    size=lambda match: 120 + 120 * len(match.regs),
    needs=lambda match: (match.re, match.string),
    encode=lambda match: [
        match.pos,
        match.endpos,
        match.lastindex,
        *(at for span in match.regs for at in span),
    ],
    decode=_decode,
)


def _field(name: str) -> None:
    MATCH.getter(FREE, name, calls=False)(lambda handle, self: getattr(self, name))


for _name in Match.__slots__:
    _field(_name)


@MATCH.getter(METERED)
def lastgroup(handle: Handle, self: Match) -> str | None:
    handle.charge(len(names := self.re.ready(handle).names) // 16)
    return next((name for name, number in names.items() if number == self.lastindex), None)


@MATCH.method(METERED)
def group(handle: Handle, self: Match, /, *groups: Any) -> Any:
    if len(groups) > 1:
        return tuple(self.texts_of(handle, groups))
    return self.text_of(handle, groups[0] if groups else 0)


@MATCH.method(METERED, calls=False)
def groups(handle: Handle, self: Match, /, default: Any = None) -> tuple[Any, ...]:
    return tuple(self.texts_of(handle, range(1, len(self.regs)), default))


@MATCH.method(METERED)
def groupdict(handle: Handle, self: Match, /, default: Any = None) -> dict[str, Any]:
    names = self.re.ready(handle).names
    return dict(zip(names, self.texts_of(handle, names.values(), default), strict=True))


MATCH.method(METERED, "__getitem__")(lambda handle, self, group, /: self.text_of(handle, group))
MATCH.method(METERED, "span")(lambda handle, self, group=0, /: self.regs[self.number_of(handle, group)])
MATCH.method(METERED, "start")(lambda handle, self, group=0, /: self.regs[self.number_of(handle, group)][0])
MATCH.method(METERED, "end")(lambda handle, self, group=0, /: self.regs[self.number_of(handle, group)][1])
MATCH.method(FREE, "__copy__", calls=False)(lambda handle, self, /: self)
MATCH.method(FREE, "__deepcopy__", calls=False)(lambda handle, self, memo, /: self)


@MATCH.method(FREE, calls=False)
def __repr__(handle: Handle, self: Match, /) -> str:
    start, end = self.regs[0]
    return f"<re.Match object; span={self.regs[0]}, match={self.string[start : min(end, start + 200)]!r:.50}>"


@MATCH.method(METERED)
def expand(handle: Handle, self: Match, /, template: Any) -> Text:
    return gathered(handle, expanded(handle, self, read_template(handle, self.re, template)), self.string[:0])


def expanded(handle: Handle, match: Match, template: list[Any]) -> Iterator[Text]:
    for count, part in enumerate(template, 1):
        if not count & 3:
            handle.charge(1)
        yield match.text_of(handle, part, match.string[:0]) if type(part) is int else part


def read_template(handle: Handle, pattern: Pattern, template: Any) -> list[Any]:
    """Texts, and the numbers of groups."""
    if not isinstance(template, type(pattern.source)):
        wanted = "str instance" if type(pattern.source) is str else "a bytes-like object"
        raise TypeError(f"expected {wanted}, {type_name(template)} found")
    pay_copy(handle, len(template), template)
    if type(template) is str and len(template) < SCANNED and "\\" not in template:
        return [template]
    reader, parts = Reader(template), []
    try:
        for part in _template_parts(handle, reader, pattern.ready(handle)):
            parts.append(part.encode("latin-1") if reader.binary and isinstance(part, str) else part)
            if not len(parts) & 4095:
                handle.reserve(32 * len(parts))
    except Invalid as error:
        raise error.for_script(handle, template) from None
    return parts


def _template_parts(handle: Handle, reader: Reader, pattern: Pattern) -> Iterator[str | int]:
    text = reader.text
    while (found := locate(handle, text, "\\", reader.position, len(text))) >= 0:
        handle.charge(2)
        if found > reader.position:
            yield text[reader.position : found]
        reader.position = found + 1
        letter = reader.after_backslash()
        if letter == "g" or letter in digits:
            part = _group_named(reader, pattern) if letter == "g" else reader.numbered(letter)
            if isinstance(part, int) and part > pattern.groups:
                raise Invalid(f"invalid group reference {part}", found + (3 if letter == "g" else 1))
            yield part
        elif letter in ascii_letters and letter not in CONTROLS:
            raise reader.error(f"bad escape \\{letter}", 2)
        else:
            yield CONTROLS.get(letter, "\\" + letter)
    yield text[reader.position :]


def _group_named(reader: Reader, pattern: Pattern) -> int:
    if not reader.accept("<"):
        raise reader.error("missing <")
    name = reader.name(">")[:50_000]
    if name.isascii() and name.isdigit():
        return int(name.lstrip("0")[:20] or 0)
    if reader.check_name(name) not in pattern.names:
        raise IndexError(f"unknown group name {name!r}")
    return pattern.names[name]
