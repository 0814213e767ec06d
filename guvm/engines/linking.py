"""Binding a program to one machine's parts."""

from __future__ import annotations

import sys
from functools import cache
from typing import Any

from ..core.context import GLOBAL, Image, Routine, link
from ..core.errors import SourceError
from ..core.instructions import Call, FunctionHeader, Local, Return
from ..core.parts import Parts
from ..core.program import BuiltinId, Program
from ..core.source import Source

_IMAGES_KEPT = 4


def image_of(program: Program[Any], parts: Parts[Any, Any, Any]) -> Image:
    """Bind a program's constants to a machine's parts, or refuse a program that needs others."""
    image: Image | None = program.images.get(parts)
    if image is None:
        if program.machine != parts.machine:
            raise SourceError(f"{program!r} cannot run on the machine {parts.machine}")
        constants = [_bind(constant, program, parts) for constant in program.constants]
        keys = [sys.intern(GLOBAL + name) for name in program.globals]
        if len(program.images) >= _IMAGES_KEPT:
            program.images.clear()
        image = program.images[parts] = Image(program, program.instructions, constants, keys)
    return image


def _bind(constant: Any, program: Program[Any], parts: Parts[Any, Any, Any]) -> Any:
    if type(constant) is BuiltinId:
        if constant.id in parts.builtins:
            return parts.builtins[constant.id]
        raise SourceError(f"{program!r} needs the built-in {constant.id}, which this machine lacks")
    if type(constant) in parts.domains:
        return constant
    raise SourceError(f"{program!r} holds a {type(constant).__name__}, for which this machine has no domain")


def caller(parts: Parts[Any, Any, Any], arity: int) -> Routine:
    """A function that calls its first argument on the rest, for a call of a built-in that needs a frame."""
    return link(image_of(_caller(parts.machine, arity), parts))[2]


@cache
def _caller(machine: str, arity: int) -> Program[Any]:
    slots = tuple(map(Local, range(arity + 1)))
    body: list[Any] = [
        *(FunctionHeader(0, 1, 0), Return(slots[0])),  # a main function takes no arguments
        FunctionHeader(len(slots), len(slots), 0),
        Call(slots[0], slots[0], slots[1:]),
        Return(slots[0]),
    ]
    return Program(machine, Source("", "<host>"), body, (), (), ())
