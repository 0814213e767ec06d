"""A stack bytecode with references and closures: an early stage of MITScript's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from guvm.plugin import (
    OPERAND_BUILTINS,
    OPERAND_DOMAIN,
    Builtin,
    Domain,
    InstructionSet,
    MachineSpec,
    View,
    hookimpl,
)

from . import bytecode
from .builtins import BUILTINS
from .instructions import INSTRUCTIONS
from .lowering import translate
from .values import CLOSURE, REFERENCE

__all__ = ["bytecode"]


def _show_result(view: View) -> Iterator[str]:
    if not view.failed:
        variables = view.globals()
        yield from (f"{name} = {view.show(variables[name])}" for name in sorted(variables))


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return [REFERENCE, CLOSURE, OPERAND_DOMAIN]


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any]]:
    return [*BUILTINS, *OPERAND_BUILTINS]


@hookimpl
def guvm_instruction_sets() -> Iterator[InstructionSet]:
    yield InstructionSet("instructions", INSTRUCTIONS)


@hookimpl
def guvm_machines() -> Iterator[MachineSpec[Any]]:
    yield MachineSpec(
        name="closure",
        extensions=[".cvm"],
        translate=translate,
        default=None,
        domains=["*", "mitscript.integer", "core.none", "core.boolean", "core.string"],
        builtins=["*", "mitscript.add"],
        truthiness="core.strict",
        instructions="instructions",
        failures=bytecode.FAILURES,
        show_result=_show_result,
        show_state=bytecode.show_state,
    )
