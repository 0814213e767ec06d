"""The script code of `methods.py`."""

from __hidden__ import _re


def iterate_matches(pattern, string, pos, endpos):
    def callable_iterator():
        match = pattern.search(string, pos, endpos)
        while match is not None:
            yield match
            match = _re.next_match(match)

    return callable_iterator()


class Pattern:
    def __reduce__(self):
        import re

        return re.compile, (self.pattern, self.flags)

    def scanner(self, string, pos=0, endpos=None):
        import re

        return re._Scanner(self, string, pos, len(string) if endpos is None else endpos)
