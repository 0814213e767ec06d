"""The script code of `__init__.py`. Its classes are made when they are first named."""

from __hidden__ import _re

__all__ = [
    *("A", "ASCII", "DOTALL", "I", "IGNORECASE", "L", "LOCALE", "M", "MULTILINE", "NOFLAG", "S", "U"),
    *("UNICODE", "VERBOSE", "X", "Match", "Pattern", "PatternError", "RegexFlag", "compile", "error"),
    *("escape", "findall", "finditer", "fullmatch", "match", "purge", "search", "split", "sub", "subn"),
]


def __getattr__(name):
    if name not in ("Scanner", "_Scanner"):
        why = f": guvm leaves out {name}" if name in ("DEBUG", "T", "TEMPLATE", "template") else ""
        raise AttributeError(f"module 're' has no attribute {name!r}{why}")
    import re

    class _Scanner:
        def __init__(self, pattern, string, pos, endpos):
            self.pattern, self._string, self._pos, self._endpos = pattern, string, pos, endpos
            self._last = None

        def _next(self, anchored):
            if self._last is False:
                return None
            if self._last is None:
                find = self.pattern.match if anchored else self.pattern.search
                found = find(self._string, self._pos, self._endpos)
            elif anchored and self._last.group():
                found = self.pattern.match(self._string, self._last.end(), self._endpos)
            else:
                found = _re.next_match(self._last)
                found = None if anchored and found and found.start() > self._last.end() else found
            self._last = found or False
            return found

        def match(self):
            return self._next(True)

        def search(self):
            return self._next(False)

    class Scanner:
        def __init__(self, lexicon, flags=0):
            self.lexicon = lexicon
            self._patterns = [(re.compile(phrase, flags), action) for phrase, action in lexicon]

        def scan(self, string):
            result, position = [], 0
            while True:
                matches = ((pattern.match(string, position), action) for pattern, action in self._patterns)
                found, action = next((each for each in matches if each[0]), (None, None))
                if found is None or found.end() == position:
                    return result, string[position:]
                if callable(action):
                    self.match = found
                    action = action(self, found.group())
                if action is not None:
                    result.append(action)
                position = found.end()

    Scanner.__qualname__ = "Scanner"
    re.Scanner, re._Scanner = Scanner, _Scanner
    return getattr(re, name)
