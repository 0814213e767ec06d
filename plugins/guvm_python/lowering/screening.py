"""A quick pass over the tokens that refuses what CPython's parser cannot safely be given.

The parser recurses on the thread's own stack, for chains as well as for brackets, and only the recursion
limit holds it back. It also takes quadratic time over a few things. This pass must agree with it on where
each string ends, so where there is any doubt the parser gets no more of the text than has been screened.
"""

from __future__ import annotations

import re

from guvm.plugin import Source

#: The most that the things around any one place may add up to. A unit takes about 128 bytes of the stack.
#: An operator, a dot, a call, a subscript or an `elif` counts one for each link of its chain.
MAX_DEPTH = 1600
BRACKET, BLOCK, LAMBDA = 15, 4, 3
#: The parser takes most of a kilobyte for each.
MAX_TOKENS = 600_000
#: In characters.
MAX_NAME, MAX_DECIMAL = 500, 4300
#: For each field of an f-string, CPython goes through the string or through the rest of the source.
MAX_FIELD_WORK = 1 << 34

# These are compiled on first use, since a short source needs none. A number, or a string's prefix, is a word.
_LETTER = r"[^\x00-/:-@\[-^`{-\x7f]"
WORD = f"{_LETTER}++"
_TOKEN = (
    rf"(?sx) [ \t=!]*+ (?: (?P<word> {WORD} )"
    r"""
    | (?P<operator> \*\*|//|<<|>>|[-+*/%@&|^~.] )
    | (?P<open> [(\[{] ) | (?P<close> [)\]}] ) | (?P<comma> [,;] ) | (?P<colon> : )
    | (?P<quote> '{3}|"{3}|['"] )
    | (?P<line> \n (?:[ \t\f]|\\\n)*+ )
    | \#[^\n]*+ | \\\n | . | \Z )"""
)
_NUMBER = r"0[xX][0-9a-fA-F_]*|0[oObB][0-9_]*|[0-9][0-9_]*(?:[eE][0-9_]+)?[jJ]?|[eE][0-9_]+[jJ]?|[jJ]"
_PLAIN = {
    quote: rf"(?s)(?:[^\\{quote[0]}{stop}]++|\\.|(?!{quote}){quote[0]})*+{quote}"
    for quote, stop in (("'", "\n"), ('"', "\n"), ("'''", ""), ('"""', ""))
}
_LITERAL = r"""(?s)\\N\{[\w -]*\}|\\[^{}]|\{\{?|\}|'{3}|"{3}|['"\n]"""
_WORDS = {"not": 1, "if": 1, "await": 1, "yield": 1, "lambda": LAMBDA}
#: The most depth that each of these can add. A line may open a block, or go on with a chain of `elif`.
_LINKS = {**_WORDS, **dict.fromkeys("-+*/%@&|^~.<>", 1), "\n": BLOCK + 1}
#: In characters. A longer source is always screened.
_SHORT = 10_000
_LONG_WORD = rf"(?<!{_LETTER}){_LETTER}{{{MAX_NAME + 1}}}"
_FORMATS = frozenset({"f", "fr", "rf", "t", "tr", "rt"})


class _Level:
    """The statement, or one open bracket."""

    __slots__ = ("deepest", "inner", "lambdas", "links", "string")

    def __init__(self, string: tuple[str, bool, bool] | None = None) -> None:
        #: Since the latest comma: the links of chains, and the depth of the deepest bracket.
        self.links = self.inner = 0
        #: The greatest sum of those two before that comma.
        self.deepest = 0
        #: The lambdas whose parameters are being read. Commas among those end nothing.
        self.lambdas = 0
        #: For a field of an f-string: the quote, whether it is raw, and whether the field is in a format.
        self.string = string


def screen(source: Source) -> int:
    """The length of the text that the parser may read. If that is not all of it, it has a syntax error."""
    return len(source.text) if _is_plainly_safe(source.text) else _Screen(source).run()


def _is_plainly_safe(text: str) -> bool:
    """Whether it is within the limits even if all that it holds, in strings too, is in one place."""
    if len(text) > _SHORT:
        return False
    room = MAX_DEPTH - (BRACKET + 1) * sum(map(text.count, "([{"))
    if len(text) <= MAX_NAME and len(text) <= room:
        return True
    links = sum(weight * text.count(link) for link, weight in _LINKS.items())
    return links <= room and not re.search(_LONG_WORD, text)


def words_of(source: Source) -> list[tuple[int, int, int]]:
    """For each word of the code that the parser may read: its start, its end, and its statement's start."""
    words: list[tuple[int, int, int]] = []
    _Screen(source, words).run()
    return words


