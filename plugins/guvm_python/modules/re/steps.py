"""Turning a translated pattern into the steps that `backtracking.py` takes.

It reads only what `dialect.py` writes, which is valid and within bounds.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

#: What a step does. The first two read characters, and the rest only decide.
ONE, RUN, TRY, JUMP, OPEN, CLOSE, ENTER, LOOP, MARK, CUT, BACK, AT, SAME, IF, FAIL, END = range(16)

Step = tuple[Any, ...]

_TOKEN = re.compile(
    r"(?s)\\(?:x..|p\{.\}|g<\d+>|.)|\(\?(?:\(\d+\)|<?[=!]|>|[-a-z]*:)|\{\d+(?:,\d*)?\}[?+]?|\[\^?|."
)
_CATEGORIES: dict[str, Callable[[str], bool]] = {
    r"\d": str.isdecimal,
    r"\s": str.isspace,
    r"\p{L}": str.isalpha,
    r"\p{N}": str.isnumeric,
}
_ENDLESS, _REMEMBERED = 1 << 62, 128


class Characters(dict[Any, bool]):
    """Says whether a character, or a byte, is one of them."""

    __slots__ = ("test",)

    def __init__(self, test: Callable[[str], bool]) -> None:
        self.test = test

    def __missing__(self, key: Any) -> bool:
        found = self.test(key if type(key) is str else chr(key))
        if len(self) < _REMEMBERED:
            self[key] = found
        return found


def cases(character: str, flags: str) -> set[str]:
    if "i" not in flags or ("a" in flags and character > "\x7f"):
        return {character}
    others = {character.lower()[0], character.upper(), character.upper().lower()}
    return {character, *(each for each in others if len(each) == 1)}


def _character(token: str) -> str:
    return chr(int(token[2:], 16)) if len(token) > 1 else token


class Compiler:
    """A step's jumps are relative to it, so that lists of steps can be joined."""

    def __init__(self, text: str, groups: int) -> None:
        self.tokens = [*reversed(_TOKEN.findall(text.replace(")*", "){0,}")))]
        self.registers, self.opened = 2 * groups + 2, 0
        self.widths: dict[int, int] = {}
        self._literals: dict[tuple[str, str], Characters] = {}

    def branches(self, flags: str) -> tuple[list[list[Step]], int]:
        """Up to a closing bracket. The number is the width of the first, which a look-behind needs."""
        branches: list[list[Step]] = [[]]
        width = 0
        while self.tokens and (token := self.tokens.pop()) != ")":
            if token == "|":
                branches.append([])
                continue
            steps, more = self._atom(token, flags)
            if self.tokens and self.tokens[-1][0] == "{":
                steps, rounds = self._repeated(steps, self.tokens.pop())
                more *= rounds
            branches[-1] += steps
            width += more * (len(branches) == 1)
        return branches, width

    def _register(self, count: int) -> int:
        self.registers += count
        return self.registers - count

    def _atom(self, token: str, flags: str) -> tuple[list[Step], int]:
        if token[0] == "(":
            return self._group(token, flags)
        if token in ("^", "$", r"\A", r"\Z", r"\b", r"\B", r"\G", r"\K"):
            return [(AT, token + "m" * ("m" in flags and token in "^$"))], 0
        if token.startswith(r"\g"):
            number = int(token[3:-1])
            return [(SAME, 2 * number, "i" in flags)], self.widths[number]
        if token == ".":
            return [(ONE, Characters(lambda each: "s" in flags or each != "\n"))], 1
        if token[0] == "[":
            return [(ONE, Characters(self._set(token, flags)))], 1
        if (token, flags) not in self._literals:
            wanted = cases(_character(token), flags)
            self._literals[token, flags] = Characters(lambda each: bool(wanted & cases(each, flags)))
        return [(ONE, self._literals[token, flags])], 1

    def _set(self, opening: str, flags: str) -> Callable[[str], bool]:
        tests, ranges = list[Callable[[str], bool]](), list[tuple[str, str]]()
        while (token := self.tokens.pop()) != "]":
            if token in _CATEGORIES or token[0] == "[":
                tests.append(_CATEGORIES.get(token) or self._set(token, flags.replace("i", "")))
            elif token == "-":
                ranges[-1] = ranges[-1][0], _character(self.tokens.pop())
            else:
                ranges.append((_character(token), _character(token)))

        def has(character: str) -> bool:
            listed = any(low <= each <= high for each in cases(character, flags) for low, high in ranges)
            return (listed or any(test(character) for test in tests)) == (opening == "[")

        return has

    def _group(self, opening: str, flags: str) -> tuple[list[Step], int]:
        number = self.opened = self.opened + (opening == "(")
        if opening[-1] == ":":
            added, _, removed = opening[2:-1].partition("-")
            removed += "a" * ("u" in added)
            flags = "".join(sorted(set(flags + added) - set(removed)))
        branches, width = self.branches(flags)
        if opening[-1] == ")":
            yes, no = branches
            return [(IF, 2 * int(opening[3:-1]), len(yes) + 2), *yes, (JUMP, len(no) + 1), *no], width
        steps = either(branches)
        if opening == "(":
            self.widths[number], begun = width, self._register(1)
            return [(OPEN, begun), *steps, (CLOSE, begun, number)], width
        if opening[-1] in ":>":
            return steps if opening[-1] == ":" else self._committed(steps, False), width
        steps = self._committed([(BACK, width), *steps] if "<" in opening else steps, True)
        if opening[-1] == "=":
            return steps, 0
        return [steps[0], (TRY, len(steps) + 1), *steps[1:], (FAIL,)], 0

    def _committed(self, steps: list[Step], returns: bool) -> list[Step]:
        """Once they have matched, they are not tried another way."""
        mark = self._register(2)
        return [(MARK, mark), *steps, (CUT, mark, returns)]

    def _repeated(self, steps: list[Step], token: str) -> tuple[list[Step], int]:
        bounds, _, manner = token[1:].partition("}")
        first, last = bounds.partition(",")[0], bounds.rpartition(",")[2]
        least, most, lazy = int(first), int(last or _ENDLESS), manner == "?"
        if len(steps) == 1 and steps[0][0] == ONE:
            steps = [(RUN, steps[0][1], least, most, lazy)]
        else:
            count = self._register(2)
            loop = LOOP, count, least, most, lazy, len(steps) + 2
            steps = [(ENTER, count), loop, *steps, (JUMP, -len(steps) - 1)]
        return self._committed(steps, False) if manner == "+" else steps, least


def either(branches: list[list[Step]]) -> list[Step]:
    steps: list[Step] = []
    left = sum(len(branch) + 2 for branch in branches) - 2
    for branch in branches[:-1]:
        left -= len(branch) + 2
        steps += [(TRY, len(branch) + 2), *branch, (JUMP, left + 1)]
    return steps + branches[-1]
