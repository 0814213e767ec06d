"""Three rules for what a condition accepts."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Failure, FastPath, Truthiness

_BOOLEAN = FastPath((bool,), "a", bool)


def _strict(value: Any) -> bool:
    if type(value) is not bool:
        raise Failure("a condition must be true or false", "type")
    return value


RULES = [
    Truthiness("strict", _strict, (_BOOLEAN,)),
    # None, false, zero, and empty strings, records and lists are false.
    Truthiness(
        "python", bool, (_BOOLEAN, FastPath((int,), "a != 0", bool), FastPath((object,), "not not a", bool))
    ),
    Truthiness(
        "lua",
        lambda value: value is not None and value is not False,
        (_BOOLEAN, FastPath((object,), "a is not None and a is not False", bool)),
    ),
]