class _Screen:
    def __init__(self, source: Source, words: list[tuple[int, int, int]] | None = None) -> None:
        self.source, self.text, self.words = source, source.text, words
        self.levels = [_Level()]
        #: For each open block: its column, and the depth of its statements without and with an `elif` chain.
        self.blocks = [[0, 0, 0]]
        self.fields = 0

    def run(self) -> int:
        text, levels, at, prefix = self.text, self.levels, 0, ""
        match, words, statement = re.compile(_TOKEN).match, self.words, 0
        for _ in range(MAX_TOKENS):
            if at == len(text):
                return at
            token: re.Match[str] = match(text, at)  # type: ignore[assignment]
            kind, level, start, at = token.lastgroup, levels[-1], at, token.end()
            if kind == "word":
                prefix = word = token[kind]
                if words is not None:
                    words.append((token.start(kind), at, statement))
                if len(word) > MAX_NAME or (len(word) > 2 and word[0] in "0123456789eEjJ"):
                    word = self._after_number(word, token.start(kind))
                if word in _WORDS:
                    level.lambdas += word == "lambda"
                    self._link(level, _WORDS[word], at)
                continue
            if kind == "operator":
                self._link(level, 1, at)
            elif kind == "open":
                self._open(_Level(), at)
            elif kind == "comma":
                if not level.lambdas:
                    level.deepest = max(level.deepest, level.links + level.inner)
                    level.links = level.inner = 0
            elif kind == "line":
                if len(levels) == 1:
                    levels[0] = _Level()
                    self._indent(token[kind][1:], at)
            elif kind == "quote":
                at = self._string(prefix.lower() if token.start(kind) == start else "", token[kind], at)
            elif kind == "colon" and level.string:
                at = self._literal(*level.string[:2], True, at)
            elif kind == "colon":
                level.lambdas -= level.lambdas > 0
            elif kind == "close":
                if len(levels) == 1:
                    return at
                if string := self._close(at):
                    at = self._literal(*string, at)
            if at < 0:
                return ~at
            if words is not None and len(levels) == 1 and (kind == "line" or text[at - 1] in ";:"):
                statement = at
            prefix = ""
        raise self.source.error(f"the source is too large: the size limit is {MAX_TOKENS:,} tokens", at)

    def _after_number(self, word: str, at: int) -> str:
        """What is left of a word without the digits that it starts with. A long integer is slow to read."""
        number = re.match(_NUMBER, word)
        digits = number.end() if number and word[:2].lower() not in ("0x", "0o", "0b") else 0
        if digits > MAX_DECIMAL and "." not in (
            self.text[at - 1 : at],
            self.text[at + digits : at + digits + 1],
        ):
            raise self.source.error(f"the number is too long: the size limit is {MAX_DECIMAL:,} digits", at)
        word = word[number.end() :] if number else word
        if len(word) > MAX_NAME:
            raise self.source.error(f"the name is too long: the size limit is {MAX_NAME} characters", at)
        return word

    def _link(self, level: _Level, weight: int, at: int) -> None:
        level.links += weight
        self._check(level.links + level.inner, at)

    def _check(self, depth: int, at: int) -> None:
        if depth + BRACKET * (len(self.levels) - 1) + self.blocks[-1][2] > MAX_DEPTH:
            problem = "the source nests too deeply, or chains too much"
            raise self.source.error(f"{problem}: the depth limit is {MAX_DEPTH:,} links", max(at - 1, 0))

    def _open(self, level: _Level, at: int) -> None:
        self.levels[-1].links += level.string is None
        self.levels.append(level)
        self._check(sum(outer.links for outer in self.levels), at)

    def _close(self, at: int) -> tuple[str, bool, bool] | None:
        closed, level = self.levels.pop(), self.levels[-1]
        level.inner = max(level.inner, BRACKET + max(closed.deepest, closed.links + closed.inner))
        self._link(level, 0, at)
        return closed.string

    def _indent(self, space: str, at: int) -> None:
        text, blocks = self.text, self.blocks
        if text[at : at + 1] in "#\n":
            return
        column = len(space)
        if space.strip(" "):
            # After a backslash, the tokenizer keeps the first column that is not 0.
            widths = (len(part.rpartition("\f")[2].expandtabs()) for part in space.split("\\\n"))
            column = next(filter(None, widths), 0)
        while column < blocks[-1][0]:
            blocks.pop()
        block = blocks[-1]
        if column > block[0]:
            blocks.append([column, block[2] + BLOCK, block[2] + BLOCK])
        else:
            block[2] = block[2] + 1 if text.startswith(("elif", "else"), at) else block[1]
        self._check(0, at + 1)

    # Each of these gives the offset at which code goes on, or its complement if the text is malformed there.

    def _string(self, prefix: str, quote: str, at: int) -> int:
        if prefix in _FORMATS:
            return self._literal(quote, "r" in prefix, False, at)
        found = re.compile(_PLAIN[quote]).match(self.text, at)
        return found.end() if found else ~at

    def _literal(self, quote: str, raw: bool, in_format: bool, at: int) -> int:
        """The text of an f-string, or of the format of its open field."""
        search = re.compile(_LITERAL).search
        while found := search(self.text, at):
            mark, at = found[0], found.end()
            if mark.startswith("\\N{") and raw:
                at = found.start() + 2
            elif mark == "{{" and in_format:  # versions of Python differ over this
                raise self.source.error("guvm leaves out '{{' in the format of an f-string", found.start())
            elif mark == "{":
                self.fields += 1
                if self.fields * len(self.text) > MAX_FIELD_WORK:
                    most = f"{MAX_FIELD_WORK // len(self.text):,} in a source of this size"
                    raise self.source.error(f"f-strings have too many fields: the limit is {most}", at - 1)
                self._open(_Level((quote, raw, in_format)), at)
                return at
            elif mark == "}" and in_format:
                in_format = self._close(at)[2]  # type: ignore[index]
            elif mark.startswith(quote):
                at = found.start() + len(quote)
                return ~at if in_format else at
            elif mark == "\n" and len(quote) == 1:
                return ~found.start()
        return ~at
