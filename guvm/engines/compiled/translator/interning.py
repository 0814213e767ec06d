"""Which of a script's strings may be put into a code object.

That is the fastest place for a global's name or a record's key. But CPython interns what it finds there, and
from 3.12 on it never frees such a string. So a process puts in only short ones, and only so many. Code
reaches any other string through a variable, which is a little slower.
"""

from __future__ import annotations

import sys

_KEPT_FOR_GOOD = sys.version_info >= (3, 12)
_LONGEST = 48
_MOST = 2048

_admitted: set[str] = set()


def may_intern(text: str) -> bool:
    if not _KEPT_FOR_GOOD or text in _admitted:
        return True
    if len(text) > _LONGEST or len(_admitted) >= _MOST:
        return False
    _admitted.add(text)
    return True
