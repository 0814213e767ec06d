"""The programs of modules, kept for the process, so that each machine need not lower them again."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

from attrs import fields

from ..core.program import Program

#: What the cache may hold, by an estimate. The program that was used longest ago goes first.
MOST_BYTES = 128 << 20

# Each step is one operation on the dict, so threads need no lock. At worst two of them lower the same module.
_programs: dict[Hashable, Program[Any]] = {}


def size_of(program: Program[Any]) -> int:
    return 150 * len(program.instructions) + 700 * len(program.bodies) + 3 * len(program.source.text)


def lowered(key: Hashable, lower: Callable[[], Program[Any]]) -> Program[Any]:
    """A copy of the program for this key. What a machine derives from a program stays with its own copy."""
    if (program := _programs.pop(key, None)) is None:
        program = lower()
        excess = size_of(program) + sum(map(size_of, (kept := _programs.copy()).values())) - MOST_BYTES
        for old in kept:
            if excess > 0 and _programs.pop(old, None) is not None:
                excess -= size_of(kept[old])
    if size_of(program) <= MOST_BYTES:
        _programs[key] = program
    copy: Program[Any] = object.__new__(Program)  # It needs no second verification.
    for field in fields(Program):
        object.__setattr__(copy, field.name, {} if field.name == "images" else getattr(program, field.name))
    return copy
