"""The tiny interpreter: numbers of fixed widths, strings and procedures on one stack, with a status."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from guvm.plugin import Builtin, Builtins, Domain, InstructionSet, MachineSpec, View, hookimpl

from .builtins import BUILTINS, STACK
from .instructions import INSTRUCTIONS
from .interpreter import Interpreter, stack
from .lowering import translate
from .values import (
    DOMAINS,
    Integer8,
    Integer16,
    Integer32,
    Integer64,
    Natural8,
    Natural16,
    Natural32,
    Natural64,
    Procedure,
    Real32,
    Real64,
    Status,
    describe,
)

__all__ = [
    "Integer8",
    "Integer16",
    "Integer32",
    "Integer64",
    "Interpreter",
    "Natural8",
    "Natural16",
    "Natural32",
    "Natural64",
    "Procedure",
    "Real32",
    "Real64",
    "Status",
    "stack",
]

_MOST_SHOWN = 50


def _show_result(view: View) -> Iterator[str]:
    return (describe(value, view.show) for value in view.state("tiny.stack").values)


def _show_state(view: View) -> str:
    values = view.state("tiny.stack").values
    shown = [describe(value, view.show) for value in values[-_MOST_SHOWN:]]
    return f"[{'..., ' * (len(values) > _MOST_SHOWN)}{', '.join(shown)}]"


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return DOMAINS


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any] | Builtins[Any, Any, Any]]:
    return [*BUILTINS, STACK]


@hookimpl
def guvm_instruction_sets() -> Iterator[InstructionSet]:
    yield InstructionSet("instructions", INSTRUCTIONS)


@hookimpl
def guvm_machines() -> Iterator[MachineSpec[Any]]:
    yield MachineSpec(
        name="tiny",
        extensions=[".tiny"],
        translate=translate,
        default=None,
        domains=["*", "core.none", "core.boolean", "core.string"],
        truthiness="core.strict",
        instructions="instructions",
        failures={
            **dict.fromkeys(("runtime", "type", "arithmetic", "arity"), "Failure: {}"),
            "unset": "Failure: there is no procedure or global named {}",
        },
        show_result=_show_result,
        show_state=_show_state,
    )
