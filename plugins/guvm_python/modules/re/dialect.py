"""Translating a pattern from the standard library's dialect into that of `regex`.

The two read some patterns differently, and `regex` has features that recurse without end. So it only ever
gets what is written here, within bounds that keep its compiler brief.
"""

from __future__ import annotations

import re
import sys
from math import inf, log2
from string import digits
from typing import NamedTuple

from guvm.plugin import Handle

from ...objects.errors import left_out
from .characters import boundary, category, literal, read_set
from .reader import Reader
from .table import Invalid

#: The characters of a pattern, and the items that it has once comments are gone.
MAX_LENGTH, MAX_ITEMS = 50_000, 4000
#: `regex` compiles groups by recursion, and makes a copy of a repeated item for each required round.
MAX_NESTING, MAX_COPIES = 40, 30_000
#: `regex` tests a character against the members of a set one by one.
MAX_MEMBERS = 1000

_ASCII, _UNICODE, _VERBOSE, _LOCALE = int(re.A), int(re.U), int(re.X), int(re.L)
_FLAGS = {
    "i": int(re.I),
    "m": int(re.M),
    "s": int(re.S),
    "x": _VERBOSE,
    "a": _ASCII,
    "u": _UNICODE,
    "L": _LOCALE,
}
_ENDLESS = (1 << 32) - 1
_STRIDE = 64
#: A step that always succeeds, and that `regex` does not optimize away.
_IDLE = "(?!(?!))"


class Item(NamedTuple):
    text: str
    #: The fewest and the most characters that it matches.
    least: int = 1
    most: int = 1
    copies: int = 1
    #: "character", "anchor", "repeat" or "group".
    sort: str = "character"
    #: On a subject of n characters, it can be tried in at most `2**bits * (n + 1)**degree` ways.
    bits: float = 0
    degree: float = 0


