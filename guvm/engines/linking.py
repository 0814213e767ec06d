"""Binding a program to one machine's parts."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

from ..core.builtins import Builtin
from ..core.context import Function, Image, Routine, global_key, global_prefix, link
from ..core.errors import PluginError, SourceError
from ..core.instructions import Call, Constant, CreateFunction, FunctionHeader, Local, Return
from ..core.parts import Parts
from ..core.program import BuiltinId, Program
from ..core.source import Source
from .run import Run

_IMAGES_KEPT = 4


def image_of(program: Program[Any], parts: Parts[Any, Any, Any]) -> Image:
    """Bind a program's constants to a machine's parts, or refuse a program that needs others."""
    image: Image | None = program.images.get(parts)
    if image is None:
        if program.machine != parts.machine:
            raise SourceError(f"{program!r} cannot run on the machine {parts.machine}")
        constants = [_bind(constant, program, parts) for constant in program.constants]
        prefix = global_prefix(program.module)
        keys = [global_key(prefix, name) for name in program.globals]
        if len(program.images) >= _IMAGES_KEPT:
            program.images.clear()
        image = program.images[parts] = Image(
            program, program.instructions, constants, keys, [None] * len(program.instructions)
        )
    return image


def _bind(constant: Any, program: Program[Any], parts: Parts[Any, Any, Any]) -> Any:
    if type(constant) is BuiltinId:
        if found := parts.builtin(constant.id):
            lent = found.denied and program.library and parts.library_prelude.get(found.name)
            return lent if lent and lent.id.endswith(f".library.{found.name}") else found
        raise SourceError(f"{program!r} needs the built-in {constant.id}, which this machine lacks")
    if type(constant) in parts.domains:
        return constant
    raise SourceError(f"{program!r} holds a {type(constant).__name__}, for which this machine has no domain")


def static_function(routine: Routine, values: tuple[Any, ...] = ()) -> Function:
    """A function that no instruction creates, and that no script gets to hold."""
    function = Function()
    function.routine, function.scope, function.ordinal, function.values = routine, None, -1, values
    return function


def library_function(run: Run, builtin: Builtin[Any, Any, Any]) -> Function:
    """The function that stands for a script built-in in this context."""
    function = run.context.libraries.get(builtin.id or builtin)
    if function is None:
        parts, key = run.parts, builtin.id or builtin
        if key not in parts.libraries:
            parts.libraries[key] = parts.lower_library(parts, builtin.source, None)
        image = image_of(parts.libraries[key], parts)
        main = image.instructions[: image.program.bodies[0].end]
        create = next((found for found in main if type(found) is CreateFunction), None)
        if create is None or any(type(value) is not Constant for value in create.values):
            raise PluginError(
                f"the source of {builtin!r} must create a function, with constants for defaults"
            )
        if image.program.bodies[0].scoped:
            raise PluginError(f"the main function of {builtin!r} never runs, so it can have no scope")
        values = tuple(image.constants[value.index] for value in create.values)
        function = run.context.libraries[key] = static_function(link(image)[create.header], values)
        function.scope = [None]
    return function


def caller(parts: Parts[Any, Any, Any], count: int, keywords: tuple[str, ...] = ()) -> Routine:
    """A function that calls its first argument on the rest, for a call that needs a frame beneath it."""
    return link(image_of(_caller(parts.machine, count, keywords), parts))[2]


def importer(parts: Parts[Any, Any, Any]) -> Routine:
    """A function that calls a module's main function, and then gives the module."""
    return link(image_of(_importer(parts.machine), parts))[2]


@lru_cache(maxsize=64)
def _caller(machine: str, count: int, keywords: tuple[str, ...]) -> Program[Any]:
    slots = tuple(map(Local, range(count + 1)))
    return _program(machine, len(slots), [Call(slots[0], slots[0], slots[1:], keywords)], library=False)


@cache
def _importer(machine: str) -> Program[Any]:
    main, module = Local(0), Local(1)
    body = [Call(main, main, ()), Call(main, Constant(0), (module,))]
    return _program(machine, 2, body, BuiltinId("guvm.imported"), library=True)


def _program(machine: str, arity: int, calls: list[Call], *constants: Any, library: bool) -> Program[Any]:
    """A function at instruction 2, after the main function that every program must have."""
    result = Return(Local(0))
    body: list[Any] = [FunctionHeader(0, 1, 0), result, FunctionHeader(arity, arity, 0), *calls, result]
    return Program(machine, Source("", "<host>"), body, (), constants, (), library=library)
