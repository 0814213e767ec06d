"""MITScript's bytecode, as the compilers written for MIT's course 6.1120 emit it."""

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
    hookimpl,
)
from guvm_closure import bytecode

from .builtins import BUILTINS
from .instructions import INSTRUCTIONS
from .lowering import translate
from .values import BARE, REFERENCE

__all__: list[str] = []


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return [REFERENCE, BARE, OPERAND_DOMAIN]


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any]]:
    return [*BUILTINS, *OPERAND_BUILTINS]


@hookimpl
def guvm_instruction_sets() -> Iterator[InstructionSet]:
    yield InstructionSet("instructions", INSTRUCTIONS)


@hookimpl
def guvm_machines() -> Iterator[MachineSpec[Any]]:
    core = ("print", "input", "record", "get", "set", "equal", "not", "and", "or")
    closure = ("fail", "reference", "load", "store")
    yield MachineSpec(
        name="mitbc",
        extensions=[".mitbc"],
        translate=translate,
        default=None,
        domains=["*", "mitscript.integer", "core.none", "core.boolean", "core.string", "core.record"],
        builtins=[
            "*",
            "mitscript.*",
            *(f"core.{name}" for name in core),
            *(f"closure.{name}" for name in closure),
        ],
        truthiness="core.strict",
        instructions="instructions",
        failures=bytecode.FAILURES,
        show_state=bytecode.show_state,
    )