class Translator:
    """`plain` says that the subject is ASCII, and `long` that no single step may scan much of it."""

    def __init__(self, handle: Handle, source: str | bytes, flags: int, plain: bool, long: bool) -> None:
        self.handle, self.reader, self.plain, self.long = handle, Reader(source), plain, long
        self.flags = flags
        #: By number: each group, or `None` while it is open.
        self.groups: list[Item | None] = [None]
        self.names: dict[str, int] = {}
        #: Whether a group is repeated, for which matching needs memory in proportion to the subject.
        self.loops = False
        #: How many plain tests of a character one step can make for each character of the subject.
        self.weight = 1
        self._items = 0
        self._conditions: dict[int, int] = {}
        #: Inside a look-behind: the number of the first group that it could hold.
        self._behind: int | None = None

    def translate(self) -> Item:
        reader = self.reader
        if len(reader.text) > MAX_LENGTH:
            raise _too_large(f"of more than {MAX_LENGTH:,} characters")
        while re.compile(r"\(\?[aiLmsux]+\)").match(reader.text, self._skip_ignored(self.flags)):
            reader.position += 2
            self.flags |= self._read_flags(")")
        whole = _either(self._branches(self.flags, 0))
        self._check_flags()
        if reader.peek():
            raise reader.error("unbalanced parenthesis")
        for number, position in self._conditions.items():
            if number >= len(self.groups):
                raise Invalid(f"invalid group reference {number}", position)
        self.weight = max(self.weight, self._items // 32)  # A long literal is sought in a single step too.
        return whole._replace(text=f"(?{_letters(self.flags)}-f:{whole.text})")

    def _check_flags(self) -> None:
        # A script's locale is always "C", in which the flag changes nothing.
        if self.flags & _LOCALE and not self.reader.binary:
            raise ValueError("cannot use LOCALE flag with a str pattern")
        if self.flags & _LOCALE and self.flags & _ASCII:
            raise ValueError("ASCII and LOCALE flags are incompatible")
        if self.flags & _UNICODE and self.reader.binary:
            raise ValueError("cannot use UNICODE flag with a bytes pattern")
        if self.flags & _UNICODE and self.flags & _ASCII:
            raise ValueError("ASCII and UNICODE flags are incompatible")
        self.flags |= 0 if self.reader.binary or self.flags & _ASCII else _UNICODE

    def _count(self, items: int) -> None:
        self.handle.charge(0)
        self._items += items
        if self._items > MAX_ITEMS:
            raise _too_large(f"of more than {MAX_ITEMS:,} items")

    def _skip_ignored(self, flags: int) -> int:
        reader = self.reader
        while True:
            self.handle.charge(0)
            if reader.text.startswith("(?#", reader.position):
                comment = re.compile(r"(?s)(?:[^\\)]|\\.)*+\)").match(reader.text, reader.position)
                if comment is None:
                    raise reader.error("missing ), unterminated comment")
                reader.position = comment.end()
            elif flags & _VERBOSE and reader.peek() == "#":
                reader.position = reader.text.find("\n", reader.position) + 1 or len(reader.text)
            elif not (flags & _VERBOSE and reader.run_of(" \t\n\r\v\f", 64)):
                return reader.position

    def _branches(self, flags: int, depth: int) -> list[Item]:
        reader, branches = self.reader, []
        if depth > MAX_NESTING:
            raise _too_large(f"that nest more than {MAX_NESTING} deep")
        while True:
            items: list[Item] = []
            while (start := self._skip_ignored(flags)) < len(reader.text) and reader.peek() not in "|)":
                self._count(1)
                if (bounds := self._quantifier()) is None:
                    items.append(self._atom(flags, depth))
                elif not items or items[-1].sort in ("anchor", "repeat"):
                    problem = (
                        "multiple repeat" if items and items[-1].sort == "repeat" else "nothing to repeat"
                    )
                    raise Invalid(problem, start)
                else:
                    items[-1] = self._repeated(items[-1], *bounds)
            branches.append(_sequence(items))
            if not reader.accept("|"):
                return branches
            self._count(1)

    def _quantifier(self) -> tuple[int, int] | None:
        reader = self.reader
        if reader.peek() in "*+?":
            return {"*": (0, _ENDLESS), "+": (1, _ENDLESS), "?": (0, 1)}[reader.take()]
        found = re.compile(r"\{(?!\})([0-9]*)(?:,([0-9]*))?\}").match(reader.text, reader.position)
        if found is None:
            return None
        reader.position = found.end()
        written = (found[1] or "0", found[1] if found[2] is None else found[2])
        least, most = (int(number.lstrip("0")[:20] or 0) for number in written)
        if max(least, most) >= _ENDLESS:
            raise OverflowError("the repetition number is too large")
        if written[1] and most < least:
            raise Invalid("min repeat greater than max repeat", found.start() + 1)
        return least, most if written[1] else _ENDLESS

    def _repeated(self, item: Item, least: int, most: int) -> Item:
        manner = self.reader.run_of("?+", 1)
        text = f"{item.text}{{{least},{most if most < _ENDLESS else ''}}}{manner}"
        # A large set would be too many items if it were spelled out for a stride.
        strides = most == _ENDLESS and item.copies <= _STRIDE
        if item.sort == "character" and self.long and most > 4 * _STRIDE:
            # `regex` scans a run of one character as a single step, without looking at the clock.
            lazy, one = "?" * (manner == "?"), item.text
            rest = f"(?:{one}{{{_STRIDE}}})*{lazy}{one}{{0,{_STRIDE - 1}}}{lazy}"
            more = most - least if most < _ENDLESS else ""
            rest = rest if strides else f"(?:{_IDLE}{one}){{0,{more}}}{lazy}"
            text = f"(?{'>' if manner == '+' else ':'}{one}{{{least}}}{rest})"
        self.loops |= most > 1 if item.sort != "character" else most > 4 * _STRIDE and not strides
        # Each form of a pattern must be within the bounds if the first is, so all count as the largest.
        copies = item.copies * (least + 1)
        if item.sort == "character" and most > 4 * _STRIDE:
            self._count(4)
            copies += (_STRIDE if strides else 1) * item.copies
        lengths = item.least * least, min(item.most * most, _ENDLESS)
        return _bounded(Item(text, *lengths, copies, "repeat", *_ways_to_repeat(item, least, most)))

    def _atom(self, flags: int, depth: int) -> Item:
        reader = self.reader
        character, ascii = reader.take(), self.plain or reader.binary or bool(flags & _ASCII)
        if character == "(":
            self._count(2)
            return self._group(flags, depth + 1)
        if character in "^$":
            return Item(character, 0, 0, sort="anchor")
        if character == "[":
            text = "".join(pieces := read_set(reader, reader.binary or bool(flags & _ASCII)))
            if len(pieces) > MAX_MEMBERS:
                raise _too_large(f"with a set of more than {MAX_MEMBERS:,} members")
            self._count(len(pieces))
            self.weight = max(self.weight, len(pieces) // 4)
            return Item(text, copies=len(pieces))
        if character != "\\":
            return Item("." if character == "." else literal(character))
        letter = reader.after_backslash()
        if letter in "dDsSwW":
            self._count(3)
            text = category(letter, reader.binary or bool(flags & _ASCII) or (ascii and letter in "dDwW"))
            return Item(text, copies=3)
        if letter in ("AZz" if sys.version_info >= (3, 14) else "AZ"):
            return Item(f"\\{letter.upper()}", 0, 0, sort="anchor")
        if letter in "bB":
            self._count(16)
            text = f"\\{letter}" if self.plain or reader.binary else boundary(letter, ascii)
            return Item(r"(?!\A\Z)" * (letter == "B") + text, 0, 0, 16, "anchor", bits=2)
        start = reader.position - 2
        found = reader.numbered(letter) if letter in digits else reader.escaped(letter)
        if isinstance(found, str):
            return Item(literal(found))
        if found >= len(self.groups):
            raise Invalid(f"invalid group reference {found}", start + 1)
        return self._reference(found, start)

    def _reference(self, number: int, position: int) -> Item:
        if (group := self.groups[number]) is None:
            raise Invalid("cannot refer to an open group", position)
        if self._behind is not None and number >= self._behind:
            raise self.reader.error("cannot refer to group defined in the same lookbehind subpattern")
        # Comparing with a long group is a single step too, so idle steps bring the clock round sooner.
        idle = f"(?:{_IDLE}){{{_STRIDE}}}" if self.long and group.most > _STRIDE else ""
        return Item(f"(?:{idle}\\g<{number}>)", group.least, group.most, 2 * _STRIDE, "group", degree=1)

    def _group(self, flags: int, depth: int) -> Item:
        reader = self.reader
        start, opening, number = reader.position - 1, "(", 0
        if not reader.accept("?") or reader.accept("P<"):
            number = len(self.groups)
            if reader.position > start + 1:
                name = reader.check_name(reader.name(">"))
                if (earlier := self.names.setdefault(name, number)) != number:
                    problem = f"redefinition of group name {name!r} as group {number}; was group {earlier}"
                    raise reader.error(problem, len(name) + 1)
            self.groups.append(None)
        elif reader.accept("P="):
            name = reader.check_name(reader.name(")"))
            return self._reference(self._named(name), start + 4)
        elif reader.accept("("):
            opening = f"(?({self._condition()})"
        elif sign := next((each for each in (":", "=", "!", ">", "<=", "<!") if reader.accept(each)), ""):
            opening = f"(?{sign}"
        elif reader.peek() and reader.peek() in "aiLmsux-":
            opening, flags = self._scoped_flags(flags, start)
        else:
            written = reader.run_of("P<", 1)
            if not reader.peek():
                raise reader.error("unexpected end of pattern")
            raise Invalid(f"unknown extension ?{written}{reader.take()}", start + 1)
        outer = self._behind
        if opening.startswith("(?<") and outer is None:
            self._behind = len(self.groups)
        branches, self._behind = self._branches(flags, depth), outer
        if opening.startswith("(?("):
            if len(branches) > 2:
                raise reader.error("conditional backref with more than two branches")
            branches += [Item("", 0, 0)] * (2 - len(branches))
        if not reader.accept(")"):
            raise Invalid("missing ), unterminated subpattern", start)
        inner = _either(branches)
        group = Item(
            f"{opening}{inner.text})",
            inner.least,
            inner.most,
            inner.copies + 2,
            "group",
            inner.bits,
            inner.degree,
        )
        if opening.startswith("(?<") and inner.least != inner.most:
            raise Invalid("look-behind requires fixed-width pattern", None)
        if number:
            self.groups[number] = group
        return group._replace(least=0, most=0, bits=group.bits + 1) if opening[-1] in "=!" else group

    def _named(self, name: str) -> int:
        if name not in self.names:
            raise self.reader.error(f"unknown group name {name!r}", len(name) + 1)
        return self.names[name]

    def _condition(self) -> int:
        name = self.reader.name(")")
        if not (name.isascii() and name.isdigit()):
            return self._named(self.reader.check_name(name))
        if not (number := int(name.lstrip("0")[:20] or 0)):
            raise self.reader.error("bad group number", len(name) + 1)
        self._conditions.setdefault(number, self.reader.position - len(name) - 1)
        return number

    def _read_flags(self, endings: str) -> int:
        """Letters, and then one of the endings."""
        reader, flags = self.reader, 0
        while (letter := reader.take()) in _FLAGS:
            flags |= _FLAGS[letter]
            if letter == ("u" if reader.binary else "L"):
                sort = "bytes" if reader.binary else "str"
                raise reader.error(f"bad inline flags: cannot use '{letter}' flag with a {sort} pattern")
            if (flags & (_ASCII | _UNICODE | _LOCALE)).bit_count() > 1:
                raise reader.error("bad inline flags: flags 'a', 'u' and 'L' are incompatible")
        if not letter or letter not in endings:
            missing = "missing :" if endings == ":" else "missing -, : or )"
            raise reader.error("unknown flag" if letter.isalpha() else missing, len(letter))
        return flags

    def _scoped_flags(self, flags: int, start: int) -> tuple[str, int]:
        reader = self.reader
        added, removed = self._read_flags("-:)"), 0
        if (ending := reader.text[reader.position - 1]) == ")":
            raise Invalid("global flags not at the start of the expression", start)
        if ending == "-":
            if reader.peek() not in _FLAGS:
                raise reader.error("unknown flag" if reader.peek().isalpha() else "missing flag")
            removed = self._read_flags(":")
        if removed & (_ASCII | _UNICODE | _LOCALE):
            raise reader.error("bad inline flags: cannot turn off flags 'a', 'u' and 'L'", 1)
        if added & removed:
            raise reader.error("bad inline flags: flag turned on and off", 1)
        flags = (flags & ~(_ASCII if added & _UNICODE else 0) | added) & ~removed
        encoding = "u" * bool(added & _UNICODE) + "a" * bool(added & _ASCII)
        return f"(?{encoding}{_letters(added)}-{_letters(removed)}f:", flags


def _letters(flags: int) -> str:
    return "".join(letter for letter in "ims" if flags & _FLAGS[letter])


def _sequence(items: list[Item]) -> Item:
    least, most = sum(item.least for item in items), sum(item.most for item in items)
    whole = Item("".join(item.text for item in items), least, most, sum(item.copies for item in items))
    return _bounded(
        whole._replace(bits=sum(item.bits for item in items), degree=sum(item.degree for item in items))
    )


def _either(branches: list[Item]) -> Item:
    least, most = min(branch.least for branch in branches), max(branch.most for branch in branches)
    copies = sum(branch.copies for branch in branches)
    bits = max(branch.bits for branch in branches) + log2(len(branches))
    whole = Item("|".join(branch.text for branch in branches), least, most, copies)
    return _bounded(whole._replace(bits=bits, degree=max(branch.degree for branch in branches)))


def _ways_to_repeat(item: Item, least: int, most: int) -> tuple[float, float]:
    few = most - least < 4
    if not item.bits and not item.degree and item.least:
        return (log2(most - least + 1), 0) if few else (0, 1)
    return (item.bits * max(most, 1) + 2, item.degree * max(most, 1)) if most <= 4 else (inf, inf)


def _bounded(item: Item) -> Item:
    if item.copies > MAX_COPIES:
        raise _too_large(f"whose repeats spell out to more than {MAX_COPIES:,} items")
    return item


def _too_large(which: str) -> Invalid:
    return Invalid(left_out(f"patterns {which}"), None)
