"""Minila: a small language over the naturals, its virtual machine, and the compiler between them."""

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
    Truthiness,
    View,
    hookimpl,
)

from .builtins import BUILTINS
from .compiler import listing
from .instructions import INSTRUCTIONS
from .interpreter import evaluate, interpret
from .lowering import translate_listing, translate_source
from .values import FAILURES, NATURAL, NONZERO, Variable, by_index

__all__ = ["Variable", "evaluate", "interpret", "listing"]


def _environment(view: View) -> Iterator[str]:
    return (f"{name} = {view.show(value)}" for name, value in by_index(view.globals()).items())


def _show_result(view: View) -> Iterable[str]:
    if view.failed:
        return ()
    return _environment(view) if view.result is None else [view.show(view.result)]


def _show_state(view: View) -> str:
    stack = " | ".join([*map(view.show, reversed(view.note.operands(view))), "empstk"])
    return f"pc: {view.note.counter}  stack: {stack}  env: {', '.join(_environment(view)) or 'empty'}"


@hookimpl
def guvm_value_domains() -> Iterable[Domain[Any]]:
    return [NATURAL, OPERAND_DOMAIN]


@hookimpl
def guvm_truthiness() -> Iterable[Truthiness]:
    return [NONZERO]


@hookimpl
def guvm_builtins() -> Iterable[Builtin[Any, Any, Any]]:
    return [*BUILTINS, *OPERAND_BUILTINS]


@hookimpl
def guvm_instruction_sets() -> Iterator[InstructionSet]:
    yield InstructionSet("commands", INSTRUCTIONS)


@hookimpl
def guvm_machines() -> Iterator[MachineSpec[Any]]:
    forms = (("minila", ".minila", translate_source), ("minila-vm", ".clist", translate_listing))
    for name, extension, translate in forms:
        yield MachineSpec(
            name=name,
            extensions=[extension],
            translate=translate,
            default=None,
            domains=["*", "core.none"],
            truthiness="minila.nonzero",
            host_functions=False,
            instructions="commands",
            failures=FAILURES,
            show_result=_show_result,
            show_state=_show_state,
        )
