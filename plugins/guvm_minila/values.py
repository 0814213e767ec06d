"""Minila's naturals and variables, its rule for conditions, and how it words failures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NewType

from guvm.plugin import Domain, Failure, FastPath, Truthiness
from guvm_core import integers

#: A variable's name, such as `v(0)`. It is also the name of the global that holds its value.
Variable = NewType("Variable", str)

NATURAL = Domain(
    "natural",
    (int,),
    bounds=(0, None),
    show=integers.show,
    from_host=integers.checked,
    encode=integers.encode,
    decode=integers.decode,
)

FAILURES = {
    "unset": "errEnv: {} is unbound",
    **dict.fromkeys(("type", "arithmetic", "arity", "underflow", "runtime"), "errEnv: {}"),
}


def is_nonzero(value: Any) -> bool:
    if type(value) is not int:
        raise Failure("a condition must be a natural", "type")
    return value != 0


NONZERO = Truthiness("nonzero", is_nonzero, (FastPath((int,), "a != 0", bool),))


def by_index(environment: Mapping[str, Any]) -> dict[str, Any]:
    """An index has no leading zeros, so a shorter name has a smaller one."""
    return {name: environment[name] for name in sorted(environment, key=lambda name: (len(name), name))}
